"""What a motion has to fit, asked of the module that is to play it."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..config import parse_config
from ..control.arrays import Array
from ..control.controller import Controller

Call = Callable[..., Any]  # sends an RPC command, and returns what follows `[ok]`


class Survey(NamedTuple):
    controller: Controller  # a copy, with the module's present limits and posture
    pose: Array
    axes: Mapping[str, Sequence[str]]


def survey(call: Call) -> Survey:
    """Moves nothing. It needs the module's model and profile, at the paths that the module has them."""
    config = parse_config(json.loads("".join(call("get", "config"))), "the module's configuration")
    limits = {name: {"limits": [low, high]} for name, low, high, *_ in call("get", "limits") if name in config.joints}
    controller, model = Controller(config.changed(joints=limits)), config.urdf.joints
    controller.set_posture({name: at * model[name].unit for name, at in call("get", "posture")})
    if controller.balance:  # or its governor would cut the motion's corners
        controller.joints = replace(controller.joints, max_speed=controller.balance.speeds)
    axes = {part: names for part, *names in call("get", "axes")}
    return Survey(controller, np.multiply(call("get", "ref"), config.units), axes)
