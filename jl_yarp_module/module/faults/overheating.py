"""How close each motor is to the firmware's overload fault."""

import numpy as np

from ...config import Config
from ...control.arrays import Array
from ...description.motors import DriveFigures, drive_figures, motor_drive, motors_to_joints
from ...robot.interface import State

_TIME_AT_PEAK = 10.0  # s
_WARN_AT = 0.05
_LIKELY_CAUSE = 0.3  # a few Nm of unknown friction can hide the rest
_INTERVAL = 0.05  # s: heat builds slowly, so most ticks can skip it
_MOVING = 0.03  # rad/s: more than a speed's noise


class Heat:
    """The firmware sums τ² − nominal² over time, and drops the joint at the sum that 10 s of peak torque give.

    This follows that sum for the motors whose ratings the profile knows. No current is measured, so a motor's τ is the
    greater of two estimates: the measured torque with friction added, and what its torque loop asks for.
    It knows nothing of what happened before the module began.
    """

    def __init__(self, config: Config) -> None:
        self._names = names = list(config.joints)
        figures = [drive_figures(config, name, motor_drive(config, name)) for name in names]
        self._figures = DriveFigures(*np.array(figures).T)  # each field is a vector
        self._geared, self._matrix = config.geared, motors_to_joints(config)
        self._inverse = np.linalg.pinv(self._matrix)
        self._nominal, self._limit = np.zeros(len(names)), np.full(len(names), np.inf)
        for i, motor in enumerate(map(config.robot_profile.motor, names)):
            if motor.nominal_torque and motor.peak_torque and motor.peak_torque > motor.nominal_torque:
                self._nominal[i] = motor.nominal_torque
                self._limit[i] = _TIME_AT_PEAK * (motor.peak_torque**2 - motor.nominal_torque**2)
        self._rated = bool(self._nominal.any())
        self._shares, self._t = np.zeros(len(names)), 0.0
        self.share = 0.0  # of the way to the fault, for the hottest motor
        self.warning: str | None = None

    def update(self, t: float, state: State, sent: Array | None) -> None:
        """`sent` is the torque reference, or None out of torque mode."""
        if t - self._t < _INTERVAL or not self._rated:
            return
        rates = (self._motor_torque(state, sent) ** 2 - self._nominal**2) / self._limit
        self._shares, self._t = (self._shares + rates * (t - self._t)).clip(0, 1), t
        self.share = float(self._shares.max())
        hot = np.flatnonzero(self._shares >= _WARN_AT).tolist()
        self.warning = "; ".join(self._describe(i, rates[i]) for i in hot) or None

    def likely_cause(self, name: str) -> str | None:
        """Of a hardware fault of this joint, if its motor is hot."""
        i = self._names.index(name)
        if self._shares[i] < _LIKELY_CAUSE:
            return None
        return (
            f"Its motor has worked above its nominal {self._nominal[i]:.3g} Nm, so the likely cause is the "
            "firmware's overload protection. Let it cool"
        )

    def _motor_torque(self, state: State, sent: Array | None) -> Array:
        f = self._figures
        measured = np.where(np.isfinite(state.torque), state.torque, 0.0 if sent is None else sent) @ self._matrix
        torque = abs(measured)
        if self._geared:
            speed = self._inverse @ np.nan_to_num(state.dq)
            torque = abs(measured + f.viscous * speed + f.coulomb * np.sign(speed) * (abs(speed) > _MOVING))
            if sent is not None:
                reference = sent @ self._matrix
                feedback = np.clip(f.loop_gain * (reference - measured), -f.feedback_cap, f.feedback_cap)
                asked = np.clip(f.feedforward * reference + feedback, -f.output_cap, f.output_cap)
                torque = np.maximum(torque, abs(f.motor_gain * asked - f.back_emf * speed))
        return np.minimum(torque, f.peak_torque)

    def _describe(self, i: int, rate: float) -> str:
        text = f"{self._names[i]} is {self._shares[i] // 0.05 * 5:.0f}% of the way to the firmware's overload fault"
        if rate <= 0:
            return f"{text}, and cooling"
        return f"{text}, which would drop it. Bring its torque below the nominal {self._nominal[i]:.3g} Nm"
