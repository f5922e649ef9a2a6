"""What a joint's slow swing shows to be wrong with the robot or its configuration."""

import numpy as np

from ..config import Config
from ..control.joints import Joints
from ..description.motors import drive_figures
from .trace import Trace

_MOVED = 0.2  # of the reference's travel: a joint that does less is blocked
_TIMEOUT = 1.7  # s: it takes a while to break a sticky joint loose
_SPEED_SCALE = (0.7, 1.4)  # a cable's wind-up alone can make up 20%
_WEIGHT = (0.55, 1.6)  # the torque that carries a joint, over the model's: links ±15%, motors 0.8 to 1.3, and some
_OFFSET = 0.04  # of the peak torque: twice the rated offset of the boards' estimate
_STRETCH = 0.2  # s over which positions and speeds are compared


def complaint(config: Config, joints: Joints, trace: Trace, whole: bool = True) -> str | None:
    """Names the joint and what to change. The weight is judged only on a `whole` swing, in which friction cancels."""
    i = joints.names.index(trace.name)
    asked, moved = np.ptp(trace.reference) / joints.degree[i], np.ptp(trace.q) / joints.degree[i]
    if trace.t[-1] > _TIMEOUT and asked > 3 and moved < _MOVED * asked:
        return (
            f"{trace.name} is blocked: it moved {moved:.1f}° of {asked:.1f}°, "
            f"under up to {abs(trace.torque).max():.1f} Nm. Free it, check its motor, or raise its max_torque"
        )
    if moved > 2 and not _SPEED_SCALE[0] < (scale := _speed_scale(trace)) < _SPEED_SCALE[1]:
        return (
            f"{trace.name} reports {scale:.2f} times the speed that its positions show. Correct the "
            f"{'sign' if scale < 0 else 'resolution or gear ratio'} of its encoders in the robot's configuration"
            + (", or tighten its cable if that is slack or very elastic" if scale > 0 else "")
        )
    if _runs_backward(trace):
        return (
            f"{trace.name} is reversed: a torque accelerates it the other way. Correct the sign of its motor or its "
            "encoder in the robot's configuration"
        )
    return _wrong_weight(config, trace) if whole else None


def _speed_scale(trace: Trace) -> float:
    """The distance that the reported speed adds up to, over the true one."""
    reported = np.concatenate(([0], np.cumsum(np.diff(trace.t) * (trace.dq[1:] + trace.dq[:-1]) / 2)))
    ends = np.minimum(np.searchsorted(trace.t, trace.t + _STRETCH), len(trace.t) - 1)
    true = trace.q[ends] - trace.q
    return float((reported[ends] - reported).dot(true) / true.dot(true))


def _runs_backward(trace: Trace) -> bool:
    """A healthy joint takes work to move, unless somebody pushes it. This one runs away from its reference."""
    torque, away = trace.torque - trace.torque[0], trace.q - trace.reference
    last = trace.t > trace.t[-1] - 0.5
    work = torque[last].dot(trace.dq[last]) / (np.linalg.norm(torque[last]) * np.linalg.norm(trace.dq[last]) + 1e-12)
    worst_yet = abs(away[-1]) > max(0.04, 0.9 * abs(away).max())
    # An error in the model's weight also leaves a joint off its reference, but moving with it.
    leaving = away[-1] * trace.dq[last].mean() > 0 and np.ptp(away[last]) > 0.5 * np.ptp(trace.q[last])
    return bool(work < -0.6 and worst_yet and leaving)


def slow_friction(trace: Trace) -> tuple[float, float, float]:
    """b, c and the rest, in τ − bias ≈ b q̇ + c sign q̇ + rest, while the joint moves."""
    moving = abs(trace.dq) > 0.05
    terms = np.column_stack((trace.dq, np.sign(trace.dq), np.ones_like(trace.dq)))
    b, c, rest = np.linalg.lstsq(terms[moving], (trace.torque - trace.weight)[moving], rcond=None)[0]
    return b, c, rest


def _wrong_weight(config: Config, trace: Trace) -> str | None:
    if not trace.dq.min() < -0.1 < 0.1 < trace.dq.max():
        return None
    weight = trace.weight.mean()
    carried = weight + slow_friction(trace)[2]
    least, most = np.sort(weight * np.array(_WEIGHT))
    slack = _OFFSET * drive_figures(config, trace.name).peak_torque if config.geared else 0.3
    if least - slack < carried < most + slack:
        return None
    seen = f"{trace.name} takes {carried:.1f} Nm to carry, where the model needs {weight:.1f} Nm"
    if carried * weight < 0:
        return f"{seen}. Its axis is reversed against the model: correct its <axis> there, or 'base_rpy'"
    ktau = ". If both are right, correct its board's ktau" if config.geared else ""
    return f"{seen}. Set 'model' to this robot's, and check that the limb hangs free and carries nothing{ktau}"
