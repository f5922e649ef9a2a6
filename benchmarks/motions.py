"""How late the joints are behind a stream on `ref:i`, and how closely they follow a file.

    python -m benchmarks.motions [--from CONFIG] [FILE ...]

All runs are on simulated time, in one process, so the network adds nothing. With no file, the motion is drawn:
minimum-jerk strokes of 0.5 to 0.9 s in the middle half of each range.
"""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from jl_yarp_module import load_config
from jl_yarp_module.config import Config
from jl_yarp_module.control.arrays import Array
from jl_yarp_module.control.joints import resolve_joints
from jl_yarp_module.control.references import Sinusoid
from jl_yarp_module.description.files.shipped import find_file
from jl_yarp_module.motion.minimum_jerk import PEAK_OVER_MEAN, minimum_jerk
from jl_yarp_module.motion.plan import PATH_STEP, make_plan
from jl_yarp_module.motion.playback import Playback
from jl_yarp_module.motion.request import Request
from jl_yarp_module.motion.survey import survey
from jl_yarp_module.scenario.local_run import LocalRig

from .table import print_table

MODELS = {"ideal": "iCubGazeboV2_5", "geared": "iCubGenova11"}
# Name, points a second, noise in degrees, vectors in a message, and any jitter in seconds.
STREAMS = [
    ("Positions at 100 Hz", 100, 0.0, 1),
    ("Positions at 50 Hz", 50, 0.0, 1),
    ("Positions at 50 Hz, jitter of ±5 ms", 50, 0.0, 1, 0.01),
    ("Positions at 30 Hz", 30, 0.0, 1),
    ("Positions at 30 Hz, noise of 0.3°", 30, 0.3, 1),
    ("With speeds and accelerations at 50 Hz", 50, 0.0, 3),
]
_SECONDS, _SETTLING = 6.0, 2.0
_HERTZ, _AMPLITUDE = 0.5, 14.0  # 44°/s, just under move_speed
_PEAK_SPEED = 130.0  # °/s


def started(config: Config) -> LocalRig:
    rig = LocalRig(config)
    rig.do("start")
    return rig


def stream(config: Config, rate: float, noise: float, vectors: int, jitter: float = 0.0) -> list[float]:
    """The lag of the reference and of the latest joint in ms, and the rms acceleration that noise adds."""
    rig, random, rows, sent = started(config), np.random.default_rng(0), [], 0
    space, pose = rig.supervisor.controller.space, np.array(rig.do("get ref"))
    amplitude = np.copysign(np.minimum(_AMPLITUDE, np.degrees(space.delta) / 3), np.degrees(space.q0) - pose)
    wave = Sinusoid(pose + amplitude, amplitude, _HERTZ, -np.pi / 2)
    times = np.arange(0, _SECONDS, config.period)
    lateness = np.random.default_rng(1).uniform(-jitter / 2, jitter / 2, len(times) + 1)
    for t in times:
        if sent / rate + lateness[sent] <= t + 1e-9:
            message = np.array(wave(sent / rate)[:vectors])
            message[0] += random.normal(0, noise, len(config.joints))
            rig.commands.stream_reference(message.tolist())
            sent += 1
        sample = rig.tick()
        assert sample.output, sample.fault
        rows.append(np.degrees([sample.output.reference, sample.robot.q]))
    late = times >= _SETTLING
    phase = 2 * np.pi * _HERTZ * (times[late] + config.period)  # a tick reads the state a period after the message left
    reference, q = np.array(rows)[late].transpose(1, 0, 2)
    basis = np.column_stack((-np.cos(phase), -np.sin(phase), np.ones_like(phase)))
    fits = [np.linalg.lstsq(basis, values, rcond=None)[0] for values in (reference, q)]
    lags = [1000 * np.max(np.arctan2(fit[1] / amplitude, fit[0] / amplitude)) / (2 * np.pi * _HERTZ) for fit in fits]
    return [*lags, np.diff(reference - basis.dot(fits[0]), 2, axis=0).std() / config.period**2]


def write_strokes(path: Path, config: Config) -> None:
    joints, random = resolve_joints(config), np.random.default_rng(0)
    middle, quarter = np.degrees([(joints.low + joints.high) / 2, (joints.high - joints.low) / 4])
    poses = [middle[None]]
    for count in random.integers(50, 90, 12):
        start, reach = poses[-1][-1], _PEAK_SPEED / PEAK_OVER_MEAN * count / 100
        end = random.uniform(middle - quarter, middle + quarter).clip(start - reach, start + reach)
        poses.append(minimum_jerk(start, end, count))
    table: Array = np.vstack(poses)
    header = ",".join(["time", *joints.names])
    np.savetxt(path, np.column_stack((np.arange(len(table)) / 100, table)), "%.3f", ",", header=header, comments="")


def follow(config: Config, file: Path) -> list[str]:
    rig, errors, margins = started(config), [], []
    plan = make_plan(Request(file=str(file)), survey(rig.call))
    playback = Playback(plan, rig.call)
    while playback.advance(rig.plant.t):
        sample = rig.tick()
        assert sample.output, sample.fault
        margins.append(sample.output.margin.min())
        if playback.round_at(sample.robot.stamps[0]):
            errors.append(sample.robot.q - sample.output.reference)
    peak, rms = abs(np.diff(plan.points, axis=0)).max() / PATH_STEP, np.sqrt(np.mean(np.square(errors), axis=0)).max()
    peak, rms, margin = np.degrees([peak, rms, min(margins)])
    return [f"{plan.seconds:.1f} s", f"{peak:.0f}°/s", f"{rms:.1f}°", f"{margin:.1f}°"]


def on_both_drives(name: str) -> Iterator[tuple[str, Config]]:
    for drive, model in MODELS.items():
        yield drive, load_config(find_file(name)).changed(model=f"package://iCub/robots/{model}/model.urdf")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--from", dest="config", default="whole-leg")
    parser.add_argument("files", type=Path, nargs="*", metavar="FILE")
    args = parser.parse_args()
    configs = dict(on_both_drives(args.config))

    def stream_rows() -> Iterator[list[str]]:
        for name, *settings in STREAMS:
            (reference, ideal, noise), (_, geared, _) = (stream(config, *settings) for config in configs.values())
            yield [name, *(f"{round(lag)} ms" for lag in (reference, ideal, geared)), f"{noise:.0f}°/s²"]

    if not args.files:
        print_table(["Stream", "Reference", "Joint, ideal", "Joint, geared", "Roughness"], stream_rows())
    with tempfile.TemporaryDirectory() as scratch:
        write_strokes(strokes := Path(scratch, "strokes.csv"), configs["ideal"])
        rows = (
            [file.stem, drive, *follow(config, file)]
            for file in args.files or [strokes]
            for drive, config in configs.items()
        )
        print_table(["Motion", "Drives", "Takes", "Peak speed", "Worst rms error", "Least margin"], rows)


if __name__ == "__main__":
    main()
