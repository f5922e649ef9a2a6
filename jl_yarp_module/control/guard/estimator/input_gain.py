"""An estimate of how strongly each geared drive answers a change of torque, to scale the assumed inertia by."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from ...arrays import Array
from ...compiled import Matrix, Records, Vector, fields, kernel, records, times
from ...joints import Joints
from ..tuning import Adaptation, Tuning
from .band_pass import SIGNAL, Band, Signals, band, band_passed, settle
from .observer import Estimates, Observer, torque_shares

_CHATTER = 0.5  # of max_torque: the change in a tick that counts as much as the prior
_JOINT = fields(
    "loop_gain", "uu", "uy", "prior", "u", "y", "quick_uu", "quick_uy", "quick_prior", "scale", "most_scale"
)
_Joints = Annotated[Records, 1, _JOINT]


class _Rates(NamedTuple):
    keeping: float
    quick_keeping: float
    growth: float
    least_scale: float


class InputGain:
    """The guard's loop has the gain ρ = I b, where b is the acceleration for each Nm of a quick change of torque.

    Among real drives b varies twentyfold, and no one I suits them all. So ρ is measured, from sums that fade:

        ρ = (Σ |u y| + ρ₀ ε) / (Σ u² + ε)      u = τ − bias, after its delay        y = I q̈

    and I is scaled by ρ₀ / ρ. Both signals are band-passed, so that a push or friction hardly shows, and their sign
    is dropped, so that an unknown delay does not either. A joint at rest gives no evidence, and its scale returns to 1.
    The scale falls at once, but rises slowly.

    A motor on a cable is far lighter from tick to tick than it is in that band, and would chatter. So ρ is also
    measured on the changes of u and y in a tick, and the greater counts.
    """

    def __init__(self, tuning: Tuning, adaptation: Adaptation, joints: Joints, observer: Observer) -> None:
        T, R, n = tuning.period, tuning.reaction, len(joints.names)
        fading = -math.expm1(-T / adaptation.memory)
        growth = 2 ** (T / adaptation.doubling)
        self._rates = _Rates(1 - fading, math.exp(-T / (10 * R)), growth, adaptation.least_scale)
        prior = (adaptation.evidence * joints.max_torque) ** 2 / fading
        # Joints that share motors have one motion that is far lighter than the rest, and that ρ does not show.
        most = np.where(tuning.drives.shared, 1, adaptation.most_scale)
        self._free = np.where(tuning.drives.shared, adaptation.shared_loop_gain, adaptation.loop_gain)
        self._fenced = adaptation.fenced_loop_gain
        self._first = records(
            _JOINT,
            n,
            loop_gain=self._free,
            prior=prior,
            quick_prior=(_CHATTER * joints.max_torque) ** 2,
            scale=1,
            most_scale=most,
        )
        self._observer, self._rotors = observer, tuning.drives.rotors
        self._band = band(tuning)
        self._shares = torque_shares(tuning, 0.2 * R)
        self._joints, self._signals = self._first.copy(), np.zeros((2, n), SIGNAL)

    def set_widths(self, widths: Array) -> None:
        """Of each joint's room, from 0 in a narrow fence to 1."""
        fenced, free = self._fenced, self._free
        self._first["loop_gain"] = self._joints["loop_gain"] = fenced + widths * (free - fenced)

    def reset(self) -> None:
        """After the observer's."""
        self._joints[:], self._signals[:] = self._first, 0
        self._joints["u"] = -self._observer.estimates["d"]
        settle(self._signals[0], self._joints["u"])

    def corrected(self, inertia: Array, M: Array, dq: Array, dt: float) -> Array:
        """`inertia`, as this sample corrects it. Call it before the observer's `update`."""
        observer = self._observer
        return _scaled(
            self._joints, self._signals, self._band, self._rates, inertia, M, self._rotors,
            dq, dt, observer.estimates, observer.sent, self._shares,
        )  # fmt: skip


@kernel
def _learn(joints: _Joints, signals: Signals, band: Band, r: _Rates, efforts: Vector, answers: Vector) -> None:
    for i, joint in enumerate(joints):
        u = band_passed(signals[0, i], band, efforts[i])
        y = band_passed(signals[1, i], band, answers[i])
        joint.uu, joint.uy = r.keeping * joint.uu + u * u, r.keeping * joint.uy + abs(u * y)
        relative = (joint.uy / joint.loop_gain + joint.prior) / (joint.uu + joint.prior)  # ρ / ρ₀
        u, y, joint.u, joint.y = efforts[i] - joint.u, answers[i] - joint.y, efforts[i], answers[i]
        joint.quick_uu = r.quick_keeping * joint.quick_uu + u * u
        joint.quick_uy = r.quick_keeping * joint.quick_uy + abs(u * y)
        relative = max(relative, joint.quick_uy / joint.loop_gain / (joint.quick_uu + joint.quick_prior))
        joint.scale = min(max(1 / max(relative, 1 / joint.most_scale), r.least_scale), r.growth * joint.scale)


@kernel
def _scaled(
    joints: _Joints,
    signals: Signals,
    band: Band,
    rates: _Rates,
    inertia: Matrix,
    M: Matrix,
    rotors: Matrix,
    dq: Vector,
    dt: float,
    last: Estimates,
    sent: Matrix,
    shares: Vector,
) -> Matrix:
    n = len(dq)
    if dt:
        # y is taken through the whole inertia, so that what one joint does to another is not that one's answer.
        efforts, answers = times(sent.T, shares), np.zeros(n)
        for i in range(n):
            for j in range(n):
                answers[i] += (M[i, j] + rotors[i, j]) * (dq[j] - last[j].dq) / dt
            answers[i] *= inertia[i, i] / (M[i, i] + rotors[i, i])
            efforts[i] -= last[i].bias
        _learn(joints, signals, band, rates, efforts, answers)
    root, scaled = np.sqrt(joints["scale"]), np.empty((n, n))
    for i in range(n):
        for j in range(n):
            scaled[i, j] = inertia[i, j] * (root[i] * root[j])
    return scaled
