"""How close each motor is to the firmware's overload fault."""

import numpy as np

from ...config import Config
from ...control.arrays import Array
from ...robot.interface import State

_TIME_AT_PEAK = 10.0  # s
_WARN_AT = 0.05
_INTERVAL = 0.05  # s: heat builds slowly, so most ticks can skip it


class Heat:
    """The firmware sums τ² − nominal² over time, and drops the joint at the sum that 10 s of peak torque give.

    This follows that sum from the measured torque, for the motors whose ratings the profile knows. It is an estimate:
    friction is left out, and so is whatever happened before the module began.
    """

    def __init__(self, config: Config) -> None:
        motors = {name: config.robot_profile.motor(name) for name in config.joints}
        rated = {
            name: (m.nominal_torque, m.peak_torque) for name, m in motors.items() if m.nominal_torque and m.peak_torque
        }
        self._names, self._slots = list(rated), [list(motors).index(name) for name in rated]
        self._nominal, peak = np.array(list(rated.values())).reshape(-1, 2).T
        self._limit = _TIME_AT_PEAK * (peak**2 - self._nominal**2)
        self._shares, self._t = np.zeros(len(rated)), 0.0
        self.share = 0.0  # of the way to the fault, for the hottest motor
        self.warning: str | None = None

    def update(self, t: float, state: State, sent: Array | None) -> None:
        """`sent` stands in where the boards measure nothing."""
        if t - self._t < _INTERVAL or not self._names:
            return
        torque = np.where(np.isfinite(state.torque), state.torque, 0.0 if sent is None else sent)[self._slots]
        rates = (torque**2 - self._nominal**2) / self._limit
        self._shares, self._t = (self._shares + rates * (t - self._t)).clip(0, 1), t
        self.share = float(self._shares.max())
        hot = np.flatnonzero(self._shares >= _WARN_AT).tolist()
        self.warning = "; ".join(self._describe(i, rates[i]) for i in hot) or None

    def _describe(self, i: int, rate: float) -> str:
        text = f"{self._names[i]} is {self._shares[i] // 0.05 * 5:.0f}% of the way to the firmware's overload fault"
        if rate <= 0:
            return f"{text}, and cooling"
        return f"{text}, which would drop it. Bring its torque below the nominal {self._nominal[i]:g} Nm"
