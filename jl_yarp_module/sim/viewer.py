"""MuJoCo's window on the simulated robot."""

import copy
import os
import sys
import time
from typing import Any

import mujoco
import numpy as np

from ..control.arrays import Array
from ..errors import SetupError
from ..robot.yarp.ports import in_background
from .plant.plant import Plant
from .server import SimServer

_FRAME = 1 / 30
_STIFFNESS, _STRENGTH, _RATE = 100.0, 40.0, 150.0  # of the mouse: N/m, N, N/s


def require_display() -> None:
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise SetupError("--view needs a display, and DISPLAY is not set. Leave --view out, or use 'jl-yarp watch'")
    import glfw

    # MuJoCo ends the whole process when it cannot make its window, so try first.
    glfw.ERROR_REPORTING = "ignore"
    if not glfw.init():
        raise SetupError(f"--view cannot open the display {os.environ.get('DISPLAY', '')}")


class _Hand:
    """A spring from the mouse to the point that it grabbed, no stronger or quicker than a person's pull.

    MuJoCo's own scales with the link's inertia, which a joint in position mode makes immense.
    """

    def __init__(self, plant: Plant) -> None:
        self._plant, self._force = plant, np.zeros(3)
        self._body, self._point = 0, np.zeros(3)
        self._goal: Array | None = None

    def follow(self, mouse: Any) -> None:
        dragging = mouse.active & int(mujoco.mjtPertBit.mjPERT_TRANSLATE)
        if dragging:
            self._body, self._point = mouse.select, mouse.localpos.copy()
        self._goal = mouse.refselpos.copy() if dragging else None

    def pull(self) -> None:
        data, body, goal = self._plant.data, self._body, self._goal
        point = data.xpos[body] + data.xmat[body].reshape(3, 3) @ self._point
        wanted = np.zeros(3) if goal is None else _STIFFNESS * (goal - point)
        wanted *= _STRENGTH / max(float(np.linalg.norm(wanted)), _STRENGTH)
        self._force += (wanted - self._force).clip(-_RATE * self._plant.period, _RATE * self._plant.period)
        data.xfrc_applied[:] = 0
        data.xfrc_applied[body] = *self._force, *np.cross(point - data.xipos[body], self._force)


def run_with_viewer(server: SimServer) -> None:
    """The window has its own copy of the state, so that drawing never holds the physics up."""
    from mujoco import viewer

    plant = server.firmware.plant
    model, hand = copy.copy(plant.model), _Hand(plant)
    shown = mujoco.MjData(model)
    model.vis.headlight.ambient = 0.35
    physics = in_background(lambda: server.run(before_step=hand.pull))
    with viewer.launch_passive(model, shown, show_left_ui=False, show_right_ui=False) as window:
        window.cam.azimuth, window.cam.elevation, window.cam.distance = -50, -10, 1.25 * model.stat.extent
        while window.is_running() and not physics.done():
            with window.lock():
                shown.qpos[:] = plant.data.qpos
                mujoco.mj_fwdPosition(model, shown)
                hand.follow(window.perturb)
            window.sync()
            time.sleep(_FRAME)
    server.stop()
    physics.result()
