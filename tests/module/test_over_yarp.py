"""Commands, streams and faults through real YARP, on one module that is never restarted."""

import re
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

from jl_yarp_module import JlError
from jl_yarp_module.recording.run import Run
from jl_yarp_module.robot.yarp.ports import Caller, connect, exists, opened
from jl_yarp_module.runtime.locate import load_yarp
from jl_yarp_module.runtime.network import JL_YARP
from tests.lab import eventually
from tests.robots import ROOT


def test_it_moves_the_leg_leaves_the_rest_alone_and_stops_in_position_mode(running):
    running.client.move(np.radians([20, -30]))
    assert np.degrees(running.client.wait(1).q) == pytest.approx([20, -30], abs=0.5)
    joints = running.joints()
    assert [joint["mode"] for joint in joints.values()] == [
        "torque",
        "position",
        "position",
        "torque",
        "position",
        "position",
    ]
    assert joints["r_ankle_pitch"]["q"] == pytest.approx(0, abs=1e-4)
    running.client.stop()
    assert running.released() and running.client.status()["state"] == "idle"


def test_replies_read_well_in_yarp_rpc(running):
    typed = "status\nset ref 10 −40\nset ref 1\nhelp\nget kp\n"
    answer = subprocess.run(
        [running.runtime.program("yarp"), "rpc", "/jl/rpc"], input=typed, text=True, capture_output=True
    ).stdout
    assert "[ok] (state active) (law xi)" in answer and "[ok] (seconds" in answer and "[ok] 20.0 10.0" in answer
    assert '[fail] "expected 2 numbers' in answer and "set limits JOINT LOW HIGH" in answer
    assert "Response: [fail]" in answer and not re.search(r"\d{11}", answer)


def test_yarp_rpc_shows_short_numbers_and_programs_get_whole_ones(running):
    def typed(line, *where):
        command = [running.runtime.program("yarp"), "rpc", *where]
        return subprocess.run(command, input=f"{line}\n", text=True, capture_output=True).stdout

    running.client.set_gains(kd=[1.8, 0.123456789])
    assert "[ok] 1.8 0.123457\n" in typed("get kd", "/jl/rpc")
    assert running.client.call("get", "kd") == [1.8, 0.123456789]
    assert "Response: [ok] 1.80000000000000004441 " in typed("get kd", "/jl/rpc", "script")
    assert re.search(r"\[ok\] \(time [\d.]{3,12}\) \(r_hip_pitch torque ", typed("state", "/icubSim/sim/rpc"))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["set", "ref", *[1.0] * 5000], "too large"),
        (["set", "law", "x" * 10_000], "too large"),
        (["set", "ref", [[[[[[1.0]]]]]], 2], "too large"),
        (["set", "ref", float("nan"), -20], "finite"),
        (["%s%n", '"'], "unknown command"),
        (["status", "now"], "expected"),
        (["record", "start", "../escape"], "cannot name a recording"),
    ],
    ids=range(7),
)
def test_a_bad_message_is_refused_and_control_goes_on(running, words, message):
    with pytest.raises(JlError, match=message):
        running.client.call(*words)
    assert running.client.wait(0.05).state == "active"


def test_the_reference_stream_is_followed_and_a_bad_message_is_noted(running):
    client = running.client
    client.send_reference(np.radians([0, -50]))
    eventually(lambda: client.call("get", "ref") == pytest.approx([0, -50]))
    client.send_reference(np.radians([0, 20]))
    eventually(lambda: "/jl/ref:i: r_knee: 20° is not strictly inside" in client.status()["refusal"])
    assert np.degrees(client.wait(2).q) == pytest.approx([0, -50], abs=0.5)


def test_telemetry_is_stamped_and_carries_whole_body_dynamics_and_timing(running):
    yarp = load_yarp()
    running.sim("push force r_sole 0 0 10 0.1 5 0.1")
    fields = running.client.wait(0.5).fields
    assert fields["wrench"] == pytest.approx([0, 0, 10, 0, 0, 0])
    assert fields["wbd_torque"] == pytest.approx(fields["measured"], abs=0.2)
    assert (
        fields["period"] == pytest.approx(10) and len(fields["tick_ms"]) == len(running.client.status()["age_ms"]) == 3
    )
    port, stamp = running.keep(opened(yarp.BufferedPortBottle(), "/test/state")), yarp.Stamp()
    connect("/jl/state:o", "/test/state")
    message = port.read(True)
    port.getEnvelope(stamp)
    assert stamp.getTime() == pytest.approx(message.find("time").asFloat64()) and stamp.getCount() > 0


@pytest.mark.parametrize(
    ("injected", "fault", "knee"),
    [
        ("fail freeze", "stale-state", "position"),
        ("fail silence", "stale-state", "position"),
        ("fail nan r_knee", "invalid-state", "position"),
        ("fail jump r_hip_pitch 20", "encoder-jump", "position"),
        ("fail mode r_knee idle", "mode-lost", "idle"),
        ("fail mode r_knee hardware-fault", "hardware-fault", "hardware-fault"),
        ("reset", "clock-reset", "position"),
    ],
)
def test_a_fault_ends_in_position_mode_within_5_periods_with_its_telemetry_saved(running, injected, fault, knee):
    running.client.move(np.radians([40, -20]), wait=False)
    running.client.wait(0.3)
    saved_before = running.client.status()["fault_recording"]
    at = running.sim(injected)["at"]
    assert running.fault()["fault"] == fault
    eventually(running.released)
    assert running.modes() == ["position", knee] and running.joints()["r_hip_pitch"]["since"] - at < 0.0501
    running.sim("mend")
    saved = eventually(lambda: (path := running.client.status()["fault_recording"]) != saved_before and path)
    assert Run(Path(saved)).summary().fault and "active" in Run(Path(saved)).table["state"][-150:]


def test_a_hardware_fault_is_cleared_only_when_asked(running):
    running.sim("fail mode r_knee hardware-fault")
    running.fault(), eventually(lambda: running.client.status()["phase"] == "idle")
    running.client.reset()
    with pytest.raises(JlError, match="r_knee is in hardware fault"):
        running.client.start()
    assert running.modes() == ["position", "hardware-fault"]
    running.client.call("reset", "hardware")
    eventually(lambda: running.client.status()["modes"] == ["position", "position"])
    running.sim("place r_knee -60")  # it fell while it had no power
    eventually(lambda: running.client.status()["q"][1] == -60)
    running.client.start()
    assert running.modes() == ["torque", "torque"]


def test_a_crossed_limit_is_a_fault(running):
    running.client.set_law("classical"), running.client.set_guard(False)
    running.sim("push torque r_knee 20")
    assert running.fault()["fault"] == "limit-crossed"
    eventually(running.released)


def test_without_the_estimate_start_fails_and_names_the_cause(running):
    running.client.stop()
    running.sim("fail no-estimate")
    with pytest.raises(JlError, match=r"r_hip_pitch is in hardware fault.*wholeBodyDynamics"):
        running.client.start()
    eventually(running.released)


def test_modes_are_read_back_whatever_the_board_answers(running):
    running.client.stop(), running.sim("fail answer-false"), running.client.start()
    assert running.modes() == ["torque", "torque"]
    running.client.stop(), running.sim("fail ignore-modes")
    with pytest.raises(JlError, match="did not enter torque mode: the board answered, and did nothing"):
        running.client.start()


def test_a_slow_switch_outlasts_the_firmware_watchdog_and_does_not_trip_it(running):
    running.client.stop(), running.sim("fail slow-modes"), running.client.start()
    joints = running.joints()
    assert running.modes() == ["torque", "torque"] and joints["r_knee"]["since"] > joints["r_hip_pitch"]["since"]
    running.client.stop()
    assert running.modes() == ["position", "position"] and running.joints()["r_hip_pitch"]["q"] == pytest.approx(
        -14, abs=0.2
    )


def test_a_board_that_hangs_in_rpc_stops_no_tick_and_is_released_when_it_wakes(running):
    running.sim("fail hang")
    with pytest.raises(JlError, match="not confirmed position mode"):
        running.client.stop()
    assert running.modes() == ["torque", "torque"]  # still fed, or the firmware would have faulted them
    running.sim("mend")
    eventually(lambda: running.client.status()["phase"] == "idle")
    assert running.released()
    running.client.call("reset"), running.sim("fail hang")
    with pytest.raises(JlError, match="the board does not answer"):
        running.client.start()
    running.sim("mend")
    eventually(lambda: running.client.status()["phase"] == "idle")
    assert running.released()


def test_a_pause_trips_nothing_and_stop_works_in_it(running):
    running.sim("pause")
    eventually(lambda: running.client.status()["health"] == "paused")
    running.module.send_signal(signal.SIGSTOP)
    time.sleep(1.5 * running.config.watchdog_timeout)  # on a running clock, this would trip the watchdog
    running.module.send_signal(signal.SIGCONT)
    running.sim("resume")
    assert running.client.wait(0.2).state == "active"
    running.sim("pause"), running.client.stop()
    assert running.released() and running.client.status()["state"] == "idle"
    with pytest.raises(JlError, match="paused"):
        running.client.start()


def test_optional_whole_body_dynamics_may_go_and_come(running):
    running.sim("fail estimator-silent")
    eventually(lambda: running.client.status()["whole_body_dynamics"] == "absent")
    eventually(lambda: "wholeBodyDynamics is absent" in running.log(running.module))
    running.sim("mend")
    eventually(lambda: running.client.status()["whole_body_dynamics"] == "present")
    assert running.client.status()["state"] == "active"


def test_a_stuck_reader_and_a_flood_of_commands_cost_no_tick(running):
    stuck = running.start("reader", [running.runtime.program("yarp"), "read", "/test/stuck"])
    running.wait_until(lambda: exists("/test/stuck"), stuck)
    connect("/jl/state:o", "/test/stuck", "tcp")
    stuck.send_signal(signal.SIGSTOP)
    caller, overruns = running.keep(Caller("/jl/rpc")), running.client.status()["overruns"]
    flood = threading.Thread(target=lambda: [caller.call(["set", "kp", 20, 10]) for _ in range(100)])
    path = running.client.call("record", "start")[0]
    flood.start(), running.client.wait(1), flood.join()
    running.client.call("record", "stop"), stuck.kill()
    assert np.diff(Run(Path(path)).t) == pytest.approx(0.01) and running.client.status()["overruns"] == overruns


def test_a_second_module_is_refused_the_name_and_the_joints(running):
    twin = running.launch_module(label="twin")
    assert twin.wait() == 1 and "a module named /jl is already running" in running.log(twin)
    rival = running.launch_module("--name", "/rival", label="rival")
    running.wait_until(lambda: exists("/rival/rpc"), rival)
    assert "already in torque mode" in running.keep(Caller("/rival/rpc")).call(["start"])[1]
    rival.terminate()
    assert rival.wait() == 0 and running.modes() == ["torque", "torque"]


def test_watch_shows_bars_state_and_timing(running):
    shown = subprocess.run([*JL_YARP, "watch"], text=True, capture_output=True).stdout
    assert re.search(r"r_knee +-100 \[-+o-+\] +0 +-60\.00", shown) and "active" in shown and "overruns" in shown


def example(name, *arguments):
    done = subprocess.run([sys.executable, ROOT / "examples" / name, *arguments], text=True, capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_example_moves_the_leg(running):
    running.client.stop()
    reached = re.findall(r"reached \[(.*)\]", example("move_leg.py"))
    assert (
        np.loadtxt(reached) == pytest.approx(np.array([[30, -30], [60, -80], [-14, -60]]), abs=1) and running.released()
    )


def test_the_example_guides_by_hand(running):
    running.client.stop()
    script = running.start("example", [sys.executable, ROOT / "examples" / "guide_by_hand.py", "4"])
    eventually(lambda: running.client.status()["state"] == "active")
    running.sim("push torque r_knee 3 0.3 99 0.3")
    assert script.wait() == 0 and "stopped by the guard" in running.log(script)
    assert -4 < running.joints()["r_knee"]["highest"] < 0 and running.released()


def test_the_example_filters_a_reckless_controller(running):
    running.client.stop()
    assert 0 < float(example("filter_reckless.py").split()[-2]) < 4 and running.released()
