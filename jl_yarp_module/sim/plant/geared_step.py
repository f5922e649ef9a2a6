"""One millisecond of a geared robot: torque loops, motors, cables and links. docs/drives.md has the equations.

The speeds v are each joint's q̇, and then the rate ẋ at which each elastic or slack cable winds up. A row of G gives a
motor's speed from v, and after the motors' rows come those that pick out each ẋ.
"""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from ...control.compiled import Matrix, Vector, kernel
from ...description.motors import DriveFigures

_AT_REST = 1e-3  # rad/s: below this a board compensates no dry friction
_SWEEPS, _SETTLED = 50, 1e-5  # of Gauss-Seidel, which ends when no torque changes by this many Nm


def _record(numbers: tuple[str, ...], counts: tuple[str, ...] = ()) -> np.dtype[Any]:
    return np.dtype([(name, float) for name in numbers] + [(name, int) for name in counts])


JOINT_FIGURES = ("estimate_offset", "cable_stiffness", "cable_damping", "backlash")
MOTOR_FIGURES = tuple(name for name in DriveFigures._fields if name not in JOINT_FIGURES)
JOINT = _record(
    (*JOINT_FIGURES, "reference_share", "estimate_share", "reference", "filtered", "estimate", "load", "wind_up"),
    ("delay_steps", "estimate_delay_steps", "hold_steps", "held", "powered", "cable"),  # its ẋ in v; 0 if rigid
)
MOTOR = _record((*MOTOR_FIGURES, "feedback_share", "integral", "feedback", "torque"), ("driven",))
MOMENT = _record(("q", "dq", "command", "load", "estimate"))
Joints = Annotated[NDArray[Any], 1, JOINT]
Motors = Annotated[NDArray[Any], 1, MOTOR]
History = Annotated[NDArray[Any], 2, MOMENT]  # a ring, with a row for each step


@kernel
def _clip(value: float, most: float) -> float:
    return min(max(value, -most), most)


@kernel
def _torque_loops(joints: Joints, motors: Motors, shares: Matrix, speed: Vector, dt: float) -> None:
    """The firmware's law, on each motor's share of the joints' references and errors. Sets each motor's torque."""
    for i, m in enumerate(motors):
        r = e = 0.0
        for j, joint in enumerate(joints):
            if shares[i, j] and joint["held"]:
                r += shares[i, j] * joint["load"]
            elif shares[i, j] and joint["powered"]:
                r += shares[i, j] * joint["reference"]
                e += shares[i, j] * (joint["reference"] - joint["estimate"])
        if not m["driven"]:  # it carries the joints in position mode, and its loop starts afresh
            m["torque"], m["integral"], m["feedback"] = r, 0.0, 0.0
            continue
        m["integral"] = _clip(m["integral"] + m["integral_gain"] * e * dt, m["integral_cap"])
        feedback = _clip(m["loop_gain"] * e + m["integral"], m["feedback_cap"])
        m["feedback"] += m["feedback_share"] * (feedback - m["feedback"])
        direction = np.sign(speed[i]) * (abs(speed[i]) > _AT_REST)
        compensation = m["viscous_compensation"] * speed[i] + m["coulomb_compensation"] * direction
        output = _clip(m["feedforward"] * r + compensation + m["feedback"], m["output_cap"])
        m["torque"] = _clip(m["motor_gain"] * output - m["back_emf"] * speed[i], m["peak_torque"])


@kernel
def mobility_of(joints: Joints, motors: Motors, G: Matrix, M: Matrix, dt: float) -> Matrix:
    """How a torque changes v in one step, with viscous friction implicit. Nothing moves a joint that is held."""
    n, gears = len(joints), np.ascontiguousarray(G[: len(motors)])
    rotors = np.array([m["rotor_inertia"] + dt * m["viscous"] for m in motors])
    inertia = (gears.T * rotors) @ gears
    inertia[: len(M), : len(M)] += M
    held = [i for j in range(n) if joints[j]["held"] for i in (j, joints[j]["cable"] or j)]
    for i in held:
        inertia[i, :] = inertia[:, i] = 0.0
        inertia[i, i] = 1.0
    mobility = dt * np.linalg.inv(inertia)
    for i in held:
        mobility[i, i] = 0.0
    return mobility


@kernel
def _friction_and_cables(joints: Joints, motors: Motors, free: Vector, response: Matrix, torques: Vector) -> None:
    """Finds the `torques` of dry friction and cables from the last step's, by projected Gauss-Seidel.

    Each depends on its speed after the step, `free + response · torques`. So motors stick, and stiff cables are stable.
    """
    cables = [j for j in range(len(joints)) if joints[j]["cable"]]
    for _ in range(_SWEEPS):
        change = 0.0
        for i in range(len(torques)):
            own, speed = response[i, i], free[i]
            for k in range(len(torques)):
                speed += response[i, k] * torques[k]
            speed -= own * torques[i]
            if i < len(motors):
                torque = _clip(-speed / own, motors[i]["coulomb"]) if own else 0.0
            else:
                c = joints[cables[i - len(motors)]]
                taut = c["cable_stiffness"] * c["wind_up"] + c["cable_damping"] * speed
                torque = (_clip(taut, c["cable_stiffness"] * c["backlash"] / 2) - taut) / (1 + c["cable_damping"] * own)
            change, torques[i] = max(change, abs(torque - torques[i])), torque
        if change < _SETTLED:
            return


@kernel
def wind_up_under(joints: Joints, j: int) -> None:
    """Winds a joint's cable up as its load does at rest."""
    joint = joints[j]
    joint["wind_up"] = joint["load"] / joint["cable_stiffness"] + np.sign(joint["load"]) * joint["backlash"] / 2


@kernel
def _receive(joints: Joints, past: History, step: int, command: Vector) -> None:
    """The references, after their delay and lag."""
    for j, joint in enumerate(joints):
        past[step % len(past), j]["command"] = command[j]
        arrived = past[(step - joint["delay_steps"]) % len(past), j]["command"]
        joint["reference"] += joint["reference_share"] * (arrived - joint["reference"])


@kernel
def _sense(joints: Joints, past: History, step: int, q: Vector, v: Vector) -> None:
    """After a step: the link's position, the motor's speed, and wholeBodyDynamics' late estimate of the load."""
    for j, joint in enumerate(joints):
        after = past[(step + 1) % len(past), j]
        after["q"], after["dq"] = q[j], v[j] + (v[joint["cable"]] if joint["cable"] else 0.0)
        past[step % len(past), j]["load"] = joint["load"]
        felt = past[(step - joint["estimate_delay_steps"]) % len(past), j]["load"]
        joint["filtered"] += joint["estimate_share"] * (felt + joint["estimate_offset"] - joint["filtered"])
        if (step + 1) % joint["hold_steps"] == 0:
            joint["estimate"] = joint["filtered"]
        after["estimate"] = joint["estimate"]


@kernel
def drive_step(
    joints: Joints,
    motors: Motors,
    past: History,
    shares: Matrix,
    G: Matrix,
    mobility: Matrix,
    reach: Matrix,
    response: Matrix,
    constraints: Vector,
    command: Vector,
    force: Vector,
    speed: Vector,
    step: int,
    dt: float,
) -> Vector:
    """The speeds after one step under the drives and `force`. `reach` is `mobility` Gᵀ, and `response` is G `reach`."""
    G, mobility, reach = np.ascontiguousarray(G), np.ascontiguousarray(mobility), np.ascontiguousarray(reach)
    _receive(joints, past, step, command)
    motor_speed, drive = G @ np.ascontiguousarray(speed), np.zeros(len(G))
    _torque_loops(joints, motors, shares, motor_speed, dt)
    for i, m in enumerate(motors):
        drive[i] = m["torque"] - m["viscous"] * motor_speed[i]
    free = speed + mobility @ np.ascontiguousarray(force) + reach @ drive
    _friction_and_cables(joints, motors, G @ free, response, constraints)
    return free + reach @ np.ascontiguousarray(constraints)


@kernel
def finish_step(joints: Joints, past: History, load: Vector, speed: Vector, q: Vector, step: int, dt: float) -> None:
    """Moves the joints and cables at their new speeds. `load` is the torque that each link took."""
    for j, joint in enumerate(joints):
        joint["load"] = load[j]
        q[j] += dt * speed[j]
        if joint["cable"] and joint["held"]:
            wind_up_under(joints, j)
            speed[joint["cable"]] = 0.0
        elif joint["cable"]:
            joint["wind_up"] += dt * speed[joint["cable"]]
    _sense(joints, past, step, q, speed)


@kernel
def run_steps(
    joints: Joints,
    motors: Motors,
    past: History,
    shares: Matrix,
    G: Matrix,
    M: Matrix,
    bias: Vector,
    command: Vector,
    pushes: Matrix,
    q: Vector,
    v: Vector,
    constraints: Vector,
    path: Matrix,
    first: int,
    dt: float,
) -> None:
    """A step of semi-implicit Euler for each row of `pushes`, on one M and one bias. `path` gets q after each."""
    n, G, M = len(joints), np.ascontiguousarray(G), np.ascontiguousarray(M)
    mobility = np.ascontiguousarray(mobility_of(joints, motors, G, M, dt))
    reach = mobility @ G.T
    drives = joints, motors, past, shares, G, mobility, reach, G @ reach, constraints
    speed, force = v.copy(), np.zeros(len(v))
    for k, push in enumerate(pushes):
        force[:n] = push - bias
        before, speed = speed, drive_step(*drives, command, force, speed, first + k, dt)
        finish_step(joints, past, M @ ((speed[:n] - before[:n]) / dt) - force[:n], speed, q, first + k, dt)
        path[k] = q
    v[:] = speed
