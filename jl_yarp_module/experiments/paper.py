"""The paper's three experiments, a harder fourth, and the controllers that are compared on them."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from ..client import Client
from ..config import Config
from ..resources import conf_folder
from ..robot.ports import Caller, console_port, exists
from .live_run import play
from .report import Chapter
from .run import record
from .scenario import Scenario, load_scenario

CONTROLLERS = {
    "classical": {"law": "classical", "guard": False},
    "xi-direct": {"law": "xi-direct", "guard": False},
    "default": {"law": "xi", "guard": True},
    "xi as written": {"law": "xi", "guard": False},
}
STOP_PAST = 3.0  # degrees past a limit, at which a run has shown what it can


def experiments() -> list[Scenario]:
    return [load_scenario(conf_folder() / f"experiment-{number}.yaml") for number in (1, 2, 3)]


def jump() -> Scenario:
    """Experiment 2 without its fade-in."""
    return load_scenario(conf_folder() / "experiment-2-jump.yaml")


def run_experiments(client: Client, folder: Path) -> Iterator[Chapter]:
    """Each experiment under each controller, on a running module. The recordings go to `folder`."""
    for number, experiment in enumerate(experiments(), 1):
        yield run_controllers(experiment, client, folder / f"experiment-{number}")


def run_controllers(experiment: Scenario, client: Client, stem: Path) -> Chapter:
    """One run for each of `CONTROLLERS`, in that order, recorded as `stem`-NAME.csv."""
    runs = []
    for name, changes in CONTROLLERS.items():
        scenario, path = experiment.changed(**changes), stem.with_name(f"{stem.name}-{name.replace(' ', '-')}")
        scenario = scenario.model_copy(update={"stop_past": STOP_PAST})
        _start_over(scenario.config)
        client.reset()
        runs.append(record(path, scenario, play(scenario, client), name))
    return Chapter(experiment.title, runs)


def _start_over(config: Config) -> None:
    """On the built-in simulator, put the leg back and cool its motors: one push after another would overheat them."""
    if exists(port := console_port(config.robot)):
        with closing(Caller(port)) as console:
            console.call(["mend"])
            for joint, position in config.plant.start.items():
                console.call(["place", joint, position])
