"""Reasons why the boards, as they are configured, cannot do torque control."""

from collections.abc import Iterator

from ...control.controller import Controller
from ...robot.interface import RobotInfo, State
from ..faults.false_speed import NO_SPEEDS


def unfit_boards(controller: Controller, info: RobotInfo, state: State | None) -> Iterator[str]:
    """Each reason ends with what to change."""
    config, joints = controller.config, controller.joints
    profile, silent, unknown = config.robot_profile, [], []
    for i, name in enumerate(joints.names):
        board = profile.board(name) if config.geared else None
        at_rest = state is None or state.dq[i] == 0
        if board and not board.sends_speeds and at_rest:
            silent.append(name)
        elif not board and name in info.polled and config.geared and at_rest:
            unknown.append(name)
        if (clamp := info.torque_ranges.get(name)) and joints.max_torque[i] > clamp:
            yield (
                f"the board clamps the torque of {name} at {clamp:g} Nm (TorqueMax), and the guard would plan on "
                f"{joints.max_torque[i]:g} Nm. Set joints.{name}.max_torque to {clamp:g} or less"
            )
    if silent:
        yield f"the board sends no speeds for {', '.join(silent)}. {NO_SPEEDS}; then run 'jl-yarp profile' again"
    if unknown:
        yield (
            f"the board of {', '.join(unknown)} answers as slowly as a CAN board, and shows no speeds. {NO_SPEEDS}. "
            "Then use its own profile, from 'jl-yarp profile', which also finds the clamp on its torque (TorqueMax)"
        )
