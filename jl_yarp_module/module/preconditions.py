"""Reasons to refuse `start` on a robot whose state is good."""

import numpy as np

from ..control.arrays import Array
from ..control.controller import Controller
from ..robot import modes
from ..robot.interface import State


def reason_not_to_start(controller: Controller, state: State) -> str | None:
    joints = controller.joints
    past = -controller.space_at_limits.margin(state.q)
    controller.model.update(state.q, np.zeros_like(state.q))
    for i, name in enumerate(joints.names):
        if state.modes[i] == modes.TORQUE:
            return f"{name} is already in torque mode; stop the controller that drives it"
        if state.modes[i] != modes.POSITION:
            return f"{name} is in {modes.word(state.modes[i])} mode; put it in position mode first"
        if past[i] > controller.config.start_tolerance * joints.degree[i]:
            outside = f"{past[i] / joints.unit[i]:.2f} outside, more than start_tolerance"
            return f"{_where(controller, state.q, i)}: {outside}. Move it inside in position mode"
        if (weight := abs(controller.model.bias[i])) >= joints.max_torque[i]:
            return f"{name} needs {weight:.1f} Nm against gravity, and max_torque is {joints.max_torque[i]:g}"
    return None if controller.guarded else too_close_for_bare_law(controller, state.q)


def too_close_for_bare_law(controller: Controller, q: Array) -> str | None:
    """Beside a limit a ξ law is stiffer than any sampled loop can bear, and past it, it slams."""
    room = controller.joints.standoff(controller.config.standoff) * controller.law.startswith("xi")
    for i in np.flatnonzero(controller.space_at_limits.margin(q) <= room).tolist():
        return f"{_where(controller, q, i)}: too close to run without the guard. Move it inward first"
    return None


def _where(controller: Controller, q: Array, i: int) -> str:
    joints = controller.joints
    at, low, high = (value[i] / joints.unit[i] for value in (q, joints.low, joints.high))
    return f"{joints.names[i]} is at {at:.2f} and its limits are [{low:g}, {high:g}]"
