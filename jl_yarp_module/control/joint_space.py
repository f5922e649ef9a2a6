"""The paper's parametrization of the space between the limits."""

from typing import NamedTuple

import numpy as np

from .arrays import Array, any_of

# A few roundings short of 1, so that a joint exactly on a limit counts as on it.
_EDGE = 1 - 1e-14


class Point(NamedTuple):
    """A position and a velocity, in ξ. J and J̇ are diagonal, and kept as vectors."""

    xi: Array
    dxi: Array
    J: Array
    dJ: Array
    tanh: Array


class JointSpace:
    """q = δ tanh ξ + q₀, where q₀ is the middle of each range and δ half its width.

    J = ∂q/∂ξ = δ sech² ξ, so q̇ = J ξ̇ and J̇ = −2 tanh ξ · q̇.
    """

    def __init__(self, low: Array, high: Array, xi_max: float = 100.0) -> None:
        self.low, self.high, self.xi_max = low, high, xi_max
        self.q0, self.delta = (high + low) / 2, (high - low) / 2
        self._q0, self._delta = np.array((self.q0, self.q0)), np.array((self.delta, self.delta))
        self._unsaturated = np.full_like(self._q0, min(_EDGE, np.tanh(xi_max)))
        self._minus_two = np.full_like(self._q0, -2.0)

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
        return self.points(np.array((q, q)), np.array((dq, dq)))[0]

    def points(self, q: Array, dq: Array) -> tuple[Point, Point]:
        """Two points for the cost of one: row 0 of `q` and `dq`, and row 1."""
        offset = q - self._q0
        tanh = offset / self._delta
        if any_of(abs(tanh) >= self._unsaturated):
            return self._saturated_point(q[0], dq[0]), self._saturated_point(q[1], dq[1])
        xi, J, dJ = np.arctanh(tanh), self._delta - offset * tanh, self._minus_two * tanh * dq
        dxi = dq / J
        return Point(xi[0], dxi[0], J[0], dJ[0], tanh[0]), Point(xi[1], dxi[1], J[1], dJ[1], tanh[1])

    def _saturated_point(self, q: Array, dq: Array) -> Point:
        """On or past a limit ξ is ±xi_max and stands still, so that feedback can only point inward."""
        side = self.outside(q)
        inside = np.arctanh(((q - self.q0) / self.delta).clip(-_EDGE, _EDGE))
        xi = np.where(side, side * self.xi_max, inside.clip(-self.xi_max, self.xi_max))
        dq = np.where(side, 0.0, dq)
        J = self.delta / np.cosh(xi) ** 2  # 1 − tanh² ξ would be exactly 0 here
        return Point(xi, dq / J, J, -2 * np.tanh(xi) * dq, np.tanh(xi))
