"""What the robot's profile has to say of a configuration."""

from collections.abc import Iterator

from ...config import Config
from ...description.motors import available_torque
from ...description.profile import FAMILIES
from .finding import Finding

_RATED_MOTOR_GAIN = (0.8, 1.3)


def profile_findings(config: Config) -> Iterator[Finding]:
    yield _which(config)
    yield from _torque_control(config)
    yield from _coupling(config)
    if config.geared:
        yield from _motors(config)
        yield from _wrench_ports(config)


def _which(config: Config) -> Finding:
    profile = config.robot_profile
    how = "recognised from the model" if config.profile == "auto" else "as configured"
    if profile.name == "none":
        how = "so nothing is known of the motors, or of cables"
    elif profile.robot:
        how = f"from the files of {profile.robot}"
    elif profile.name in FAMILIES and config.geared:
        how += ". These are the family's commonest motors; 'jl-yarp profile' reads your robot's own"
    return Finding("ok", "profile", f"{profile.name}, {how}")


def _torque_control(config: Config) -> Iterator[Finding]:
    profile = config.robot_profile
    for name in config.joints:
        if why := profile.why_no_torque_control(name):
            fix = "Remove it from 'joints', or correct the robot's file and run 'jl-yarp profile' again"
            yield Finding("problem", "profile", f"{name} cannot be torque-controlled: {why}. {fix}")
        elif profile.boards and not profile.board(name):
            text = f"no board of {profile.robot or profile.name} has {name}, so its figures are only the family's"
            yield Finding("warning", "profile", f"{text}. Give 'jl-yarp profile' the XML file that starts its part")


def _coupling(config: Config) -> Iterator[Finding]:
    for names in config.robot_profile.coupled_sets:
        if (left_out := [name for name in names if name not in config.joints]) and len(left_out) < len(names):
            text = f"on the real robot {', '.join(names)} change mode together. Add {', '.join(left_out)} to 'joints'"
            yield Finding("warning", "coupling", text)


def _motors(config: Config) -> Iterator[Finding]:
    profile, (least, most) = config.robot_profile, _RATED_MOTOR_GAIN
    for name, joint in config.joints.items():
        if joint.max_torque and (available := available_torque(config, name)) and available < joint.max_torque:
            text = (
                f"{name}: its motor gives {available:.3g} Nm, which replaces the max_torque of {joint.max_torque:g} Nm"
            )
            fix = "" if profile.robot else ", or run 'jl-yarp profile' if your robot allows more current than most"
            yield Finding("warning", "torque", f"{text}. Lower joints.{name}.max_torque{fix}")
        if config.calibration or profile.why_no_torque_control(name):
            continue
        if weakness := profile.motor(name).weakness:
            fix = "Remove it from 'joints', or run 'jl-yarp profile' if your robot's ktau is higher"
            yield Finding("problem", "torque", f"{name}: {weakness}, which cannot keep its limits. {fix}")
        elif (gain := profile.motor(name).motor_gain) and not least <= gain <= most:
            text = f"{name}: by its ktau and its motor's constant, it gives {gain:.2g} times the torque fed forward"
            yield Finding("warning", "torque", f"{text}. Run 'jl-yarp calibrate', or correct ktau")


def _wrench_ports(config: Config) -> Iterator[Finding]:
    estimator = config.robot_profile.estimator
    known = [port for ports in estimator.wrench_ports.values() for port in ports]
    stated = "wrenches" in config.whole_body_ports.model_fields_set and config.whole_body_dynamics != "ignored"
    for pattern in config.whole_body_ports.wrenches if known and stated else ():
        ports = dict.fromkeys(pattern.replace("{part}", part) for part in config.parts)
        if not any(port in known for port in ports):
            text = f"{estimator.source} does not open {' or '.join(ports)}"
            yield Finding("warning", "estimator", f"{text}. Set whole_body_ports.wrenches from: {', '.join(known)}")
