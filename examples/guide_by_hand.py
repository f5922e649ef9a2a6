"""Make the leg weightless, so that it can be guided by hand. The guard stops it short of its limits."""

import sys

import numpy as np

from jl_yarp_module import Client

seconds = int(sys.argv[1]) if len(sys.argv) > 1 else 30

with Client() as leg:
    law = leg.status()["law"]
    leg.set_guard(True)
    leg.set_law("gravity")
    try:
        leg.start()
        for _ in range(seconds):
            now = leg.wait(1.0)
            print(
                f"at {np.degrees(now.q).round(1)}", "stopped by the guard" if now.guard_active else "free", flush=True
            )
    finally:
        leg.stop()
        leg.set_law(law)
