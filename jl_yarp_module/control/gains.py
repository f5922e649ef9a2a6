"""What gains mean under each law, and which gains a period can bear."""

import numpy as np

from ..errors import ConfigError
from .arrays import Array
from .dynamics import Dynamics
from .joint_space import JointSpace
from .laws import LAWS, Problem


def lightest_inertia(model: Dynamics, space: JointSpace) -> Array:
    """1 / (M⁻¹)ᵢᵢ, the inertia that a joint shows when the others are free, at its least over a few poses."""
    found = []
    for share in (-0.9, -0.45, 0.0, 0.45, 0.9):
        model.update(space.q0 + share * space.delta, np.zeros_like(space.q0))
        if np.linalg.eigvalsh(model.M)[0] < 1e-12:
            raise ConfigError("model: a controlled joint moves no mass; give its link an <inertial>")
        found.append(1 / np.linalg.inv(model.M).diagonal())
    return np.min(found, axis=0)


def default_gains(law: str, inertia: Array, space: JointSpace, period: float) -> tuple[Array, Array]:
    """Gains that give stiffness I ω² and damping I ω in mid-range, with ω a fifth of the sampling rate."""
    omega, ones = min(0.2 / period, 40.0), np.ones_like(inertia)
    if law == "xi-computed-torque":  # its gains are accelerations
        return ones * omega**2, ones * omega
    J = space.delta
    for_kp, for_kd = {"xi": (J * J, J * J), "xi-direct": (J, J), "xi-setpoint": (J, ones)}.get(law, (ones, ones))
    return for_kp * inertia * omega**2, for_kd * inertia * omega


def impedance(law: str, model: Dynamics, space: JointSpace, kp: Array, kd: Array, q: Array) -> tuple[Array, Array]:
    """Stiffness and damping of a law that holds `q`. Leaves `model` at `q`."""
    rest = np.zeros_like(q)
    model.update(q, rest)
    effort = LAWS[law](Problem(model, space, kp, kd, np.array((q, q)), np.array((rest, rest)), rest))
    return effort.stiffness, effort.damping


def bare_loop_growth(M: Array, stiffness: Array, damping: Array, period: float) -> float:
    """Spectral radius of the sampled, frictionless loop with one period of delay. Above 1 it rings up."""
    one, zero, Minv = np.eye(len(M)), np.zeros_like(M), np.linalg.inv(M)
    loop = np.block(
        [
            [one, period * one, period**2 / 2 * Minv],
            [zero, one, period * Minv],
            [-np.diag(stiffness), -np.diag(damping), zero],
        ]
    )
    return float(abs(np.linalg.eigvals(loop)).max())
