"""Each axis's torque loop, in the units of a profile.

An Ethernet board's output is clip(kp e + clip(ki ∫e, maxInt), maxOutput) + ktau (kff τ_ref + friction), so dividing by
ktau gives Nm. The keys and their units are those of icub-main's eomcParser.cpp, and the loop is icub-firmware's Pid.c.
"""

import math

from .axes import Axis, Obstacle
from .devices import Device, Group

PASS_THROUGH = "jointtorquecontroldevice"
_DRIVES = {"pwm": "voltage", "current": "current"}
_CUTOFFS = {1: 3.0, 2: 1.1, 3: 0.8, 4: 0.5}  # Hz, by filterType
_MICRO = 1e6  # a board counts torque in µNm,
_TICKS = 65536 / (2 * math.pi)  # and angles in these for each radian
_USUAL_TIMEOUT = 100.0  # ms


def read_ethernet_loops(board: Device, axes: list[Axis]) -> None:
    n, controls = len(axes), board.group("CONTROLS")
    timeouts = board.groups.get("TIMEOUTS", Group("TIMEOUTS", board.file)).numbers("torque", n, _USUAL_TIMEOUT)
    for axis, name, timeout in zip(axes, controls.words("torqueControl", n), timeouts, strict=True):
        if name == "none":
            axis.obstacles.append(Obstacle("its torqueControl is none", controls.source("torqueControl"), of_loop=True))
            continue
        axis.torque_timeout, loop = timeout / 1000, board.group(name)
        if reason := _unusable(axis, loop, n):
            axis.obstacles.append(Obstacle(reason, loop.file, of_loop=True))
        else:
            _read_loop(axis, loop, n)


def _unusable(axis: Axis, loop: Group, n: int) -> str | None:
    _choice(loop, "controlLaw", "torque")
    if _choice(loop, "outputType", *_DRIVES, "velocity") == "velocity":
        return "its torque loop commands a speed"
    kp, ki, ktau, kff = (loop.numbers(key, n)[axis.index] for key in ("kp", "ki", "ktau", "kff"))
    if not ktau or not kff:
        result = "only a share of the torque that it is asked for" if kp or ki else "no torque at all"
        return f"its {'kff' if ktau else 'ktau'} is 0, so nothing is fed forward and the joint gives {result}"
    if min(kp * ktau, ki * ktau, kff) < 0:
        return "kp, ki and ktau differ in sign, or kff is negative, so its torque loop works against the reference"
    if _direction(axis, n) * ktau < 0:
        return "ktau and its position loop's kp have opposite signs, so one of them drives the motor the wrong way"
    return None


def _direction(axis: Axis, n: int) -> float:
    """The sign of the output that moves the motor forward in position mode, or 0."""
    loop = axis.board.group(axis.board.group("CONTROLS").words("positionControl", n)[axis.index])
    return loop.numbers("kp", n)[axis.index] if loop.word("outputType") in _DRIVES else 0.0


def _read_loop(axis: Axis, loop: Group, n: int) -> None:
    def own(key: str, group: Group = loop, default: float | None = None) -> float:
        return group.numbers(key, n, default)[axis.index]

    general, limits = axis.board.group("GENERAL"), axis.board.group("LIMITS")
    percent = _choice(loop, "outputControlUnits", "machine_units", "dutycycle_percent") == "dutycycle_percent"
    error_unit = 1 if _choice(loop, "fbkControlUnits", "metric_units", "machine_units") == "metric_units" else _MICRO
    ktau, drive, gear = own("ktau"), _DRIVES[loop.word("outputType")], own("Gearbox_M2J", general)
    raw_per_nm = abs(ktau) * (own("fullscalePWM", general) / 100 if percent else 1)
    if raw_per_nm <= 0:
        raise general.error("fullscalePWM", "must be above 0")
    axis.state(
        loop.file,
        drive=drive,
        loop_gain=own("kp") * error_unit / ktau,
        integral_gain=own("ki") * error_unit / ktau,
        feedforward=own("kff"),
        integral_cap=abs(own("maxInt") / ktau),
        feedback_cap=abs(own("maxOutput") / ktau),
    )
    for key in ("kd", "ko"):
        if own(key, default=0):
            axis.notes.append(f"{loop.source(key)}: {axis.name} has a {key}, which neither guard nor simulator models")
    # The friction terms go by the motor's own speed, whose sign is the gearbox's.
    viscous, coulomb = ((own(f"{k}Pos", default=0) + own(f"{k}Neg", default=0)) / 2 for k in ("viscous", "coulomb"))
    optional = {
        "feedback_cutoff": _CUTOFFS.get(int(own("filterType"))),
        "viscous_compensation": viscous * gear * _TICKS / _MICRO,
        "coulomb_compensation": coulomb * math.copysign(1, gear),
    }
    axis.state(loop.file, **{key: value for key, value in optional.items() if value})
    if drive == "current":
        axis.amps_per_nm = raw_per_nm / 1000
    elif (pwm := own("motorPwmLimit", limits)) > 0:
        axis.state(limits.source("motorPwmLimit"), output_cap=pwm / raw_per_nm)
    else:
        axis.obstacles.append(Obstacle("its motorPwmLimit is 0", limits.source("motorPwmLimit")))


def read_can_loops(board: Device, axes: list[Axis]) -> None:
    """As icub-main's CanBusMotionControl.cpp. Its gains are not turned into figures."""
    n, general, can = len(axes), board.group("GENERAL"), board.group("CAN")
    loop = board.groups.get("TORQUE_CONTROL") or board.groups.get("TRQ_PIDS")
    speeds, most = can.numbers("broadcast_vel_acc", default=0), general.numbers("TorqueMax", n, 0)
    for axis in axes:
        axis.torque_max = max(int(most[axis.index]), 0) or None
        axis.sends_speeds = len(speeds) > axis.index and bool(speeds[axis.index])
        if loop is None:
            axis.obstacles.append(Obstacle("its board has no torque loop", board.file))
        elif not all(loop.numbers(key, n)[axis.index] for key in ("kp", "maxOutput")):
            axis.obstacles.append(Obstacle("its torque loop's kp or maxOutput is 0", loop.file))
        elif not axis.sends_speeds:
            axis.obstacles.append(Obstacle("its CAN board sends no speeds: broadcast_vel_acc is 0", can.file))


def read_pass_through(device: Device, axes: list[Axis]) -> None:
    """bipedal-locomotion-framework's JointTorqueControlDevice closes the loop itself, and sends the board currents.

    It goes on sending the last one, so the board's timeout never comes.
    """
    group, n = device.group("TORQUE_CURRENT_PARAMS"), len(axes)
    columns = [group.numbers(key, n, 0 if key == "ki" else None) for key in ("kt", "kp", "ki", "kfc", "max_curr")]
    for axis, kt, kp, ki, kfc, most in zip(axes, *columns, strict=True):
        if kt <= 0 or most <= 0:
            raise group.error("kt" if kt <= 0 else "max_curr", "must be above 0")
        axis.figures = {key: axis.figures[key] for key in axis.figures if key.endswith(("_current", "_ratio"))}
        per_amp = kt * (axis.figure("gear_ratio") or 1)
        axis.obstacles = [one for one in axis.obstacles if not one.of_loop]
        axis.torque_timeout, axis.amps_per_nm, axis.needs_estimate = 0.0, None, bool(kp or ki)
        drive = "compensated" if kfc > 0 else "current"
        axis.state(group.file, drive=drive, loop_gain=kp, integral_gain=ki, feedforward=1.0, motor_gain=1.0)
        axis.state(group.file, torque_constant=per_amp, output_cap=most * per_amp)


def _choice(group: Group, key: str, *choices: str) -> str:
    if (word := group.word(key)) not in choices:
        raise group.error(key, f"expected {' or '.join(choices)}, got '{word[:40]}'")
    return word
