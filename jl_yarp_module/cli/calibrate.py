"""`calibrate`."""

import signal
import sys
from argparse import Namespace
from pathlib import Path

from rich.console import Console
from rich.progress import Progress

from ..calibration import results
from ..config import Config
from ..errors import InputError
from ..module.simulators import for_gazebo
from ..robot.yarp.ports import require_name_server
from .shared import configuration, print_table


def calibrate(args: Namespace) -> None:
    for number in (signal.SIGTERM, signal.SIGHUP):  # so that the clean-up sends `stop`
        signal.signal(number, signal.default_int_handler)
    config, files = configuration(args), results.free_files(args.out.expanduser())
    if config.on_feet:
        raise InputError("calibration swings each leg freely. Put the robot on its pole, and add --set base=fixed")
    recording = args.recording or files.recording
    if args.recording:
        config = results.with_recorded_drive(config, recording)
    else:
        require_name_server()
        _measure(config := for_gazebo(config), recording, ask=not args.yes)
    fits = results.fit_recording(config, recording)
    results.write_report(files.report, config, fits)
    results.write_config(files.config, results.calibrated(config, fits), recording)
    print_table(results.HEADER, results.table_rows(fits))
    print(results.UNITS)
    print(f"The configuration is {files.config}, and the report {files.report}")


def _measure(config: Config, recording: Path, ask: bool) -> None:
    from ..calibration import live

    controller, plan = live.survey(config)
    print(
        f"Each of these joints of /{config.robot} will swing in turn, in torque mode, for {plan.seconds:.0f} s in all."
    )
    print_table(["Joint", "Now at", "From", "To"], plan.rows())
    if ask:
        print("Is the limb free, the space clear, and the emergency stop in hand? Type yes: ", end="", flush=True)
        if sys.stdin.readline().strip().lower() != "yes":
            raise InputError("not confirmed, so nothing was moved")
    with Progress(console=Console(stderr=True), transient=True) as progress:
        bar = progress.add_task("Starting the module", total=plan.seconds)
        live.measure(
            controller, plan, recording, lambda joint, done: progress.update(bar, description=joint, advance=done)
        )
    print(f"The recording is {recording}", flush=True)
