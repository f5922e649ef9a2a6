"""The rated envelope: every campaign that the promise rests on."""

import argparse
import os
from collections.abc import Iterator

from jl_yarp_module import load_config
from jl_yarp_module.config import LAW_NAMES
from jl_yarp_module.experiments.campaign import Campaign, run_campaign
from jl_yarp_module.experiments.envelope import Envelope
from jl_yarp_module.resources import find_file

from .table import print_table

JOBS = int(os.getenv("JOBS") or os.cpu_count() or 1)
NO_PUSH = Envelope(push=0)
PAPER_GAINS = {"r_hip_pitch": {"kp": 68, "kd": 0}, "r_knee": {"kp": 17, "kd": 0}}


def tally(campaign: Campaign, draws: int) -> tuple[int, float]:
    """Crossings, and the worst margin in degrees."""
    margins = [outcome.margin for outcome in run_campaign(campaign, draws, JOBS)]
    return sum(not margin > 0 for margin in margins), min(margins)


def rows(period: float) -> Iterator[list[object]]:
    leg, whole_leg, arm = (
        load_config(find_file(name)).changed(period=period) for name in ("leg-sim", "whole-leg", "arm")
    )
    runs = [
        ("Hip and knee", Campaign(leg), 10_000),
        ("Six leg joints, no push", Campaign(whole_leg, NO_PUSH), 1000),
        ("Five arm joints, no push", Campaign(arm, NO_PUSH), 1000),
    ]
    if period == 0.01:
        runs += [(f"Hip and knee, `{law}`", Campaign(leg.changed(law=law)), 500) for law in LAW_NAMES[1:]]
        runs += [
            ("Hip and knee, K_P (68, 17), K_D 0", Campaign(leg.changed(joints=PAPER_GAINS)), 500),
            ("Hip and knee, reckless `filter`", Campaign(leg, NO_PUSH, reckless=True), 2000),
            ("Six leg joints, reckless `filter`", Campaign(whole_leg, NO_PUSH, reckless=True), 200),
            ("Five arm joints, reckless `filter`", Campaign(arm, NO_PUSH, reckless=True), 200),
        ]
        for title, config in (("Six leg joints", whole_leg), ("Five arm joints", arm)):
            slow = config.changed(joints={name: {"max_speed": 100} for name in config.joints})
            runs += [(f"{title}, reckless `filter`, `max_speed` 100", Campaign(slow, NO_PUSH, reckless=True), 200)]
    for title, campaign, draws in runs:
        crossings, margin = tally(campaign, draws)
        yield [title, f"{1 / period:.0f} Hz", draws, crossings, f"{margin:.2f}°"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--period", type=float, default=0.01)
    print_table(["Campaign", "Rate", "Draws", "Crossings", "Worst margin"], rows(parser.parse_args().period))
