"""Let a reckless controller drive the leg through the guard. For the simulator: the leg moves fast."""

import numpy as np

from jl_yarp_module import Client

random = np.random.default_rng(0)
least_margin = np.inf

with Client() as leg:
    leg.start()
    leg.set_input("torque")
    for _ in range(10):
        wish = random.uniform(-1, 1, 2) * [55.5, 37]  # up to the motors' whole torque
        end = leg.read().time + 0.5
        while (now := leg.read()).time < end:
            leg.send_torque(wish)
            least_margin = min(least_margin, now.margin.min())

print(f"the nearest approach to a limit was {np.degrees(least_margin):.1f} degrees")
