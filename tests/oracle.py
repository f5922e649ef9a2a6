"""Pinocchio as an independent account of the dynamics, and as a second physics engine."""

import numpy as np
import pinocchio


class Oracle:
    """The full model, with every other joint at `posture`, seen through the configuration's joints."""

    def __init__(self, config, posture=None):
        self.model = pinocchio.buildModelFromUrdf(str(config.urdf.path))
        base = pinocchio.rpy.rpyToMatrix(*np.radians(config.base_rpy))
        self.model.gravity.linear = base.T @ [0, 0, -9.81]
        self.data, self.names, self.posture = self.model.createData(), list(config.joints), posture or {}
        self.dofs = [self.model.joints[self.model.getJointId(name)].idx_v for name in self.names]
        self.block = np.ix_(self.dofs, self.dofs)

    def configuration(self, q):
        step = self._spread(q)
        for name, angle in self.posture.items():
            if name not in self.names:
                step[self.model.joints[self.model.getJointId(name)].idx_v] = angle
        return pinocchio.integrate(self.model, pinocchio.neutral(self.model), step)

    def _spread(self, values):
        full = np.zeros(self.model.nv)
        full[self.dofs] = values
        return full

    def M(self, q):
        upper = np.triu(pinocchio.crba(self.model, self.data, self.configuration(q)))
        return (upper + np.triu(upper, 1).T)[self.block]

    def G(self, q):
        return pinocchio.computeGeneralizedGravity(self.model, self.data, self.configuration(q))[self.dofs]

    def C(self, q, dq):
        return pinocchio.computeCoriolisMatrix(self.model, self.data, self.configuration(q), self._spread(dq))[
            self.block
        ]

    def bias(self, q, dq):
        return pinocchio.nonLinearEffects(self.model, self.data, self.configuration(q), self._spread(dq))[self.dofs]
