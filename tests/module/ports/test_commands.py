import numpy as np
import pytest

from jl_yarp_module import JlError
from jl_yarp_module.scenario.local_run import LocalRig
from tests.lab import eventually
from tests.robots import icub, leg


@pytest.fixture
def rig():
    rig = LocalRig(leg())
    rig.do("start")
    return rig


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("set ref 1", "expected 2 numbers, one for each of r_hip_pitch, r_knee; got 1"),
        ("set ref 1 -2 3", "got 3"),
        ("set ref ten -20", "expected a number, got 'ten'"),
        ("set ref nan -20", "finite"),
        ("step 10 -inf", "finite"),
        ("step 10 5", r"r_knee: 5° is not strictly inside its limits \[-100, 0\]"),
        ("set ref 1e300 0", "out of range"),
        ("set sine 10 10", "expected 2 amplitudes and 2 frequencies"),
        ("set sine 60 10 0.1 0.1", "r_hip_pitch: -32.5° is not strictly inside"),
        ("set sine 40 10 3 0.1", "peak speed, 754°/s, is above max_speed"),
        ("set sine 0.1 0.1 50 1", "tenth of the control rate"),
        ("set kp 0 5", "kp must be above 0"),
        ("set kd 1 -1", "kd must be 0 or more"),
        ("set kp true 5", "boolean"),
        ("set law xii", "did you mean 'xi'"),
        ("set guard maybe", "unknown setting 'maybe'"),
        ("set limits r_nee -90 0", "did you mean 'r_knee'"),
        ("set limits r_knee 0 -90", "must be below high"),
        ("set limits r_knee -1.5 0", "looks like radians"),
        ("set limits r_knee -110 0", r"outside the board's \[-100, 0\]"),
        ("set limits r_knee -50 0", "r_knee is at -60.00"),
        ("set ref r_nee -20", "unknown joint 'r_nee'; did you mean 'r_knee'"),
        ("set ref r_knee -20 r_knee -30", "r_knee is named twice"),
        ("set ref r_knee", "r_knee has no value"),
        ("set ref r_knee r_hip_pitch 10", "r_knee has no value"),
        ("set ref r_knee -20 10", "unknown joint '10'"),
        ("step r_hip_pitch 10 r_knee 5", "r_knee: 5° is not strictly inside"),
        ("step r_knee nan", "r_knee: expected a finite number"),
        ("set kp r_knee 5 r_hip_pitch 0", "kp must be above 0"),
        ("set kd r_knee 1 elbow 1", "unknown joint 'elbow'"),
        ("stop now", "'stop' alone"),
        ("start", "already started"),
        ("reset", "there is no fault"),
        ("sett ref", "did you mean 'set ref'"),
        ("", "unknown command"),
    ],
)
def test_a_bad_command_names_its_cause_and_changes_nothing(rig, line, message):
    twin = LocalRig(leg())
    twin.do("start")
    with pytest.raises(JlError, match=message):
        rig.send(line)
    for _ in range(3):
        assert rig.tick().torque.tolist() == twin.tick().torque.tolist()


def test_what_is_set_can_be_got(rig):
    for key, values in [
        ("kp", [30, 12.5]),
        ("kd", [2, 0]),
        ("law", ["classical"]),
        ("guard", ["off"]),
        ("ref", [10, -20]),
    ]:
        rig.commands.run(["SET", key, values])  # a list, of integers too
        assert rig.send(f"get {key}") == values
    rig.send("set limits r_knee -90 -10")
    assert rig.send("get limits r_knee") == [-90, -10, "command", "command"]
    assert rig.send("get limits")[0] == ["r_hip_pitch", -30, 85, "configuration", "configuration"]


def test_only_the_named_joints_get_a_new_target(rig):
    rig.send("set ref r_hip_pitch 30")
    rig.commands.run(["set", "ref", ["r_knee", -20]])
    assert rig.send("get ref") == [30, -20]
    rig.send("step r_knee -40 r_hip_pitch 10")
    assert np.degrees(rig.tick().output.reference) == pytest.approx([10, -40])


def test_a_step_by_name_does_not_jump_a_joint_that_is_under_way(rig):
    rig.send("set ref r_hip_pitch 60")
    before = [rig.tick().output.reference for _ in range(40)][-1]
    rig.send("step r_knee -50")
    hip, knee = np.degrees([before, *(rig.tick().output.reference for _ in range(400))]).T
    assert knee[1:] == pytest.approx(-50) and abs(np.diff(hip)).max() < 1 and hip[-1] == pytest.approx(60, abs=0.01)


def test_gains_that_are_not_named_stay_derived():
    rig, untouched = (LocalRig(icub(["r_hip_pitch", "r_knee"])) for _ in range(2))
    derived = rig.send("get kp")[0]
    rig.send("set kp r_knee 7"), rig.send("set kd r_knee 0.5")
    rig.send("set law classical"), untouched.send("set law classical")
    assert rig.send("get kp") == [untouched.send("get kp")[0], 7] and rig.send("get kp")[0] != derived
    assert rig.send("get kd") == [untouched.send("get kd")[0], 0.5]


def test_the_client_takes_joints_by_name_in_radians(running):
    client = running.client
    client.move({"r_knee": np.radians(-40)}, wait=False)
    client.step({"r_hip_pitch": np.radians(-10)})
    client.set_gains(kp={"r_knee": 12}, kd={"r_hip_pitch": np.float32(2)})
    for bad, message in [({"knee": 0}, "did you mean 'r_knee'"), ({}, "at least one"), ({"r_knee": np.nan}, "finite")]:
        with pytest.raises(JlError, match=message):
            client.set_gains(kp=[1, 1], kd=bad)
    assert [client.call("get", key) for key in ("ref", "kp", "kd")] == [pytest.approx([-10, -40]), [20, 12], [2, 0.6]]
    fields = client.wait(0.05).fields
    assert len(fields["softening"]) == 2 and any(fields["softening"]) and fields["coupled_margin"] == []


def test_a_change_of_law_reports_the_stiffness_that_the_gains_now_mean(rig):
    rig.send("step 80 -60"), rig.send("set kp 68 17")
    found = [rig.send(f"set law {law}")[0][1] for law in ("xi", "xi-direct", "classical")]
    assert found == pytest.approx([2440, 407, 68], rel=0.01)
    rig.send("set law xi")
    assert rig.send("set guard off")[1][0] == "warning"


def test_motion_needs_start_and_torque_needs_the_guard():
    rig = LocalRig(leg(guard=False))
    with pytest.raises(JlError, match="the state is idle; send 'start' first"):
        rig.send("set ref 0 -50")
    rig.do("start")
    with pytest.raises(JlError, match="not selected"):
        rig.commands.stream_torque([0, 0])
    with pytest.raises(JlError, match="only taken through the guard"):
        rig.send("set input torque")
    rig.send("set guard on"), rig.send("set input torque")
    with pytest.raises(JlError, match="only taken through the guard"):
        rig.send("set guard off")


def test_a_sinusoid_fades_in_and_then_is_the_one_asked_for(rig):
    rig.send("set sine (20 10) (0.5 0.25) (0 90) (30 -40)")
    reference = np.degrees([rig.tick().output.reference for _ in range(500)])
    t = 0.01 * np.arange(1, 501)
    assert reference[0] == pytest.approx([-14, -60], abs=0.01) and abs(np.diff(reference, axis=0)).max() < 1.5
    assert reference[300:, 0] == pytest.approx(30 + 20 * np.sin(np.pi * t[300:]))
    assert reference[300:, 1] == pytest.approx(-40 + 10 * np.cos(np.pi / 2 * t[300:]))


def test_the_client_streams_speeds_and_accelerations(running):
    client, start = running.client, np.radians([-14, -60])
    with pytest.raises(JlError, match="give dq too"):
        client.send_reference(start, ddq=[0, 0])
    client.read(every=True)
    client.send_reference(start, np.radians([60, 0]), [0, 0])
    # The position is the present one, so only the speed can have moved the reference.
    eventually(lambda: client.read(every=True).reference[0] > start[0] + 0.003)
    assert client.wait(1).reference == pytest.approx(start, abs=1e-3)


def test_over_yarp_a_taught_pose_is_held_and_a_straight_knee_is_named(running, caplog):
    client = running.client
    client.set_law("gravity"), client.wait(0.6), running.sim("push torque r_knee 0.8 0.3 1 0.3")
    left = client.wait(2.5).q
    assert "r_knee" in client.call("set", "law", "xi")[-1]
    assert np.degrees(left[1]) > -45 and client.wait(1).q == pytest.approx(left, abs=0.03)
    client.move(np.radians([0, 0]), wait=False)
    assert "rests at the wall: r_knee" in caplog.text
    client.send_reference(np.radians([10, 0]))
    eventually(lambda: np.degrees(client.read().q) == pytest.approx([10, -2.5], abs=0.5))
