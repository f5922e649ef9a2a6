"""The least change of a torque that keeps the feet down, and the joints off their walls.

A change Δτ gives the joints Δq̈ = P Δτ, and the centre of mass Δc̈ = J Δq̈. It costs

    Δτᵀ P Δτ + w |Δc̈ − aim|²_Λ + ε |the part of Δτ that only squeezes the floor|²        Λ = (J P Jᵀ)⁻¹

By the first term alone a wall would act as an end stop does, and throw the robot off its balance. The second has the
other joints make up for that.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..compiled import Matrix, Vector, kernel, times
from ..guard.barrier import Bounds
from .contacts import Rows
from .quadratic import OPEN, Program, minimise
from .reduction import GRAVITY

_UNSQUEEZED = 0.7  # of the squeeze, at most: the rest may be what overcomes the joints' friction
_UNSQUEEZING = 3.0  # Nm of it, for each Nm with which a wall brakes


class Stand(NamedTuple):
    mobility: Matrix  # P
    internal: Matrix  # picks out the part of a torque that only squeezes the floor
    com: Vector  # c
    com_jacobian: Matrix  # J
    edges: Matrix  # the least and the greatest x and y of the soles that carry the robot


class Costs(NamedTuple):
    balance: float  # w
    squeeze: float  # ε, in 1/(kg m²)
    wall: float  # of missing a wall's bound, over that of meeting it as an end stop would


class Capture(NamedTuple):
    """Of the capture point ξ = c + ċ / ω, with ω² = g / c_z. Rates are 1/s."""

    rate: float  # it may near the soles' edge no faster than this times its distance,
    rim: float  # less these metres
    homing: float  # at this rate it is led to their middle,
    gain: float  # with this much more acceleration where the assumed inertia is small,
    reach: float  # but by no more than this times what the walls, as end stops, would do to the centre of mass


def onto_feet(stand: Stand, feet: Rows, room: Bounds, costs: Costs) -> Array:
    """Δτ within `room` that meets `feet`. Zero if there is none."""
    change = minimise(_program(stand, feet, room, np.zeros(2), costs))
    return np.zeros(len(stand.mobility)) if change is None else change


def off_walls(
    stand: Stand, kept: Rows, room: Bounds, walls: Array, bounds: Bounds, aim: Array, costs: Costs
) -> tuple[Array, Array] | None:
    """Δτ, and by how much each of `walls` · Δq̈ then misses its `bounds`. `kept` and `room` do not give way.

    Walls are taken in as they are hit, since most are far. None if the solver fails.
    """
    program, (least, most), reach = _program(stand, kept, room, aim, costs), bounds, walls.dot(stand.mobility)
    taken = (least > 0) | (most < 0)
    while (
        found := minimise(_with_walls(program, walls[taken], reach[taken], least[taken], most[taken], costs.wall))
    ) is not None:
        reached = reach.dot(change := found[: len(program.f)])
        missed = np.maximum(least - reached, reached - most)
        if not (hit := (missed > 0) & ~taken).any():
            return change, missed
        taken |= hit
    return None


def unsqueezing(stand: Stand, walls: Array, bounds: Bounds, net: Array, beyond_bias: Array) -> Array:
    """The Δτ that lets go of some of a wish's squeeze: the more, the harder `walls` brake it. `net` is less the load.

    A balancer that is held back strains every ankle to the edge of its sole. If a correction then took only the motion
    away, the strain would stay, and roll a foot over.
    """
    reach, squeeze = walls.dot(stand.mobility), stand.internal.dot(beyond_bias)
    asked = reach.dot(net)
    braking = (np.maximum(bounds.least - asked, asked - bounds.most) / (reach * walls).sum(axis=1)).max(initial=0)
    return -min(_UNSQUEEZED, _UNSQUEEZING * braking / (abs(squeeze).max() + 1e-9)) * squeeze


@kernel
def no_worse(
    stand: Stand, feet: Rows, pressure: Matrix, room: Bounds, com_speed: Vector, ddq: Vector, capture: Capture
) -> Rows:
    """Neither the feet nor the capture point may be left worse off than both their bounds and the wish have them.

    `ddq` is what the wish gives, and `pressure` has p in x and y, then ∂p/∂τ. ξ̇ is taken both from c̈ and as ω (ξ − p),
    since a swing of the trunk can keep up the first only for a moment. The nearest Δτ in `room` always passes.
    """
    m, omega = len(feet.least), np.sqrt(GRAVITY / max(stand.com[2], 0.1))
    rows, least = np.zeros((m + 8, len(ddq))), np.zeros(m + 8)
    reach, acceleration = stand.com_jacobian @ stand.mobility, times(stand.com_jacobian, ddq)
    rows[:m], least[:m] = feet.rows, feet.least
    for k in range(2):
        point, moving = stand.com[k] + com_speed[k] / omega, com_speed[k] + acceleration[k] / omega
        for side, inward in enumerate((1.0, -1.0)):
            distance = inward * (point - stand.edges[side, k]) - capture.rim
            i = m + 4 * k + 2 * side
            rows[i], rows[i + 1] = inward * reach[k], -inward * omega**2 * pressure[k, 1:]
            least[i] = -omega * (capture.rate * distance + inward * moving)
            least[i + 1] = -omega * (capture.rate * distance + inward * omega * (point - pressure[k, 0]))
    nearest = rows @ np.minimum(np.maximum(room.least, 0), room.most)
    return Rows(rows, np.minimum(np.minimum(least, 0), nearest) - 1e-6)


@kernel
def homing(stand: Stand, walls: Matrix, bounds: Bounds, com_speed: Vector, ddq: Vector, capture: Capture) -> Vector:
    """The Δc̈ that leads the capture point to between the edges. It is zero if no wall bears on the balance."""
    aim, most, omega = np.zeros(2), np.zeros(2), np.sqrt(GRAVITY / max(stand.com[2], 0.1))
    for i in range(len(walls)):
        braking = max(bounds.least[i], 0.0) + min(bounds.most[i], 0.0)
        if braking != 0:
            reach = times(stand.mobility, walls[i])
            stopped = times(stand.com_jacobian, reach) * braking / (reach * walls[i]).sum()
            most = np.maximum(most, capture.reach * np.abs(stopped))
    for k, wished in enumerate(times(stand.com_jacobian, ddq)):
        off = (stand.edges[0, k] + stand.edges[1, k]) / 2 - stand.com[k] - com_speed[k] / omega
        aim[k] = min(max(capture.gain * omega * (capture.homing * off - com_speed[k]) - wished, -most[k]), most[k])
    return aim


@kernel
def _program(stand: Stand, kept: Rows, room: Bounds, aim: Vector, costs: Costs) -> Program:
    reach = stand.com_jacobian @ stand.mobility
    balance = costs.balance * np.linalg.inv(reach @ stand.com_jacobian.T) @ reach
    H = stand.mobility + reach.T @ balance + costs.squeeze * (stand.internal.T @ stand.internal)
    most = np.concatenate((room.most, np.full(len(kept.least), OPEN)))
    return Program(H, -times(balance.T, aim), kept.rows, np.concatenate((room.least, kept.least)), most)


@kernel
def _with_walls(p: Program, walls: Matrix, reach: Matrix, least: Vector, most: Vector, cost: float) -> Program:
    """Adds the rows `reach`, which are `walls` P, each with an unknown for how far it is missed."""
    n, m, k = len(p.f), len(walls), len(p.rows)
    H, f, rows = np.zeros((n + m, n + m)), np.zeros(n + m), np.zeros((k + m, n + m))
    H[:n, :n], f[:n], rows[:k, :n], rows[k:, :n] = p.H, p.f, p.rows, reach
    for i in range(m):
        H[n + i, n + i], rows[k + i, n + i] = cost / (reach[i] * walls[i]).sum(), -1.0
    low = np.concatenate((p.least[:n], np.full(m, -OPEN), p.least[n:], least))
    return Program(H, f, rows, low, np.concatenate((p.most[:n], np.full(m, OPEN), p.most[n:], most)))
