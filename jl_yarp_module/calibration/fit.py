"""Fits each joint's drive to its motion, and checks the fit on motion that it has not seen."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from ..config import Config
from ..control.arrays import Array
from ..control.controller import Controller
from ..description.calibration import Calibration, MeasuredDrive
from ..description.motors import drive_figures
from ..errors import ConfigError, RobotError
from .complaints import complaint, slow_friction
from .joint_model import Parameters, predict
from .plan import WAVES
from .trace import Columns, Trace, trace

POOR = 0.35  # the unexplained part of the unseen motion's speed, as a share of its rms
_SPEED_SCATTER, _TORQUE_SCATTER = 0.03, 0.1  # rad/s and Nm: what a good fit leaves of each sample
_ALIKE = 5  # neighbouring samples are not independent, so this many count as one
_INERTIA_SPAN = (0.5, 2.0)  # of an ideal drive's links, over the model's


class Prior(NamedTuple):
    """What is believed beforehand. It settles only what the motion cannot tell."""

    usual: float
    spread: float
    least: float
    most: float


@dataclass(frozen=True)
class JointFit:
    trace: Trace
    parameters: Parameters
    predicted: Array  # the speed
    unseen: NDArray[np.bool_]  # the samples that were not fitted to
    noise: tuple[float, float]  # of position and speed

    @property
    def drive(self) -> MeasuredDrive:
        values = self.parameters._asdict()
        return MeasuredDrive(**{key: _rounded(values[key]) for key in MeasuredDrive.model_fields})

    @property
    def apparent_inertia(self) -> float:
        """Torque reference over acceleration, in the short term."""
        links = self.parameters.inertia_scale * self.trace.inertia.mean()
        return (links + self.parameters.rotor_inertia) / self.drive.short_term_gain

    @property
    def unexplained(self) -> float:
        speed, error = self.trace.dq[self.unseen], (self.trace.dq - self.predicted)[self.unseen]
        return float(np.sqrt(max(np.mean(error**2) - self.noise[1] ** 2, 0) / np.mean(speed**2)))


def fit_all(controller: Controller, columns: Columns) -> list[JointFit]:
    """Raises `RobotError` for a fault of the robot or the model, and for a poor fit."""
    fits, config = [], controller.config
    for index, (name, begins) in enumerate(zip(controller.joints.names, _beginnings(controller, columns), strict=True)):
        since = columns["time"] - begins
        ours = (since >= 0) & (since < sum(wave.seconds for wave in WAVES))
        swing = trace(controller, {key: x[ours & (since < WAVES[0].seconds)] for key, x in columns.items()}, index)
        if text := complaint(config, controller.joints, swing):
            raise RobotError(text)
        fits.append(fit := _fit(config, trace(controller, {key: x[ours] for key, x in columns.items()}, index)))
        if not fit.unexplained < POOR:
            raise RobotError(
                f"{name}: the fit is poor; it misses {fit.unexplained:.0%} of the motion that checks it. Let nothing "
                "touch the limb, check that 'drive' is right, and calibrate again"
            )
        if not _INERTIA_SPAN[0] < (scale := fit.parameters.inertia_scale) < _INERTIA_SPAN[1]:
            raise RobotError(
                f"{name} shows {scale:.2g} times the model's inertia. Set 'model' to this robot's, and 'drive' to "
                "geared if it has gearboxes"
            )
    return fits


def summarise(fits: list[JointFit]) -> Calibration:
    loads = [np.mean(fit.trace.weight**2) + 1e-9 for fit in fits]
    position_noise, speed_noise = np.max([fit.noise for fit in fits], axis=0)
    return Calibration(
        joints={fit.trace.name: fit.drive for fit in fits},
        delay=round(float(np.median([fit.parameters.delay for fit in fits])), 4),
        position_noise=_rounded(position_noise),
        speed_noise=_rounded(speed_noise),
        gravity_scale=_rounded(np.average([fit.parameters.gravity_scale for fit in fits], weights=loads)),
    )


def _fit(config: Config, trace: Trace) -> JointFit:
    priors = _priors(config, trace.name)
    usual, spread, least, most = np.array(list(priors.values())).T
    ideal = Parameters(config.joints[trace.name].rotor_inertia, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.06)
    seen = trace.t < sum(wave.seconds for wave in WAVES[:-1])
    sensed = config.geared and bool(np.isfinite(trace.measured).all() and np.ptp(trace.measured) > 0)

    def parameters(x: Array) -> Parameters:
        return ideal._replace(**dict(zip(priors, (usual + spread * x).tolist(), strict=True)))

    def residuals(x: Array) -> Array:
        speed, estimate = predict(trace, parameters(x))
        errors = [(speed - trace.dq)[seen] / _SPEED_SCATTER]
        errors += [(estimate - trace.measured)[seen] / _TORQUE_SCATTER] if sensed else []
        return np.concatenate((np.concatenate(errors) / np.sqrt(_ALIKE), x))

    # Friction decides much, and may be anything from a tenth of the usual to all of it. So start from a rough one.
    gain = priors["motor_gain"].usual * (1 + priors["loop_gain"].usual) if config.geared else 1.0
    rough = dict(zip(("viscous", "coulomb"), gain * np.array(slow_friction(trace)[:2]), strict=True))
    start = np.array([max(rough.get(key, prior.usual), prior.least + 1e-6) for key, prior in priors.items()])
    bounds = (least - usual) / spread, (most - usual) / spread
    best = parameters(least_squares(residuals, (start - usual) / spread, bounds=bounds, ftol=1e-4).x)
    slow = trace.t < WAVES[0].seconds
    return JointFit(trace, best, predict(trace, best)[0], ~seen, (_noise(trace.q[slow]), _noise(trace.dq[slow])))


def _priors(config: Config, name: str) -> dict[str, Prior]:
    common = {"gravity_scale": Prior(1, 0.1, 0.3, 3), "delay": Prior(0.011, 0.008, 0, 0.08)}
    if not config.geared:
        friction = {"viscous": Prior(1, 2, 0, np.inf), "coulomb": Prior(0.2, 1, 0, np.inf)}
        return common | friction | {"inertia_scale": Prior(1, 0.3, 0.1, 100)}
    usual = drive_figures(config, name)
    viscous, coulomb = max(usual.back_emf + usual.viscous, 0.01), max(usual.coulomb, 0.01)
    return common | {
        "rotor_inertia": Prior(0.85 * usual.rotor_inertia + 1e-5, 0.2 * usual.rotor_inertia + 1e-5, 0, np.inf),
        "motor_gain": Prior(1.05, 0.2, 0.3, 3),
        "loop_gain": Prior(0.8, 0.6, 0, 5),
        "viscous": Prior(viscous, viscous, 0, np.inf),
        "coulomb": Prior(coulomb, coulomb, 0, np.inf),
        "estimate_offset": Prior(0, 0.02 * usual.peak_torque, -np.inf, np.inf),
        "inertia_scale": Prior(1, 0.1, 0.3, 3),
        "estimate_lag": Prior(0.065, 0.015, 0.01, 0.3),
    }


def _beginnings(controller: Controller, columns: Columns) -> list[float]:
    """When each joint's turn began: a moment before its reference first moved."""
    found = []
    for name, reference in zip(controller.joints.names, columns["ref"].T, strict=True):
        moved = np.flatnonzero(abs(reference - reference[0]) > 0.2 * np.ptp(reference))
        began = columns["time"][moved[0]] - 0.6 if len(moved) else np.inf
        if began + sum(wave.seconds for wave in WAVES) > columns["time"][-1] + 1:
            raise ConfigError(f"the recording holds no whole calibration of {name}")
        found.append(began)
    return found


def _noise(x: Array) -> float:
    """The standard deviation of white noise on a smooth signal, from its third differences."""
    return float(np.diff(x, 3).std() / np.sqrt(20))


def _rounded(value: float) -> float:
    return float(f"{round(value, 6):.3g}")
