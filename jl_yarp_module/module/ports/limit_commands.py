"""`set limits` and `get limits`, in the port's units."""

from typing import Any

import numpy as np

from ...control.coupled import DEGREE
from ...control.joints import limits_by_source, narrow_range_warning
from ...description.checks import looks_like_radians
from ...description.units import TURNING
from ...errors import InputError, unknown
from ...robot.rpc_arguments import Words, expect, numbers
from ..supervision.supervisor import Phase, Supervisor

_STOPPING_TIME = 0.15  # s: a new limit must leave a moving joint this much room


def get_limits(supervisor: Supervisor, words: Words) -> list[Any]:
    """Coupled limits follow the joints', in the same form, with `coupled` for who set them."""
    if words:
        expect(words, 1, "one joint or coupled limit")
        return _entry(supervisor, words[0])
    return [[name, *entry] for name, entry in _entries(supervisor).items()]


def set_limits(supervisor: Supervisor, words: Words) -> list[Any]:
    expect(words, 3, "a joint, its low limit and its high limit")
    name, present, joints = words[0], _entry(supervisor, words[0])[:2], supervisor.controller.joints
    if name not in joints.names:
        # Programs save the answer of `get limits` and send each entry back, so the present bounds are accepted.
        if not _same(words[1:], present):
            raise InputError(f"{name} is a coupled limit, fixed at {TURNING.between(*present)} while running")
        return []
    i, (low, high) = joints.names.index(name), numbers(words[1:])
    unit, u = supervisor.config.units[i], joints.symbols(i)
    if low >= high:
        raise InputError(f"{name}: low ({low:g}{u.position}) must be below high ({high:g}{u.position})")
    if unit != 1 and looks_like_radians(low, high):
        raise InputError(f"{name}: [{low:g}, {high:g}] looks like radians; limits are in degrees")
    for source, (least, most) in limits_by_source(supervisor.config, name, supervisor.robot.info.limits).items():
        if source != "configuration" and (low * unit < least - 1e-9 or high * unit > most + 1e-9):
            raise InputError(
                f"{name}: {u.between(low, high)} is outside the {source}'s {u.between(least / unit, most / unit)}"
            )
    if supervisor.phase is not Phase.IDLE and (state := supervisor.last_state):
        q, ahead = state.q[i] / unit, (state.q[i] + _STOPPING_TIME * state.dq[i]) / unit
        if not (low < q < high and low < ahead < high):
            where = f"{name} is at {q:.2f}{u.position} heading for {ahead:.2f}{u.position}"
            raise InputError(f"{where}; move it inside {u.between(low, high)} first")
    supervisor.controller.set_limits(name, low * unit, high * unit)
    supervisor.inputs.obey_limits()
    warning = narrow_range_warning(supervisor.controller.joints, supervisor.config.standoff)
    return [["warning", warning]] if warning else []


def _entries(supervisor: Supervisor) -> dict[str, list[Any]]:
    """Low, high and who set each, by name."""
    joints, coupled = supervisor.controller.joints, supervisor.controller.coupled
    bounds = np.hstack(
        [np.array([joints.low, joints.high]) / joints.unit, np.array([coupled.low, coupled.high]) / DEGREE]
    )
    sources = [*joints.sources, *[("coupled", "coupled")] * len(coupled.names)]
    rows = zip([*joints.names, *coupled.names], bounds.T.round(9).tolist(), sources, strict=True)
    return {name: [*pair, *who] for name, pair, who in rows}


def _entry(supervisor: Supervisor, name: Any) -> list[Any]:
    entries = _entries(supervisor)
    if name not in entries:
        raise InputError(unknown("joint", name, entries))
    return entries[name]


def _same(words: Words, bounds: list[float]) -> bool:
    """Unlike `numbers`, this takes the `inf` of an open side."""
    try:
        return np.allclose([float(word) for word in words], bounds, rtol=0, atol=1e-6)
    except ValueError:
        return False
