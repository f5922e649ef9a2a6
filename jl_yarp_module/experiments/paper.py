"""The paper's three experiments, and the three controllers that are compared on them."""

from collections.abc import Iterator
from pathlib import Path

from ..client import Client
from ..resources import conf_folder
from .live_run import play
from .report import Chapter
from .run import record
from .scenario import Scenario, load_scenario

CONTROLLERS = {
    "classical": {"law": "classical", "guard": False},
    "xi as written": {"law": "xi", "guard": False},
    "default": {"law": "xi", "guard": True},
}


def experiments() -> list[Scenario]:
    return [load_scenario(conf_folder() / f"experiment-{number}.yaml") for number in (1, 2, 3)]


def run_experiments(client: Client, folder: Path) -> Iterator[Chapter]:
    """Each experiment under each controller, on a running module. The recordings go to `folder`."""
    for number, experiment in enumerate(experiments(), 1):
        runs = []
        for name, changes in CONTROLLERS.items():
            scenario = experiment.changed(**changes)
            client.reset()
            runs.append(
                record(folder / f"experiment-{number}-{name.replace(' ', '-')}", scenario, play(scenario, client), name)
            )
        yield Chapter(experiment.title, runs)
