"""What lies between a motor and its link, from how far the two move apart."""

from typing import NamedTuple

import numpy as np

from .trace import Trace

_DRIFT = 2.0  # s between the knots of a line that takes up the drift of a summed speed
_LEAST_STRETCH = 0.002  # rad rms
_LEAST_SLACK = 0.01  # rad: less does not spoil the figure for stiffness
_TAUT = 0.25  # of the load's standard deviation: under less than this a link may be anywhere within its slack


class Cable(NamedTuple):
    stiffness: float | None  # Nm/rad; None where slack hides it, or the load varied too little
    damping: float
    slack: float  # rad, from one side to the other; 0 where the load kept to one side


def measure_cable(trace: Trace, inertia_scale: float, gravity_scale: float) -> Cable | None:
    """Least squares on x = f / K − D ḟ / K² + slack sign(f) / 2 + drift, for the wind-up x and the load f."""
    if not trace.wind_up.any():
        return None
    t, load = trace.t, inertia_scale * trace.inertial + gravity_scale * trace.weight
    knots = np.linspace(0, t[-1], round(t[-1] / _DRIFT) + 2)
    drift = [np.interp(t, knots, heights) for heights in np.eye(len(knots))]
    # The position takes up an error in the speed's scale.
    terms = np.column_stack((load, -np.gradient(load, t), np.sign(load) / 2, trace.q, *drift))
    taut = abs(load) > _TAUT * load.std()
    x = np.linalg.lstsq(terms[taut], trace.wind_up[taut], rcond=None)[0]
    compliance, delayed, slack = x[:3].tolist()
    both_sides = min(np.mean(load[taut] > 0), np.mean(load[taut] < 0)) > 0.02
    if both_sides and slack > _LEAST_SLACK:  # a link that rattles is seldom taut, so its range says more
        return Cable(None, 0.0, float(np.ptp(np.percentile(trace.wind_up - terms[:, 3:] @ x[3:], [1, 99]))))
    if compliance * load.std() < _LEAST_STRETCH:
        return Cable(None, 0.0, 0.0)
    return Cable(1 / compliance, max(delayed, 0) / compliance**2, 0.0)
