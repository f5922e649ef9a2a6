"""The paper's parametrization of the space between the limits."""

from typing import NamedTuple

import numpy as np

from .arrays import Array
from .compiled import Matrix, Vector, kernel

# A few roundings short of 1, so that a joint exactly on a limit counts as on it.
_EDGE = 1 - 1e-14


class Point(NamedTuple):
    """A position and a velocity, in ξ. J and J̇ are diagonal, and kept as vectors."""

    xi: Array
    dxi: Array
    J: Array
    dJ: Array


class Tracking(NamedTuple):
    """A state and its reference, in ξ."""

    error: Array  # ξ̃ = ξ − ξ_d
    derror: Array  # dξ̃/dt
    dq_r: Array  # q̇_r = J ξ̇_d: the speed that the reference asks for, where the joints are
    ddq_r: Array  # q̈_r = J ξ̈_d + J̇ ξ̇_d
    J: Array  # at the state, like J̇
    dJ: Array
    bend: Array  # 1 + 2 |ξ̃ tanh ξ|: J⁻¹ changes with q, which makes J⁻¹ ξ̃ stiffer by at most this factor


class JointSpace:
    """q = δ tanh ξ + q₀, where q₀ is the middle of each range and δ half its width.

    J = ∂q/∂ξ = δ sech² ξ, so q̇ = J ξ̇ and J̇ = −2 tanh ξ · q̇.
    """

    def __init__(self, low: Array, high: Array, xi_max: float = 100.0) -> None:
        self.low, self.high, self.xi_max = low, high, xi_max
        self.q0, self.delta = (high + low) / 2, (high - low) / 2

    def position(self, xi: Array) -> Array:
        return self.delta * np.tanh(xi) + self.q0

    def margin(self, q: Array) -> Array:
        """Distance to the nearer limit; negative past it."""
        return np.minimum(q - self.low, self.high - q)

    def outside(self, q: Array) -> Array:
        """−1 or +1 where a joint is on or past its low or high limit, 0 elsewhere."""
        tanh = (q - self.q0) / self.delta
        return np.sign(tanh) * (abs(tanh) >= _EDGE)

    def point(self, q: Array, dq: Array) -> Point:
        return Point(*_points(np.array((q, dq), dtype=float), self.q0, self.delta, self.xi_max))

    def tracking(self, positions: Matrix, speeds: Matrix, ddq_d: Array) -> Tracking:
        """From q above q_d, q̇ above q̇_d, and q̈_d."""
        rows = _tracking(positions, speeds, ddq_d, self.q0, self.delta, self.xi_max)
        return Tracking(rows[0], rows[1], rows[2], rows[3], rows[4], rows[5], rows[6])


@kernel
def _joint(q: float, dq: float, q0: float, delta: float, xi_max: float) -> tuple[float, float, float, float, float]:
    """ξ, ξ̇, J, J̇ and tanh ξ. On or past a limit ξ is ±xi_max and stands still, so feedback can only point inward."""
    tanh = (q - q0) / delta
    xi, dq = (np.sign(tanh) * np.inf, 0.0) if abs(tanh) >= _EDGE else (np.arctanh(tanh), dq)
    J = delta * (1 - tanh) * (1 + tanh)
    if abs(xi) > xi_max:
        xi = np.sign(xi) * xi_max
        tanh, J = np.tanh(xi), delta / np.cosh(xi) ** 2  # 1 − tanh² ξ would be exactly 0 here
    return xi, dq / J, J, -2 * tanh * dq, tanh


@kernel
def _points(state: Matrix, q0: Vector, delta: Vector, xi_max: float) -> Matrix:
    rows = np.empty((4, len(q0)))
    for i in range(len(q0)):
        for row, value in enumerate(_joint(state[0, i], state[1, i], q0[i], delta[i], xi_max)[:4]):
            rows[row, i] = value
    return rows


@kernel
def _tracking(q: Matrix, dq: Matrix, ddq_d: Vector, q0: Vector, delta: Vector, xi_max: float) -> Matrix:
    rows = np.empty((7, len(q0)))
    for i in range(len(q0)):
        xi, dxi, J, dJ, tanh = _joint(q[0, i], dq[0, i], q0[i], delta[i], xi_max)
        xi_d, dxi_d, J_d, dJ_d, _ = _joint(q[1, i], dq[1, i], q0[i], delta[i], xi_max)
        ddxi_d = (ddq_d[i] - dJ_d * dxi_d) / J_d  # from q̈_d = J ξ̈_d + J̇ ξ̇_d
        error, dq_r, ddq_r = xi - xi_d, J * dxi_d, J * ddxi_d + dJ * dxi_d
        for row, value in enumerate((error, dxi - dxi_d, dq_r, ddq_r, J, dJ, 1 + 2 * abs(error * tanh))):
            rows[row, i] = value
    return rows
