"""A tracking controller that needs no help and knows no limits: the yardstick for what the guard costs."""

import numpy as np

from ..config import Config
from ..control.arrays import Array
from ..control.joint_space import Desired
from ..control.model.dynamics import Dynamics
from ..description.motors import DriveFigures, drive_figures
from ..description.simulator import PlantConfig
from ..sim.plant.ideal_drives import per_joint
from ..sim.plant.transmission import transmission

STIFFNESS, DAMPING = 80.0, 6.0  # times J + 0.3 Mᵢᵢ, or times Mᵢᵢ on ideal drives
_CREEP = 0.05  # rad/s: the feed-forward against dry friction sets in over this speed
_IDEAL = DriveFigures(peak_torque=np.inf, rotor_inertia=0, back_emf=0, viscous=0.5, coulomb=0, loop_gain=0)


class PlainController:
    """Feeds the plant's true links and drives forward, and adds a soft PD. No real controller knows so much.

    `demand` is the most that it has asked of any motor, as a share of what the motor's caps allow.
    """

    def __init__(self, config: Config, model: Dynamics, plant: PlantConfig, max_torque: Array) -> None:
        names, geared = list(config.joints), plant.drive != "ideal"
        couplings = config.robot_profile.couplings if geared and plant.coupled else []
        motors, self._speeds, self._torques = transmission(names, couplings)
        usual = {
            name: drive_figures(config, name, plant.drive) if geared and plant.drive else _IDEAL for name in motors
        }
        stated = plant.model_dump(exclude_unset=True)
        self._true = {
            key: per_joint(stated.get(key), {name: getattr(one, key) for name, one in usual.items()})
            for key in DriveFigures._fields
        }
        self._model, self._plant, self._period, self._max_torque = model, plant, config.period, max_torque
        self._link_share = 0.3 if geared else 1.0
        self._to_joints, self._integral = np.linalg.pinv(self._torques), np.zeros(len(motors))
        self.demand = 0.0

    def torque(self, q: Array, dq: Array, estimate: Array, reference: Desired) -> Array:
        """`estimate` is the torque that the boards report, and close their loops on."""
        model, plant, true = self._model, self._plant, self._true
        model.update(q, reference.dq)
        weight = model.gravity()
        links = plant.inertia_scale * (model.M @ reference.ddq + model.bias - weight) + plant.gravity_scale * weight
        inertia = true["rotor_inertia"][: len(q)] + self._link_share * model.M.diagonal()
        feedback = inertia * (STIFFNESS * (reference.q - q) + DAMPING * (reference.dq - dq))

        speed, acceleration = self._speeds @ reference.dq, self._speeds @ reference.ddq
        gearbox = true["viscous"] * speed + true["coulomb"] * np.tanh(speed / _CREEP)
        motor = self._torques @ (links + feedback) + true["rotor_inertia"] * acceleration + gearbox
        output = (motor + true["back_emf"] * speed) / true["motor_gain"]
        torque = self._to_joints @ self._reference_for(output, self._torques @ estimate)
        shares = (motor / true["peak_torque"], output / true["output_cap"], torque / self._max_torque)
        self.demand = max(self.demand, *(float(abs(share).max()) for share in shares))
        return torque

    def _reference_for(self, output: Array, estimate: Array) -> Array:
        """The r for which the board's loop gives r + clip(k (r − estimate) + integral) = `output`."""
        k, cap, most = (self._true[key] for key in ("loop_gain", "feedback_cap", "integral_cap"))
        reference = output - np.clip((k * (output - estimate) + self._integral) / (1 + k), -cap, cap)
        growth = self._true["integral_gain"] * (reference - estimate) * self._period
        self._integral = np.clip(self._integral + growth, -most, most)
        return reference
