"""`Controller.step` beside TSID's solve and iDynTree's own calls, on the same states in one run."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from jl_yarp_module import Controller, load_config
from jl_yarp_module.config import Config
from jl_yarp_module.control.arrays import Array
from jl_yarp_module.control.references import Sinusoid
from jl_yarp_module.description.files.shipped import find_file
from jl_yarp_module.sim.plant.plant import Plant

from .table import print_table

State = tuple[float, Array, Array]
TICKS, ROUNDS = 500, 9


def sweep(controller: Controller, share: float) -> Sinusoid:
    """Every joint swings over this share of its range."""
    space = controller.space
    return Sinusoid(space.q0, share * space.delta, np.linspace(0.25, 0.65, len(space.q0)))


def closed_loop(config: Config, drive: Callable[[Controller, float, Array, Array], Any]) -> list[State]:
    """The states of a noisy run, which the timed calls then replay."""
    controller, plant = Controller(config), Plant(config.changed(plant={"position_noise": 3e-4, "speed_noise": 0.01}))
    controller.set_posture(plant.pose)
    controller.reset(0.0, plant.q, plant.dq)
    controller.set_reference(sweep(controller, 0.7))
    states = []
    for _ in range(TICKS):
        states.append((plant.t, *plant.measure()))
        plant.advance(drive(controller, *states[-1]).torque)
    return states


def tsid_solve(config: Config, controller: Controller) -> Callable[[float, Array, Array], Any]:
    """Posture task, joint bounds and torque bounds: building the problem and solving it."""
    import pinocchio
    import tsid.tsid_pywrap as tsid

    full = pinocchio.buildModelFromUrdf(str(config.urdf.path))
    locked = [index for index in range(1, full.njoints) if full.names[index] not in config.joints]
    model = pinocchio.buildReducedModel(full, locked, pinocchio.neutral(full))
    joints, n = controller.joints, model.nv
    order = [joints.names.index(name) for name in list(model.names)[1:]]
    robot = tsid.RobotWrapper(model, tsid.FIXED_BASE_SYSTEM, False)
    problem = tsid.InverseDynamicsFormulationAccForce("problem", robot, False)
    problem.computeProblemData(0.0, controller.space.q0[order], np.zeros(n))

    posture, sample = tsid.TaskJointPosture("posture", robot), tsid.TrajectorySample(n)
    posture.setKp(np.full(n, 25.0))
    posture.setKd(np.full(n, 10.0))
    sample.value(controller.space.q0[order])
    posture.setReference(sample)
    problem.addMotionTask(posture, 1.0, 1, 0.0)
    speeds = tsid.TaskJointBounds("joint bounds", robot, config.period)
    speeds.setVelocityBounds(-joints.max_speed[order], joints.max_speed[order])
    problem.addMotionTask(speeds, 1.0, 0, 0.0)
    torques = tsid.TaskActuationBounds("torque bounds", robot)
    torques.setBounds(-joints.max_torque[order], joints.max_torque[order])
    problem.addActuationTask(torques, 1.0, 0, 0.0)
    solver = tsid.SolverHQuadProgFast("solver")
    solver.resize(problem.nVar, problem.nEq, problem.nIn)

    def solve(t: float, q: Array, dq: Array, keep: object = (robot, posture, speeds, torques)) -> Any:
        return problem.getActuatorForces(solver.solve(problem.computeProblemData(t, q, dq)))

    return solve


def microseconds(call: Callable[[float, Array, Array], Any], states: list[State]) -> Array:
    """Of processor time, which leaves out the time that a busy machine gives to others."""
    taken = []
    for state in states:
        before = time.thread_time()
        call(*state)
        taken.append(time.thread_time() - before)
    return np.array(taken) * 1e6


def measure(name: str) -> list[str]:
    config = load_config(find_file(name))
    controller = Controller(config)
    cap = controller.joints.max_torque
    wishes = np.random.default_rng(0).choice([-1, 1], (TICKS // 25, len(cap))) * cap

    def reckless(controller: Controller, t: float, q: Array, dq: Array) -> Any:
        return controller.filter(t, q, dq, wishes[round(t / config.period) // 25])

    calm, wild = closed_loop(config, Controller.step), closed_loop(config, reckless)
    calls = {
        "step": (controller.step, calm),
        "tsid": (tsid_solve(config, controller), calm),
        "floor": (lambda t, q, dq: controller.model.update(q, dq), calm),
        "worst": (lambda *state: reckless(controller, *state), wild),
    }
    rounds: dict[str, list[Array]] = {key: [] for key in calls}
    for _ in range(ROUNDS):  # interleaved, so that a slow spell of the machine hits all alike
        for key, (call, states) in calls.items():
            controller.reset(*states[0])
            controller.set_reference(sweep(controller, 0.7))
            rounds[key].append(microseconds(call, states))
    step, tsid, floor = (np.median(rounds[key]) for key in ("step", "tsid", "floor"))
    # The median over rounds keeps the slowest state and drops the machine's hiccups.
    worst = max(np.median(rounds[key], axis=0).max() for key in ("step", "worst"))
    return [str(len(cap)), f"{step:.0f}", f"{tsid:.1f}", f"{step / tsid:.1f}", f"{floor:.1f}", f"{worst:.0f}"]


def main() -> None:
    header = ["Joints", "`step`, µs", "TSID, µs", "Ratio", "iDynTree floor, µs", "Slowest state, µs"]
    print_table(header, [measure(name) for name in ("leg-sim", "whole-leg", "whole-body")])


if __name__ == "__main__":
    main()
