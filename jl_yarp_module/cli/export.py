"""`export`."""

from argparse import Namespace

from ..recording import export as viewer
from ..recording.run import Run


def export(args: Namespace) -> None:
    run = Run(args.recording.expanduser())
    path = (args.out or run.path.with_suffix(".mat")).expanduser()
    viewer.export(run, path)
    print(f"Open {path} in robot-log-visualizer.")
    print(f"For the 3D view, put the folder that holds {viewer.model_name(run)}/ in GAZEBO_MODEL_PATH.")
