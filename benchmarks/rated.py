"""The rated envelopes: every campaign that the promise rests on."""

import argparse
import os
import re
from collections.abc import Iterator
from dataclasses import replace

from jl_yarp_module.campaign.campaign import Campaign, Outcome, run_campaign
from jl_yarp_module.campaign.envelope import MISHAPS, Envelope
from jl_yarp_module.description.law_source import LAW_NAMES
from tests.robots import shipped, torso
from tests.support.worst_case import fenced

from .table import print_table

JOBS = int(os.getenv("JOBS") or os.cpu_count() or 1)
PAPER_GAINS = {"r_hip_pitch": {"kp": 68, "kd": 0}, "r_knee": {"kp": 17, "kd": 0}}
HEADER = ["Campaign", "Draws", "Crossings", "Ringing", "Worst margin"]


def tally(campaign: Campaign, draws: int) -> tuple[int, float]:
    """Crossings, and the worst margin in degrees."""
    margins = [outcome.margin for outcome in run_campaign(campaign, draws, JOBS)]
    return sum(not margin > 0 for margin in margins), min(margins)


def campaigns(drives: str) -> Iterator[tuple[str, Campaign, int]]:
    leg, whole_leg, arm, body = (shipped(name, drives) for name in ("leg-sim", "whole-leg", "arm", "whole-body"))
    mishaps = Envelope(mishaps=MISHAPS)
    yield "Hip and knee", Campaign(leg), 10_000 if drives == "geared" else 2000
    yield "Six leg joints", Campaign(whole_leg), 1000
    yield "Five arm joints", Campaign(arm), 1000
    yield "Torso", Campaign(torso(drives)), 500
    yield "Whole body", Campaign(body), 200
    yield "Hip and knee, reckless `filter`", Campaign(leg, reckless=True), 500
    yield "Six leg joints, reckless `filter`", Campaign(whole_leg, reckless=True), 1000
    yield "Five arm joints, reckless `filter`", Campaign(arm, reckless=True), 1000
    yield "Torso, reckless `filter`", Campaign(torso(drives), reckless=True), 500
    yield "Hip and knee, mishaps", Campaign(leg, mishaps), 500
    yield "Six leg joints, mishaps, reckless `filter`", Campaign(whole_leg, mishaps, reckless=True), 500
    yield "Five arm joints, mishaps, reckless `filter`", Campaign(arm, mishaps, reckless=True), 500
    for width in (7, 10):
        yield f"Hip and knee fenced to {width}°", Campaign(fenced(leg, width), seed=3), 500
    yield "Five arm joints pressed", Campaign(arm, pressed=True), 60
    yield "Hip and knee pressed, mishaps", Campaign(leg, mishaps, pressed=True), 60
    for law in LAW_NAMES:
        yield f"Hip and knee pressed, `{law}`", Campaign(leg.changed(law=law), pressed=True), 60
    yield "Hip and knee, K_P (68, 17), K_D 0", Campaign(leg.changed(joints=PAPER_GAINS)), 100
    yield "Hip and knee at 1 kHz", Campaign(leg.changed(period=0.001)), 30


def row(title: str, campaign: Campaign, outcomes: list[Outcome]) -> list[object]:
    ringing = "" if campaign.reckless else sum(outcome.ringing.rang for outcome in outcomes)
    worst = min(outcome.margin for outcome in outcomes)
    return [title, len(outcomes), sum(outcome.crossed for outcome in outcomes), ringing, f"{worst:.2f}°"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--drives", nargs="+", choices=("geared", "ideal"), default=["geared", "ideal"])
    parser.add_argument("--only", default="", help="a regular expression for the campaigns' titles")
    parser.add_argument("--draws", type=int, help="in place of each campaign's own number")
    parser.add_argument("--period", type=float, help="in place of 100 Hz")
    args = parser.parse_args()

    def rows(drives: str) -> Iterator[list[object]]:
        for title, campaign, draws in campaigns(drives):
            if re.search(args.only, title):
                config = campaign.config.changed(period=args.period) if args.period else campaign.config
                running = run_campaign(replace(campaign, config=config), args.draws or draws, JOBS)
                yield row(title, campaign, list(running))

    for drives in args.drives:
        print_table([f"Campaign, {drives} drives", *HEADER[1:]], rows(drives))


if __name__ == "__main__":
    main()
