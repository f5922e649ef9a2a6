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

    def __init__(self, config: Config, board_limits: Mapping[str, Limits]) -> None:
        derived = {name: {"kp": None, "kd": None} for name in config.joints}
        self.controller = Controller(config.changed(law="classical", guard=True, joints=derived), board_limits)
        self.gravity: Array = np.zeros(len(config.joints))
        self._offset, self._pose = self.gravity, Hold(self.gravity)

    def take(self, t: float, state: State, from_position_mode: bool) -> None:
        """Hold this pose from now on."""
        self.controller.reset(t, state.q, state.dq)
        self._pose, self.gravity = Hold(state.q), self.controller.model.gravity()
        self._memoryless = from_position_mode
        # What holds the joint now is the smoothest start. Far from the model it is a bad sensor, or none.
        excess = np.nan_to_num(state.torque - self.gravity)
        self._offset = excess * (from_position_mode & (abs(excess) <= 0.25 * abs(self.gravity)))

    def torque(self, t: float, state: State) -> Array:
        if self._memoryless:  # a joint that is still in position mode would wind the guard up
            self.controller.reset(t, state.q, state.dq)
            self.controller.set_reference(self._pose)
        cap = self.controller.joints.max_torque
        return (self.controller.step(t, state.q, state.dq).torque + self._offset).clip(-cap, cap)

    def blind_torque(self, q: Array) -> Array:
        """With no state to go by: carry the weight at `q`, the last good pose."""
        model, cap = self.controller.model, self.controller.joints.max_torque
        model.update(q, np.zeros_like(q))
        return model.bias.clip(-cap, cap)
