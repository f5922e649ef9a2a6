"""The control barrier function of one wall: how fast it may be neared, and the acceleration that keeps to that.

x is the distance to the wall in radians, and v the speed toward it. The barrier is h = V(x) − v, and the bound

    v̇ ≤ k (V − v) − V′ v⁺ − spring − drift

is ḣ ≥ −k h, with two more terms that only lower it. `Approach` has the constants.
"""

from typing import Annotated, Any

import numpy as np

from ...compiled import Records, fields, kernel
from ..tuning import Approach

APPROACH = fields(*Approach._fields)  # a record is passed to a kernel far faster than a named tuple
Approaches = Annotated[Records, 1, APPROACH]
_Approach = Annotated[Any, 0, APPROACH]


@kernel
def _between(fenced: float, free: float, width: float) -> float:
    return fenced + width * (free - fenced)


@kernel
def stopping_speed(x: float, A: float, phi: float, a: _Approach) -> tuple[float, float]:
    """V(x), from which a deceleration of A still stops the joint, and its slope V′.

        V = 2 z / (1 + √(1 + 2 λ z / A))        z = λ₀ x + φ (λ − λ₀) (x − x₀)⁺

    V is λ₀ x at the wall, rises at the rate λ beyond x₀, and is √(2 A x) far out. φ is 1, or less after a rebound.
    """
    beyond = max(x - a.creep_zone, 0)
    extra_rate = phi * (a.rate - a.creep_rate) if beyond else 0
    z = a.creep_rate * x + extra_rate * beyond
    root = np.sqrt(1 + 2 * a.rate * max(z, 0) / A)
    return 2 * z / (1 + root), (a.creep_rate + extra_rate) / root


@kernel
def overspeed(x: float, v: float, A: float, a: _Approach) -> float:
    """By how much a joint has outrun the barrier at φ = 1, and more than is usual."""
    return v - max(stopping_speed(x, A, 1.0, a)[0], 0) - a.least_overspeed


@kernel
def _gain_below(x: float, v: float, a: _Approach) -> float:
    """k while v < V. It grows with the distance, and in retreat, so that harmless torques pass."""
    growth = a.gain_below_per_distance + a.gain_below_per_retreat * max(-v, 0)
    return min(a.gain_below + growth * max(x - a.creep_zone, 0), a.max_gain_below)


@kernel
def _gain_above(x: float, excess: float, a: _Approach) -> float:
    """k while v = V + excess. It stops a push within the standoff, and falls so as not to throw a fast joint back.

    It falls with the distance too: there is time then, and a kick would throw the other joints.
    """
    gain = (a.gain_above + a.gain_above_per_excess * excess) / (1 + excess / a.halving_excess)
    return min(gain, max(a.gain_above / (1 + max(x, 0) / a.creep_zone), a.far_gain))


@kernel
def _spring(x: float, v: float, gain: float, width: float, a: _Approach) -> float:
    """Acts past the wall, until the joint comes back at `return_speed`."""
    stiffness = a.spring * _between(a.fenced_spring, 1, width)
    return min(stiffness * min(x, 0) ** 2, gain * max(v + a.return_speed, 0))


@kernel
def _drift(x: float, v: float, drift: float, width: float, a: _Approach) -> float:
    """Meets a growing push early. Not in retreat, whose friction looks like a push and would feed it."""
    if v <= a.min_approach_speed:
        return 0.0
    nearness = min(max(1 - x / a.drift_zone, 0), 1)
    return a.drift_gain * max(drift, 0) * nearness * _between(a.fenced_drift, 1, width)


@kernel
def toward_wall(
    x: float, v: float, noise: float, A: float, drift: float, shaking: float, rebound: float, width: float, a: _Approach
) -> float:
    """The bound on v̇, in rad/s².

    `drift` is the acceleration that the disturbance has just added, and `shaking` how much nearer the wall is taken to
    be. `rebound` is the speed with which it last threw the joint back. `width` falls from 1 to 0 as the opposite wall
    comes near, and softens this one. So does a rebound, or a fast joint would be thrown from wall to wall.
    """
    x, sprung = x - shaking, x - a.shaken_spring * shaking
    phi, width = 1 / (1 + rebound / a.halving_rebound), width / (1 + rebound / a.fencing_rebound)
    V, slope = stopping_speed(x, A, phi, a)
    excess = max(v - V - a.speed_noise - noise, 0)
    max_gain = _between(a.fenced_gain, a.max_gain, width)
    gain = _gain_below(x, v, a)
    below, retreat = min(phi * gain, max_gain), min(gain, max_gain)
    above = min(_gain_above(x, excess, a), max_gain)
    barrier = below * (V - v + excess) - above * excess - slope * max(v, 0)
    barrier += (retreat - below) * max(min(-v, V - v), 0)  # a rebound is no reason to keep the joint flying off
    return barrier - _spring(sprung, v, above, width, a) - _drift(x, v - noise, drift, width, a)


@kernel
def damped(bound: float, x: float, v: float, jerk: float, rebound: float, alone: bool, a: _Approach) -> float:
    """`bound`, less c times the rise of v̇, while the joint bounces: its board's own loop may then be ringing.

    The observer sums the bound, so k acts as a spring. Being late, that feeds the ringing. This term acts as an
    inertia, which damps it when as late. At a wall that is `alone`, the bound stays under the theorem's ceiling.
    """
    wanted = bound - a.jerk_gain * jerk * rebound / (rebound + a.ringing_rebound)
    slack = stopping_speed(x, a.max_deceleration, 1.0, a)[0] - v
    ceiling = slack * (a.max_gain_below if slack >= 0 else a.far_gain)
    return min(wanted, max(bound, ceiling)) if alone else wanted
