"""The course of a calibration, on any module that takes commands and gives telemetry."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np

from ..control.controller import Controller
from ..errors import RobotError
from ..recording.telemetry import Fields
from ..robot.interface import Fault
from .complaints import complaint
from .plan import WAVES, Plan, Step
from .trace import columns_of, traces

_SETTLING = 1.0  # s in torque mode before the first swing
_GLANCE = 0.5  # s between looks at a joint's first swing


class Module(Protocol):
    def call(self, *words: Any) -> object: ...

    def watch(self, seconds: float) -> list[Fields]:
        """The telemetry of the next `seconds`, or up to a fault."""

    def fault(self) -> Fault | None: ...


def perform(
    module: Module, controller: Controller, plan: Plan, advance: Callable[[str, float], None] = lambda *_: None
) -> list[Fields]:
    """Returns the telemetry. `advance` hears of the joint and the seconds done. The caller must send `stop`."""
    for words in plan.fences():
        module.call(*words)
    module.call("start")
    rows = module.watch(_SETTLING)
    _look(module, controller, rows, None, whole=False)
    joint, began = None, 0
    for step in plan.steps():
        first = step.joint is not None and step.joint != joint
        if first:
            joint, began = step.joint, len(rows)
        module.call(*step.words)
        for glance in range(glances := round(step.seconds / _GLANCE)):
            rows += module.watch(_GLANCE)
            if first or rows[-1]["state"] != "active":
                _look(
                    module, controller, rows[began:][: _first_swing(controller)], step, first and glance == glances - 1
                )
            advance("" if step.joint is None else plan.names[step.joint], _GLANCE)
    return rows


def _first_swing(controller: Controller) -> int:
    return round(1.1 * WAVES[0].seconds / controller.config.period)


def _look(module: Module, controller: Controller, rows: Sequence[Fields], step: Step | None, whole: bool) -> None:
    """Raises if the module is in fault, or if the joint that moves shows something wrong."""
    fault, config = module.fault(), controller.config
    columns = columns_of([row for row in rows if row["state"] == "active"] or rows)
    suspects = range(len(config.joints)) if fault else [] if step is None or step.joint is None else [step.joint]
    enough = bool(suspects) and len(np.unique(columns["time"])) > 5
    seen = traces(controller, columns, list(suspects)) if enough else []
    found = (complaint(config, controller.joints, trace, whole) for trace in seen)
    text = next(filter(None, found), None)
    if fault:
        raise RobotError(
            (f"{text}. " if text else "") + f"The module stopped with the fault {fault.name}: {fault.detail}"
        )
    if text:
        raise RobotError(text)
