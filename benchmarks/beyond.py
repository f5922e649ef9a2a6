"""Outside the envelope: where the guard first fails, one quantity at a time."""

from collections.abc import Iterator

from jl_yarp_module import Controller, load_config
from jl_yarp_module.experiments.campaign import Campaign
from jl_yarp_module.experiments.envelope import Envelope
from jl_yarp_module.resources import find_file

from .rated import tally
from .table import print_table

DRAWS = 200
SHARES = (0.4, 0.3, 0.2, 0.15, 0.1, 0.05, 0.025)


def degradation() -> Iterator[list[object]]:
    leg = load_config(find_file("leg-sim"))
    sweeps = {
        "Delay, periods": {d: Campaign(leg, Envelope(delays=(d,))) for d in (1.5, 2, 2.5, 3, 4)},
        "Delay, with `max_delay` set to it": {
            d: Campaign(leg.changed(max_delay=d * leg.period), Envelope(delays=(d,))) for d in (2, 3, 4)
        },
        "Push, share of `max_torque`": {p: Campaign(leg, Envelope(push=p)) for p in (0.6, 0.8, 1.0, 1.1, 1.2, 1.5)},
        "Rise and release, s": {
            t: Campaign(leg, Envelope(rise=(t, t), release=t)) for t in (0.2, 0.15, 0.1, 0.05, 0.02)
        },
        "Inertia and gravity, × model": {
            s: Campaign(leg, Envelope(model_scale=(s, s))) for s in (0.4, 0.5, 0.7, 1.5, 2, 3)
        },
    }
    for title, sweep in sweeps.items():
        results = {value: tally(campaign, DRAWS) for value, campaign in sweep.items()}
        yield [title, "; ".join(f"**{value}**: {n} ({margin:.1f}°)" for value, (n, margin) in results.items())]


def rated_pushes() -> Iterator[list[object]]:
    """The largest share that, on all joints at once, leaves no crossing in 1,000 draws."""
    for name in ("whole-leg", "arm"):
        config = load_config(find_file(name))
        for share in SHARES:
            campaign = Campaign(config, Envelope(push=share))
            if tally(campaign, 100)[0] == 0 and (result := tally(campaign, 1000))[0] == 0:
                torques = zip(config.joints, share * Controller(config).joints.max_torque, strict=True)
                yield [name, f"{share:.0%}", ", ".join(f"{j} {t:.3g}" for j, t in torques), f"{result[1]:.2f}°"]
                break


if __name__ == "__main__":
    print_table(["Quantity", f"Value: crossings in {DRAWS} draws (worst margin)"], degradation())
    print_table(["Configuration", "Share of `max_torque`", "Push, Nm", "Worst margin"], rated_pushes())
