"""Written against release 0.1.0: the client, every RPC command and every field of the ports. Never adapt it.

It needs an idle module on conf/leg-sim.yaml.
"""

import csv
from pathlib import Path

import numpy as np

from jl_yarp_module import Client, JlError

STATUS = """state fault cause phase health law guard input robot joints modes time q margin verdict whole_body_dynamics
    refused refusal recording fault_recording period_ms tick_ms age_ms overruns"""
TELEMETRY = """time state fault law guard q dq ref low high margin xi torque verdict correction disturbance measured
    wbd_torque wrench period tick age overruns period_ms tick_ms age_ms"""

with Client(name="/jl") as leg:
    assert leg.name == "/jl" and leg.joints == leg.call("get", "joints") == ["r_hip_pitch", "r_knee"]
    assert leg.call("get", "units") == ["deg", "deg"] and set(STATUS.split()) <= set(leg.status())
    commands = [entry[0] for entry in leg.call("help")]
    assert {"start", "stop", "quit", "reset hardware", "set ref Q...", "get limits [JOINT]"} <= set(commands)

    leg.set_law(law="xi"), leg.set_guard(on=True), leg.set_gains(kp=[20, 10], kd=[1.8, 0.6])
    assert [leg.call("get", key) for key in ("law", "guard", "kp", "kd")] == [["xi"], ["on"], [20, 10], [1.8, 0.6]]
    leg.set_limits(joint="r_knee", low=np.radians(-90), high=np.radians(-10))
    assert leg.call("get", "limits", "r_knee") == [-90, -10, "command", "command"]
    for name, low, high, _, _ in leg.call("get", "limits"):
        leg.call("set", "limits", name, low, high)

    leg.reset()
    leg.start()
    leg.call("record", "start", "released")
    leg.move(q=np.radians([10, -40]), wait=True)
    now = leg.wait(seconds=0.5)
    assert now.state == "active" and now.time > 0 and set(TELEMETRY.split()) <= set(now.fields)
    assert np.allclose(np.degrees([now.q, now.reference]), [10, -40], atol=2) and abs(now.dq).max() < 0.2
    assert np.allclose(np.degrees(now.margin), [40, 30], atol=2) and len(now.torque) == 2 and not now.guard_active
    leg.step(q=np.radians([12, -42]))
    assert np.allclose(leg.call("get", "ref"), [12, -42])
    assert leg.call("set", "ref", [10, -40])[0][0] == "seconds"
    leg.call("set", "sine", [2, 2], [0.5, 0.5], [0, 0], [10, -40])
    leg.call("step", "sine", [2, 2], [0.5, 0.5], [0, 0], [10, -40])
    while not np.allclose(leg.call("get", "ref"), [8, -38]):
        leg.send_reference(q=np.radians([8, -38]))
        leg.read(timeout=5.0, every=False)

    leg.set_input(source="torque")
    assert leg.call("get", "input") == ["torque"]
    while not leg.read().guard_active:
        leg.send_torque(torque=[0, 100])
    with Path(leg.call("record", "stop")[0]).open() as file:
        print(",".join(next(csv.reader(file))))
    leg.stop()
    try:
        leg.step([0, -1])
    except JlError:
        print("done")
