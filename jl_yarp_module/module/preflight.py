"""The pre-flight check. It reads the robot, and changes no mode and moves nothing."""

import time
from collections.abc import Iterator
from contextlib import closing
from typing import Literal, NamedTuple

import numpy as np

from .. import icub
from ..config import Config
from ..control.controller import Controller
from ..control.gains import bare_loop_growth, impedance, lightest_inertia
from ..control.joints import limits_by_source
from ..errors import JlError
from ..robot import versions
from ..robot.interface import State
from ..robot.link import Link
from ..robot.ports import bounded, exists, require_name_server, unique_name
from ..robot.whole_body import WholeBodyPorts
from ..runtime.locate import find_runtime
from .preconditions import reason_not_to_start

_PLACEHOLDER_EFFORT = 5000.0
_FEATHERWEIGHT = 0.002  # kg m²
_POSES = 300


class Finding(NamedTuple):
    """The text of anything but `ok` ends with the fix."""

    level: Literal["ok", "warning", "problem"]
    topic: str
    text: str


def check(config: Config) -> Iterator[Finding]:
    """What needs no robot is checked even when there is none."""
    link, state, topic = None, None, "YARP"
    try:
        yield Finding("ok", topic, f"{versions.version()}, {find_runtime().name}")
        topic = "name server"
        require_name_server()
        if exists(f"{config.name}/rpc"):
            yield Finding("warning", "module", f"{config.name} is already running; stop it, or pass another --name")
        topic = "boards"
        link = bounded(lambda: Link(config), 20, f"the robot /{config.robot}")
        with closing(link):
            yield Finding("ok", topic, f"every joint was found by name on {', '.join(link.axes)}")
            state = link.read()
            yield from _state(config, link)
            yield from _whole_body(config, link)
    except JlError as error:
        yield Finding("problem", topic, str(error))

    board = link.info.limits if link else {}
    try:
        controller = Controller(config, board)
    except JlError as error:
        yield Finding("problem", "limits", f"{error}. Correct the source that is wrong")
        return
    for i, name in enumerate(config.joints):
        joints, unit = controller.joints, config.units[i]
        said = ", ".join(
            f"{who} [{a / unit:g}, {b / unit:g}]" for who, (a, b) in limits_by_source(config, name, board).items()
        )
        yield Finding(
            "ok", "limits", f"{name} [{joints.low[i] / unit:g}, {joints.high[i] / unit:g}], the tightest of: {said}"
        )
    yield from _pose(controller, state)
    yield from _coupling(config)
    yield from _torques(controller)
    yield from _gains(controller)


def _state(config: Config, link: Link) -> Iterator[Finding]:
    period = link.info.state_period
    if period is None:
        yield Finding("problem", "state", "a board sends no state. Unpause the simulator, or restart the board")
    elif period > 1.4 * config.period:
        fix = f"Set the board's period to {config.period:g}, or ours to {period:.3g}"
        yield Finding(
            "warning", "state", f"every {period * 1000:.1f} ms, slower than the tick, so torques repeat. {fix}"
        )
    else:
        yield Finding("ok", "state", f"every {period * 1000:.1f} ms")
    if link.unseen:
        fix = "List their board in 'observed_parts', or their angles in 'posture'"
        yield Finding(
            "warning", "posture", f"no board reports {', '.join(link.unseen)}, so they are taken as zero. {fix}"
        )


def _whole_body(config: Config, link: Link) -> Iterator[Finding]:
    if config.whole_body_dynamics == "ignored":
        return
    with closing(WholeBodyPorts(config.changed(name=unique_name("check")), link.axis_of)) as ports:
        ports.maintain()
        time.sleep(0.3)
        ports.poll()
        if silence := ports.silence():
            fix = "A real iCub faults in torque mode without it: start it, or correct 'whole_body_ports'"
            yield Finding(
                "problem" if config.whole_body_dynamics == "required" else "warning",
                "wholeBodyDynamics",
                f"{silence}. {fix}",
            )
        else:
            yield Finding("ok", "wholeBodyDynamics", f"{', '.join(ports.speaking)} speak")


def _pose(controller: Controller, state: State | None) -> Iterator[Finding]:
    if state is None:
        return
    if not np.isfinite([*state.q, *state.others.values()]).all():
        yield Finding("problem", "pose", "an encoder reads NaN. Restart or calibrate the robot")
        return
    controller.set_posture(state.others)
    if reason := reason_not_to_start(controller, state):
        yield Finding("problem", "pose", reason)
    else:
        yield Finding("ok", "pose", "in position mode, and ready to start")


def _coupling(config: Config) -> Iterator[Finding]:
    for names in icub.COUPLED:
        if (left_out := [name for name in names if name not in config.joints]) and len(left_out) < len(names):
            text = f"on a real iCub {', '.join(names)} change mode together. Add {', '.join(left_out)} to 'joints'"
            yield Finding("warning", "coupling", text)


def _torques(controller: Controller) -> Iterator[Finding]:
    joints, model, weights = controller.joints, controller.model, []
    for q in np.random.default_rng(0).uniform(joints.low, joints.high, (_POSES, len(joints.names))):
        model.update(q, np.zeros_like(q))
        weights.append(abs(model.bias))
    for name, weight, cap in zip(joints.names, np.max(weights, axis=0), joints.max_torque, strict=True):
        text = f"{name}: gravity needs up to {weight:.1f} of {cap:g} Nm"
        if cap > _PLACEHOLDER_EFFORT:
            yield Finding("problem", "torque", f"{text}, which is no motor's limit. Set joints.{name}.max_torque")
        elif weight > 0.6 * cap:
            fix = "Raise max_torque or narrow the limits, to leave torque for braking"
            yield Finding("problem" if weight >= cap else "warning", "torque", f"{text}. {fix}")
        else:
            yield Finding("ok", "torque", text)


def _gains(controller: Controller) -> Iterator[Finding]:
    config, space, model = controller.config, controller.space, controller.model
    for name, inertia, unit in zip(config.joints, lightest_inertia(model, space), config.units, strict=True):
        if unit != 1 and inertia < _FEATHERWEIGHT:
            fix = f"Set joints.{name}.rotor_inertia, since the guard's rates scale with inertia"
            yield Finding(
                "warning",
                "inertia",
                f"{name} shows only {inertia:.1e} kg m² in the model, less than its motor's. {fix}",
            )
    stiffness, damping = impedance(controller.law, model, space, controller.kp, controller.kd, space.q0)
    text = f"stiffness in mid-range {stiffness.round(1).tolist()}, damping {damping.round(2).tolist()}"
    fix = "Raise kd if it is near zero; otherwise lower kp and kd, or the period"
    if bare_loop_growth(model.M, stiffness, damping, config.period) > 1.001:
        effect = "the guard will soften them" if config.guard else "the guard is off"
        text += f": unstable at this period without friction, and {effect}. {fix}"
        yield Finding("warning" if config.guard else "problem", "gains", text)
    else:
        yield Finding("ok", "gains", text)
    if not config.guard:
        yield Finding("warning", "guard", "it is off, so nothing keeps the limits. Set 'guard: true'")
