"""What benchmarks/worst_case.py has found. Its --keep adds to the file."""

import json
from pathlib import Path

import pytest

from benchmarks.rated import shipped
from benchmarks.worst_case import closed_loop
from jl_yarp_module.campaign.campaign import Campaign, ClosedLoop
from jl_yarp_module.campaign.worst_case import replay, worst_case

FOUND = [json.loads(line) for line in Path(__file__).with_name("worst_cases.jsonl").read_text().splitlines()]


@pytest.mark.parametrize(("limb", "kind", "choices"), FOUND, ids=[f"{limb}, {kind}" for limb, kind, _ in FOUND])
def test_a_case_that_the_search_found_keeps_its_limits(limb, kind, choices):
    assert replay(closed_loop(limb, kind), kind, choices).margin > 0


def test_the_search_breaks_a_guard_with_too_little_standoff_and_its_case_replays():
    loop = ClosedLoop(Campaign(shipped("leg-sim").changed(standoff=0.2)))
    outcome, choices = worst_case(loop, "ideal", runs=24)
    assert outcome.crossed and replay(loop, "ideal", choices).margin == outcome.margin
