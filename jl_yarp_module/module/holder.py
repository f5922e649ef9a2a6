"""The torque to stream while joints enter or leave torque mode."""

from collections.abc import Mapping

import numpy as np

from ..config import Config
from ..control.arrays import Array
from ..control.controller import Controller
from ..control.joints import Limits
from ..control.references import Hold
from ..robot.interface import State


class Holder:
    """A guarded classical law with derived gains. It is a controller of its own, so that it still works
    when the user's gains are wild or the main controller has failed.
    """

    _pose: Hold | None  # set while entering
    _offset: Array

    def __init__(self, config: Config, board_limits: Mapping[str, Limits]) -> None:
        derived = {name: {"kp": None, "kd": None} for name in config.joints}
        self.controller = Controller(config.changed(law="classical", guard=True, joints=derived), board_limits)

    def enter(self, t: float, state: State) -> None:
        """Hold this pose while the joints go into torque mode."""
        self.leave(t, state)
        self._pose = Hold(state.q)
        # What holds the joint now is the smoothest start. Far from the model it is a bad sensor, or none.
        gravity = self.controller.model.gravity()
        excess = np.nan_to_num(state.torque - gravity)
        self._offset = excess * (abs(excess) <= 0.25 * abs(gravity))

    def leave(self, t: float, state: State, holding: Array | None = None) -> None:
        """Hold this pose while they go out of it, fading in from the torque `holding` if that can be trusted."""
        self.controller.reset(t, state.q, state.dq, holding)
        self._pose, self._offset = None, np.zeros_like(state.q)

    def torque(self, t: float, state: State) -> Array:
        if self._pose:  # a joint that is still in position mode would wind the guard up
            self.controller.reset(t, state.q, state.dq)
            self.controller.set_reference(self._pose)
        cap = self.controller.joints.max_torque
        return (self.controller.step(t, state.q, state.dq).torque + self._offset).clip(-cap, cap)

    def blind_torque(self, q: Array) -> Array:
        """With no state to go by: carry the weight at `q`, the last good pose."""
        model, cap = self.controller.model, self.controller.joints.max_torque
        model.update(q, np.zeros_like(q))
        return model.bias.clip(-cap, cap)
