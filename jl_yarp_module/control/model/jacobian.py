"""How a link moves with the joints, at one pose. It loads the model, so it is not for a tick."""

from collections.abc import Mapping

import idyntree.bindings as idyntree

from ...description.urdf.model import Urdf
from ..arrays import Array
from .chain import load


def frame_jacobian(urdf: Urdf, frame: str, pose: Mapping[str, float]) -> Array:
    """Linear over angular velocity of the link `frame`, in the root's axes, with a column for each joint of `pose`."""
    loader, model, n = load(urdf, list(pose)), idyntree.KinDynComputations(), len(pose)
    model.loadRobotModel(loader.model())
    model.setJointPos(idyntree.VectorDynSize.FromPython(list(pose.values())))
    matrix = idyntree.MatrixDynSize(6, 6 + n)
    model.getFrameFreeFloatingJacobian(frame, matrix)
    return matrix.toNumPy()[:, -n:]
