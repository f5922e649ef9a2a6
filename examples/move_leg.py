"""Move the leg through three poses. The module must be running, on conf/leg-sim.yaml."""

import numpy as np

from jl_yarp_module import Client

with Client() as leg:  # leaving the block returns the joints to position mode
    leg.start()
    for pose in ([30, -30], [60, -80], [-14, -60]):
        leg.move(np.radians(pose))
        print(f"asked for {pose}, reached {np.degrees(leg.wait(1.0).q).round(1)}")
