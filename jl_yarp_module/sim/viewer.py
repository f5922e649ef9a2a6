"""MuJoCo's window on the simulated robot."""

import copy
import os
import sys
import time

from ..errors import SetupError
from ..robot.ports import in_background
from .server import SimServer

_FRAME = 1 / 30


def require_display() -> None:
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise SetupError("--view needs a display, and DISPLAY is not set. Leave --view out, or use 'jl-yarp watch'")
    import glfw

    # MuJoCo ends the whole process when it cannot make its window, so try first.
    glfw.ERROR_REPORTING = "ignore"
    if not glfw.init():
        raise SetupError(f"--view cannot open the display {os.environ.get('DISPLAY', '')}")


def run_with_viewer(server: SimServer) -> None:
    """The window has its own copy of the state, so that drawing never holds the physics up."""
    import mujoco.viewer

    plant = server.firmware.plant
    model = copy.copy(plant.model)
    shown = mujoco.MjData(model)
    model.vis.headlight.ambient = 0.35
    model.vis.map.stiffness = 400  # of the mouse's spring: enough to lift a leg against its gains
    physics = in_background(server.run)
    with mujoco.viewer.launch_passive(model, shown, show_left_ui=False, show_right_ui=False) as window:
        window.cam.azimuth, window.cam.elevation, window.cam.distance = -50, -10, 1.7 * model.stat.extent
        while window.is_running() and not physics.done():
            with window.lock():
                shown.qpos[:] = plant.data.qpos
                mujoco.mj_forward(model, shown)
            window.sync()  # turns a mouse drag into `xfrc_applied`
            with server.lock:
                plant.data.xfrc_applied[:] = shown.xfrc_applied
            time.sleep(_FRAME)
    server.stop()
    physics.result()
