"""What benchmarks/worst_case.py has found. Its --keep adds to the file."""

import pytest

from tests.support.worst_case import CROSSING, STORED, closed_loop, replay, stored_cases, worst_case

KNOWN_FAULT = pytest.mark.xfail(strict=True, reason="docs/guard-results.md lists this crossing")
CASES = [
    pytest.param(*case, id=f"{case.limb}, {case.kind}", marks=marks)
    for file, marks in ((STORED, ()), (CROSSING, KNOWN_FAULT))
    for case in stored_cases(file)
]


@pytest.mark.parametrize(("limb", "kind", "choices"), CASES)
def test_a_case_that_the_search_found_keeps_its_limits(limb, kind, choices):
    assert replay(closed_loop(limb, kind), kind, choices).margin > 0


def test_the_search_breaks_a_guard_with_too_little_standoff_and_its_case_replays():
    loop = closed_loop("leg-sim", "ideal", standoff=0.2)
    outcome, choices = worst_case(loop, "ideal", runs=24)
    assert outcome.crossed and replay(loop, "ideal", choices).margin == outcome.margin


def test_a_restart_finds_no_more_margin_than_the_case_that_it_begins_near():
    limb, kind, choices = next(case for case in stored_cases(STORED) if case[:2] == ("leg-sim", "ideal"))
    loop = closed_loop(limb, kind)
    assert worst_case(loop, kind, runs=24, near=[choices])[0].margin <= replay(loop, kind, choices).margin
