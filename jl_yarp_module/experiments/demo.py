"""The paper's experiments on a private YARP network, with the real module and the simulated iCub."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path

import yaml

from ..client import Client
from ..robot.ports import exists
from ..runtime.locate import Runtime
from ..runtime.network import JL_YARP, Processes, private_environment, start_name_server
from ..sim.server import CLOCK, console_port
from .overview import overview
from .paper import experiments, jump, run_controllers, run_experiments
from .report import Chapter, write_report
from .story import INTRODUCTION, narrated


def run_demo(runtime: Runtime, folder: Path, say: Callable[[str], None]) -> list[Chapter]:
    """Writes report.html, overview.png and the recordings to `folder`."""
    folder.mkdir(parents=True, exist_ok=True)
    config = experiments()[0].config
    with tempfile.TemporaryDirectory(prefix="jl-yarp-") as scratch, Processes(Path(scratch)) as processes:
        os.environ.update(private_environment(Path(scratch), runtime), YARP_CLOCK=CLOCK)
        # In lockstep the robot waits for the module, so a busy machine is no reason to trip.
        settings = Path(scratch, "demo.yaml")
        patient = config.changed(recordings=scratch, watchdog_timeout=5, firmware={"torque_timeout": 0})
        settings.write_text(yaml.safe_dump(patient.plain(), sort_keys=False))
        start_name_server(processes, runtime)
        simulator = processes.start(
            "the simulator", [*JL_YARP, "sim", "--from", settings, "--lockstep", "--speed", "3"]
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
            chapters.append(run_controllers(jump(), client, folder / "experiment-2-jump"))
            say(f"Done: {chapters[-1].title}")
    chapters = narrated(chapters)
    write_report(folder / "report.html", "jl-yarp demo", chapters, INTRODUCTION)
    overview(chapters).savefig(folder / "overview.png", dpi=110)
    return chapters
