"""The paper's experiments on a private YARP network, with the real module and the simulated iCub."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path

import yaml
from matplotlib.figure import Figure

from ..client import Client
from ..robot.ports import exists
from ..runtime.locate import Runtime
from ..runtime.network import JL_YARP, Processes, private_environment, start_name_server
from ..sim.server import CLOCK, console_port
from .paper import experiments, run_experiments
from .plots import draw_legend, draw_position
from .report import Chapter, write_report

_INTRODUCTION = (
    "The three experiments of Charbonneau, Nori and Pucci (2016), with their gains, on a simulated iCub leg that "
    "the module drives over YARP at 100 Hz. The plant has no end stops. Its viscous friction is {friction} "
    "Nms/rad, and its torque loop lags by {lag:g} ms. “classical” and “xi as written” are the paper's two laws, "
    "clipped to the motors' torque; “default” is the xi law with the guard."
)


def run_demo(runtime: Runtime, folder: Path, say: Callable[[str], None]) -> list[Chapter]:
    """Writes report.html, overview.png and the recordings to `folder`."""
    folder.mkdir(parents=True, exist_ok=True)
    config = experiments()[0].config
    with tempfile.TemporaryDirectory(prefix="jl-yarp-") as scratch, Processes(Path(scratch)) as processes:
        os.environ.update(private_environment(Path(scratch), runtime), YARP_CLOCK=CLOCK)
        # In lockstep the robot waits for the module, so a busy machine is no reason to trip.
        settings = Path(scratch, "demo.yaml")
        settings.write_text(
            yaml.safe_dump(config.changed(recordings=scratch, watchdog_timeout=1).plain(), sort_keys=False)
        )
        start_name_server(processes, runtime)
        simulator = processes.start(
            "the simulator", [*JL_YARP, "sim", "--from", settings, "--lockstep", "--speed", "2"]
        )
        processes.wait_until(lambda: exists(console_port(config.robot)), simulator)
        module = processes.start("the module", [*JL_YARP, "run", "--from", settings])
        processes.wait_until(lambda: exists(f"{config.name}/rpc"), module)
        say("The name server, the simulated iCub and the module are up.")
        chapters = []
        with Client(config.name) as client:
            for chapter in run_experiments(client, folder):
                say(f"Done: {chapter.title}")
                chapters.append(chapter)
    friction = config.plant.viscous
    stated = " and ".join(f"{b:g} ({name})" for name, b in friction.items()) if isinstance(friction, dict) else friction
    introduction = _INTRODUCTION.format(friction=stated, lag=1000 * config.plant.torque_lag)
    write_report(folder / "report.html", "jl-yarp demo", chapters, introduction)
    _overview(chapters).savefig(folder / "overview.png", dpi=110)
    return chapters


def _overview(chapters: list[Chapter]) -> Figure:
    """The joint that each experiment is about."""
    figure = Figure(figsize=(12, 3.4), layout="constrained")
    for axes, chapter, joint in zip(figure.subplots(1, 3), chapters, (1, 1, 0), strict=True):
        name = chapter.runs[0].joints[joint]
        draw_position(axes, chapter.runs, name)
        axes.set_title(f"{chapter.title}\n{name}", fontsize=10, loc="left")
    draw_legend(figure, figure.axes[0])
    return figure
