"""The least margin that a search finds inside the envelope, with the choices that replay it."""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path

from tests.support.worst_case import CROSSING, STORED, closed_loop, stored_cases, worst_case

from .table import print_table

LIMBS = ("leg-sim", "whole-leg", "arm", "torso", "leg-sim:40", "leg-sim:20", "leg-sim:10")
KINDS = ("voltage", "current", "compensated", "ideal")


def rows(args: argparse.Namespace) -> Iterator[list[object]]:
    earlier = stored_cases(STORED, CROSSING) if args.restart else []
    for limb in args.limbs:
        for kind in args.drives:
            near = [case.choices for case in earlier if case[:2] == (limb, kind)]
            outcome, choices = worst_case(closed_loop(limb, kind, args.standoff), kind, args.runs, args.seed, near)
            if args.keep:
                with args.keep.open("a") as file:
                    print(json.dumps([limb, kind, choices], separators=(",", ":")), file=file)
            yield [limb, kind, args.runs, f"{outcome.margin:.2f}°", outcome.joint]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limbs", nargs="+", default=LIMBS, help="NAME:WIDTH fences hip and knee to so many degrees")
    parser.add_argument("--drives", nargs="+", choices=KINDS, default=KINDS)
    parser.add_argument("--runs", type=int, default=2000)
    parser.add_argument("--restart", action="store_true", help="begin near the stored cases too")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--standoff", type=float, help="in degrees, in place of the default")
    parser.add_argument("--keep", type=Path, help="add each case to this file: tests/campaign/worst_cases.jsonl")
    print_table(["Configuration", "Drives", "Runs", "Least margin", "At"], rows(parser.parse_args()))
