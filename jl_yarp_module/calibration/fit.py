"""Fits each joint's drive to its motion, and checks the fit on motion that it has not seen."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import OptimizeResult, least_squares

from ..config import Config
from ..control.arrays import Array
from ..control.compiled import Records
from ..control.controller import Controller
from ..description.calibration import Calibration, MeasuredDrive
from ..errors import ConfigError, RobotError
from .cable import Cable, measure_cable
from .complaints import complaint, slow_friction
from .drive_model import MOTOR, DriveModel, Shared
from .plan import WAVES
from .priors import CAPS, motor_priors, shared_priors
from .trace import Columns, Trace, traces

POOR = 0.35  # the unexplained part of the unseen motion's speed, as a share of its rms
_SCATTER = np.reshape((0.03, 0.1), (2, 1, 1))  # rad/s and Nm: what a fit is expected to leave of each sample
_LEAST_SCATTER = _SCATTER / 5
_ALIKE = 5  # neighbouring samples are not independent, so this many count as one
_INERTIA_SPAN = (0.5, 2.0)  # of an ideal drive's links, over the model's
_SLOWEST_INTEGRAL = 0.1  # 1/s: a smaller gain cannot be told from none
_MISFIT = 1.5  # times the noise
_LOW_CAPS = 0.5  # of the usual ones
_MOST_SLACK = 1.5  # degrees
_TURN = sum(wave.seconds for wave in WAVES)
_FITTED = _TURN - WAVES[-1].seconds


@dataclass(frozen=True)
class JointFit:
    trace: Trace  # of the joint's own turn
    drive: MeasuredDrive
    shared: Shared
    cable: Cable | None
    coupled: bool  # whether `drive` is one motor of a coupled set
    apparent_inertia: float  # torque reference over acceleration, in the short term
    predicted: Array  # the speed

    @property
    def unseen(self) -> NDArray[np.bool_]:
        """The samples that were not fitted to."""
        return self.trace.t >= _FITTED

    @property
    def noise(self) -> tuple[float, float]:
        """Of position and speed."""
        slow = self.trace.t < WAVES[0].seconds
        return _noise(self.trace.q[slow]), _noise(self.trace.dq[slow])

    @property
    def unexplained(self) -> float:
        speed, error = self.trace.dq[self.unseen], (self.trace.dq - self.predicted)[self.unseen]
        return float(np.sqrt(max(np.mean(error**2) - self.noise[1] ** 2, 0) / np.mean(speed**2)))


def fit_all(controller: Controller, columns: Columns) -> list[JointFit]:
    """Raises `RobotError` for a fault of the robot or the model, and for a poor fit."""
    fits, config, names = {}, controller.config, controller.joints.names
    beginnings = np.array(_beginnings(controller, columns))
    for group, coupling in _groups(config):
        indices = [names.index(name) for name in group]
        ours = (columns["time"] >= beginnings[indices].min()) & (columns["time"] < beginnings[indices].max() + _TURN)
        whole = traces(controller, {key: x[ours] for key, x in columns.items()}, indices)
        since = whole[0].t[:, None] + columns["time"][ours].min() - beginnings[indices]
        for trace, clock in zip(whole, since.T, strict=True):
            if text := complaint(config, controller.joints, trace.during((clock >= 0) & (clock < WAVES[0].seconds))):
                raise RobotError(text)
        for fit in _fit(config, whole, coupling, since):
            _judge(fit, controller.joints.degree[names.index(fit.trace.name)])
            fits[fit.trace.name] = fit
    return [fits[name] for name in names]


def summarise(fits: list[JointFit]) -> Calibration:
    loads = [np.mean(fit.trace.weight**2) + 1e-9 for fit in fits]
    position_noise, speed_noise = np.max([fit.noise for fit in fits], axis=0)
    return Calibration(
        joints={fit.trace.name: fit.drive for fit in fits},
        coupled=any(fit.coupled for fit in fits),
        delay=round(float(np.median([fit.shared.delay for fit in fits])), 4),
        position_noise=_rounded(position_noise),
        speed_noise=_rounded(speed_noise),
        gravity_scale=_rounded(np.average([fit.shared.gravity_scale for fit in fits], weights=loads)),
    )


def _groups(config: Config) -> list[tuple[list[str], Array]]:
    """The joints that are fitted together, with C in q̇ = C θ̇. Part of a set does not show its motors apart."""
    names = config.joints.keys()
    sets = [one for one in config.robot_profile.couplings if config.geared and names & one.joints]
    sets = sets if all(names >= set(one.joints) for one in sets) else []
    alone = [name for name in names if not any(name in one.joints for one in sets)]
    return [(one.joints, np.array(one.matrix)) for one in sets] + [([name], np.eye(1)) for name in alone]


def _judge(fit: JointFit, degree: float) -> None:
    name = fit.trace.name
    if fit.cable and (slack := fit.cable.slack / degree) > _MOST_SLACK:
        raise RobotError(
            f"{name} has about {slack:.1f}° of slack between its motor and its link, where it moves with nothing to "
            "stop it. Tighten its cable, or mend the backlash of its gear"
        )
    if not fit.unexplained < POOR:
        raise RobotError(
            f"{name}: the fit is poor; it misses {fit.unexplained:.0%} of the motion that checks it. Let nothing "
            "touch the limb, check that 'drive' and 'profile' are right, and calibrate again"
            + (". Its cable is elastic or slack, which may be the cause: check its tension" if fit.cable else "")
        )
    if not _INERTIA_SPAN[0] < (scale := fit.shared.inertia_scale) < _INERTIA_SPAN[1]:
        raise RobotError(
            f"{name} shows {scale:.2g} times the model's inertia. Set 'model' to this robot's, and 'drive' to "
            "geared if it has gearboxes"
        )


def _fit(config: Config, whole: list[Trace], coupling: Array, since: Array) -> list[JointFit]:
    """`since` is the time from the beginning of each joint's turn, at each sample."""
    turns = ((since >= 0) & (since < _TURN)).T
    own = [trace.during(turn) for trace, turn in zip(whole, turns, strict=True)]
    model, seen = DriveModel(whole, coupling), np.logical_or.reduce((since >= 0) & (since < _FITTED), axis=1)
    motors, shared = _best(config, model, whole, seen)
    speed, to_motors = model.predict(motors, shared)[0], np.linalg.inv(coupling)
    motors["estimate_offset"] = motors["estimate_offset"] @ to_motors  # the simulator has it by joint
    links = shared.inertia_scale * np.array([trace.inertia.mean(axis=0) for trace in own])
    gains = motors["motor_gain"] * (motors["feedforward"] + motors["loop_gain"])
    apparent = (to_motors.T / gains) @ (coupling.T @ links + motors["rotor_inertia"][:, None] * to_motors)
    fits = []
    for i, (trace, motor) in enumerate(zip(own, motors, strict=True)):
        cable = measure_cable(trace, shared.inertia_scale, shared.gravity_scale)
        drive = _drive(motor, shared, cable)
        fits.append(JointFit(trace, drive, shared, cable, len(own) > 1, apparent[i, i], speed[turns[i], i]))
    return fits


def _best(config: Config, model: DriveModel, whole: list[Trace], seen: NDArray[np.bool_]) -> tuple[Records, Shared]:
    """The most likely figures, given the priors and the samples that are `seen`."""
    beliefs = [*(motor_priors(config, trace.name) for trace in whole), shared_priors(config)]
    free = [(i, key) for i, priors in enumerate(beliefs) for key, prior in priors.items() if prior.spread]
    usual, spread, least, most = np.array([beliefs[i][key] for i, key in free]).T
    speeds, torques = (np.column_stack([getattr(trace, key) for trace in whole])[seen] for key in ("dq", "measured"))
    sensed = config.geared and bool(np.isfinite(torques).all() and np.ptp(torques) > 0)

    def figures(x: Array) -> tuple[Records, Shared]:
        values = [{key: float(prior.usual) for key, prior in priors.items()} for priors in beliefs]
        for (i, key), value in zip(free, (usual + spread * x).tolist(), strict=True):
            values[i][key] = value
        motors = [tuple(motor.get(key, 0.0) for key in MOTOR.names or ()) for motor in values[:-1]]
        return np.array(motors, MOTOR), Shared(**values[-1])

    def errors(x: Array) -> Array:
        speed, estimate = model.predict(*figures(x))
        return np.array([speed[seen] - speeds, estimate[seen] - torques if sensed else 0 * speeds])

    def residuals(x: Array, scatter: Array) -> Array:
        return np.concatenate((np.ravel(errors(x) / (scatter * np.sqrt(_ALIKE))), x))

    # Friction decides much, and may be anything from a tenth of the usual to all of it. So start from a rough one.
    rough = {}
    for i, (trace, priors) in enumerate(zip(model.motors, beliefs, strict=False)):
        gain = priors["motor_gain"].usual * (priors["feedforward"].usual + priors["loop_gain"].usual)
        rough[i, "viscous"], rough[i, "coulomb"] = gain * np.array(slow_friction(trace.during(seen))[:2])
    start = np.array([rough.get(place, value) for place, value in zip(free, usual, strict=True)])
    start, bounds = np.maximum(start, least + 0.05 * spread), ((least - usual) / spread, (most - usual) / spread)

    def solve(x: Array, scatter: Array) -> OptimizeResult:
        return least_squares(residuals, x, bounds=bounds, ftol=3e-4, args=(scatter,))

    found = solve((start - usual) / spread, _SCATTER)
    noise = np.array([_noise(speed) for speed in speeds.T])
    if config.geared and not config.robot_profile.robot and (errors(found.x)[0].std(axis=0) > _MISFIT * noise).any():
        # A cap that the model never reaches has no effect to go by. So a family's caps are also tried from below.
        low = start * [_LOW_CAPS if key in CAPS else 1 for _, key in free]
        found = min(found, solve((low - usual) / spread, _SCATTER), key=lambda one: one.cost)
    x = found.x
    # Once more, with the samples weighed against the priors by how well they were fitted.
    return figures(solve(x, np.maximum(np.sqrt(np.mean(errors(x) ** 2, 1, keepdims=True)), _LEAST_SCATTER)).x)


def _drive(motor: np.record, shared: Shared, cable: Cable | None) -> MeasuredDrive:
    values = dict(zip(MOTOR.names or (), motor.tolist(), strict=True)) | shared._asdict()
    values["back_emf"] = values["emf_share"] * values["viscous"]
    if values["integral_gain"] < _SLOWEST_INTEGRAL:
        values["integral_gain"] = 0.0
    if cable and cable.stiffness:
        values |= {"cable_stiffness": cable.stiffness, "cable_damping": cable.damping}
    return MeasuredDrive(**{key: _rounded(values[key]) for key in MeasuredDrive.model_fields if key in values})


def _beginnings(controller: Controller, columns: Columns) -> list[float]:
    """When each joint's turn began: a moment before its reference first moved."""
    found = []
    for name, reference in zip(controller.joints.names, columns["ref"].T, strict=True):
        moved = np.flatnonzero(abs(reference - reference[0]) > 0.2 * np.ptp(reference))
        began = columns["time"][moved[0]] - 0.6 if len(moved) else np.inf
        if began + _TURN > columns["time"][-1] + 1:
            raise ConfigError(f"the recording holds no whole calibration of {name}")
        found.append(began)
    return found


def _noise(x: Array) -> float:
    """The standard deviation of white noise on a smooth signal, from its third differences."""
    return float(np.diff(x, 3).std() / np.sqrt(20))


def _rounded(value: float) -> float:
    return float(f"{round(value, 6):.3g}")
