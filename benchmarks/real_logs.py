"""A real leg's `stateExt:o`, as yarpdatadumper logged it, shown to every check that judges the state."""

import re
from pathlib import Path

import numpy as np

from jl_yarp_module import Controller
from jl_yarp_module.config import parse_config
from jl_yarp_module.description.profile import family
from jl_yarp_module.module.faults.lost_control import LostControl
from jl_yarp_module.module.faults.observation import Observation
from jl_yarp_module.module.faults.overheating import Heat
from jl_yarp_module.module.faults.state_monitor import Monitor
from jl_yarp_module.robot import modes
from jl_yarp_module.robot.interface import Reading
from jl_yarp_module.robot.state_assembler import StateAssembler, state_timeout

MODEL = "package://iCub/robots/iCubGenova11/model.urdf"


def reading(line: str) -> Reading:
    vectors = [[float(word) for word in group.split()] for group in re.findall(r"\(([^)]*)\)", line)]
    positions, speeds, torques, control_modes = vectors[0], vectors[1], vectors[6], vectors[-2]
    return Reading(
        float(line.split()[1]), positions, speeds, torques, tuple(modes.decode(int(m)) for m in control_modes)
    )


def replay(path: Path) -> tuple[int, int, str]:
    """A log has no commands: the measured torque stands for ours, and nothing explains a swing."""
    names = family("icub2").parts["right_leg"]
    config = parse_config({"robot": "icub", "model": MODEL, "joints": {name: {} for name in names}})
    controller, assembler, heat = Controller(config), StateAssembler(config, [names], config.period), Heat(config)
    joints, zero = controller.joints, np.zeros(len(names))
    monitor, watch = Monitor(config, joints, state_timeout(config, config.period)), LostControl(config, joints)
    first, *rest = map(reading, path.read_text().splitlines())
    monitor.update(assembler.state([first], []))
    alarms, hottest = 0, 0.0
    for said in rest:
        monitor.update(state := assembler.state([said], []))
        controller.model.update(state.q, state.dq)
        heat.update(monitor.t, state, None)
        now = Observation(
            monitor.t, state.q, state.dq, state.torque, controller.model.bias, joints.low, joints.high, zero
        )
        alarms += bool(monitor.problem or watch.fault(now))
        hottest = max(hottest, heat.share)
    return len(rest) + 1, alarms, f"{hottest:.0%}"
