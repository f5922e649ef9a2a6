"""Reasons to refuse `start` on a robot whose state is good."""

import numpy as np

from ...control.arrays import Array
from ...control.controller import Controller
from ...robot import modes
from ...robot.interface import RobotInfo, State
from .board_conditions import unfit_boards
from .standing import legs, loaded_leg

_OFFSET, _OFFSET_SHARE = 0.75, 0.02  # of a torque estimate: in Nm, and as a share of max_torque
_WILD_SHARE, _MODEL_ERROR = 0.3, 0.25  # the most that it may be off: a share of max_torque, plus one of gravity


def reason_not_to_start(controller: Controller, state: State, info: RobotInfo | None = None) -> str | None:
    config = controller.config
    for name in config.joints if config.geared else ():
        if why := config.robot_profile.why_no_torque_control(name):
            return f"{name} cannot be torque-controlled: {why}"
    return "; and ".join(unfit_boards(controller, info or RobotInfo(), state)) or unfit_pose(controller, state)


def unfit_pose(controller: Controller, state: State) -> str | None:
    """The reasons that lie in the joints' modes, positions and torques."""
    joints = controller.joints
    past = -controller.space_at_limits.margin(state.q)
    controller.model.update(state.q, np.zeros_like(state.q))
    if state.compliant:
        names = ", ".join(state.compliant)
        return (
            f"{names}: compliant, so position mode may not hold it. Set its interaction mode to stiff in yarpmotorgui"
        )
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
    if reason := _unexpected_torque(controller, state):
        return reason
    if broken := controller.coupled.broken(state.q, controller.config.start_tolerance):
        return f"{broken}: outside by more than start_tolerance. Move its joints inside in position mode"
    return None if controller.guarded else too_close_for_bare_law(controller, state.q)


def too_close_for_bare_law(controller: Controller, q: Array) -> str | None:
    """Beside a limit a ξ law is stiffer than any sampled loop can bear, and past it, it slams."""
    room = controller.joints.standoff(controller.config.standoff) * controller.law.startswith("xi")
    for i in np.flatnonzero(controller.space_at_limits.margin(q) <= room).tolist():
        return f"{_where(controller, q, i)}: too close to run without the guard. Move it inward first"
    if broken := controller.coupled.broken(q):
        return f"{broken}: only the guard can lead it back. Move its joints inward first"
    return None


def _unexpected_torque(controller: Controller, state: State) -> str | None:
    config, joints, gravity = controller.config, controller.joints, controller.model.bias
    standing, wild = loaded_leg(config, state, gravity), None
    in_legs = [i for slots in legs(config).values() for i in slots]
    for i, (measured, weight, cap) in enumerate(zip(state.torque, gravity, joints.max_torque, strict=True)):
        seen = f"{joints.names[i]} measures {measured:.1f} Nm where the model needs {weight:.1f}"
        free = "the robot on its pole and its feet clear" if i in in_legs else "the limb free and still"
        fix = f"With {free}, calibrate wholeBodyDynamics ('calib all' on its RPC port)"
        if _opposed(measured, weight, cap):
            reversed_axis = f"{seen}. Check that its axis is not reversed in the model, and 'base_rpy'"
            return f"{reversed_axis}. Or else {standing}" if standing else f"{reversed_axis}. {fix}"
        if _wild(measured, weight, cap, config.geared):
            wild = wild or f"{seen}, and the board would drive the joint to make up the difference. {fix}"
    return standing or wild


def _wild(measured: float, weight: float, cap: float, geared: bool) -> bool:
    """A geared joint's loop servoes the estimate, so its error acts as a push. A simulator may measure nothing."""
    if not geared:
        return abs(measured - weight) > cap
    return not abs(measured - weight) <= max(_OFFSET, _WILD_SHARE * cap) + _MODEL_ERROR * abs(weight)


def _opposed(measured: float, weight: float, cap: float) -> bool:
    """Alike in size and opposite in sign, by more than a bad calibration explains."""
    least = max(_OFFSET, _OFFSET_SHARE * cap)
    return measured * weight < 0 and min(abs(measured), abs(weight)) > least and 1 / 3 < abs(measured / weight) < 3


def _where(controller: Controller, q: Array, i: int) -> str:
    joints = controller.joints
    at, low, high = (value[i] / joints.unit[i] for value in (q, joints.low, joints.high))
    return f"{joints.names[i]} is at {at:.2f} and its limits are [{low:g}, {high:g}]"
