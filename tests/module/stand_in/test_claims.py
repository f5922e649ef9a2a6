"""The control thread's side, tick by tick, against the simulated boards in one process."""

import tempfile
from concurrent.futures import Future

import numpy as np
import pytest

from jl_yarp_module.errors import InputError, JlError
from jl_yarp_module.module.stand_in.claims import Claims
from jl_yarp_module.module.stand_in.exchange import Exchange, Use
from jl_yarp_module.module.stand_in.overrides import Overrides
from jl_yarp_module.scenario.local_run import LocalRig
from tests.robots import leg, shipped

HIP, KNEE = 0, 1


class Rig(LocalRig):
    def __init__(self, config=None):
        super().__init__(config or leg())
        with tempfile.TemporaryFile() as file:
            file.truncate(Exchange.size(len(self.supervisor.config.joints)))
            self.exchange = Exchange(file.fileno())
        self.claims, self.overrides, self.torques = Claims(self.supervisor, self.exchange), Overrides(), {}

    def tick(self):
        for slot, torque in self.torques.items():
            self.exchange.torque[slot] = torque
            self.exchange.count[slot] += 1
        self.claims.feed()
        sample = super().tick()
        self.overrides.note(self.supervisor)
        self.claims.update()
        return sample

    def degrees(self, ticks):
        return np.degrees([self.tick().robot.q for _ in range(ticks)])

    def order(self, *words):
        if isinstance(answer := self.claims.run(words), Future):
            while not answer.done():
                self.tick()
            answer.result()
        return self

    @property
    def uses(self):
        return self.exchange.use.tolist()


def test_a_torque_leaves_with_the_next_tick_unchanged_when_it_is_safe():
    rig = Rig().order("take", "/a", [HIP, KNEE])
    for torque in rig.tick().torque + np.array([[0.1, 0.05], [-0.1, 0.02]]):
        rig.torques = dict(enumerate(torque))
        assert rig.tick().torque.tolist() == torque.tolist() and rig.overrides.latest() is None


@pytest.mark.parametrize("file", ["leg-sim", "leg-robot"])
def test_joints_are_held_until_the_first_torque_and_those_not_taken_throughout(file):
    rig = Rig(shipped(file))
    rig.exchange.torque[:], rig.exchange.count[:] = 30, 5  # left by an earlier client
    assert rig.order("take", "/a", [KNEE]).uses == [Use.HELD, Use.TAKEN]
    assert rig.degrees(50) == pytest.approx(np.tile([-14, -60], (50, 1)), abs=0.5)
    rig.torques = {HIP: 30, KNEE: 12}
    hip, knee = rig.degrees(250).T
    assert knee[-1] > -4 and knee.max() < 0 and hip[-1] == pytest.approx(-14, abs=1) and hip.max() < -5


def test_a_silent_joint_is_held_and_can_resume_and_is_lost_within_a_second():
    rig = Rig().order("take", "/a", [HIP, KNEE])
    weight = rig.tick().torque
    rig.torques = {HIP: weight[HIP], KNEE: weight[KNEE] + 0.3}
    rig.degrees(5), rig.torques.pop(KNEE), rig.degrees(10)
    assert rig.tick().output.wish[KNEE] != weight[KNEE] + 0.3 and "holding r_knee" in rig.claims.news[-1][1]
    rig.degrees(30), rig.torques.update({KNEE: weight[KNEE]})
    assert rig.tick().output.wish.tolist() == weight.tolist()
    rig.torques.pop(KNEE), rig.degrees(75)
    assert rig.uses == [Use.TAKEN, Use.HELD]
    rig.torques.clear(), rig.degrees(100)
    assert rig.uses == [Use.FREE] * 2 and "torq" not in rig.firmware.modes and rig.supervisor.state == "idle"


def test_slow_boards_are_in_position_mode_within_a_second_of_the_last_torque():
    rig = Rig(shipped("leg-robot")).order("take", "/a", [KNEE])
    rig.degrees(100)
    assert "torq" not in rig.firmware.modes and rig.supervisor.fault is None


def test_two_clients_share_the_joints_and_the_last_to_leave_stops_the_module():
    rig = Rig().order("take", "/a", [HIP])
    with pytest.raises(InputError, match="r_hip_pitch is taken by /a"):
        rig.order("take", "/b", [KNEE, HIP])
    assert rig.order("take", "/b", [KNEE]).order("gone", "/a").uses == [Use.HELD, Use.TAKEN]
    assert rig.order("give", "/b", [HIP]).supervisor.state == "active"
    assert rig.order("give", "/b", [KNEE]).uses == [Use.FREE] * 2 and "torq" not in rig.firmware.modes


@pytest.mark.parametrize(
    ("command", "reason"),
    [("start", "under its own commands"), ("set guard off", "set guard on"), ("sim place r_knee 3.9", "outside")],
)
def test_a_refusal_says_why_and_takes_nothing(command, reason):
    rig = Rig()
    rig.do(command), rig.degrees(10)
    before = list(rig.firmware.modes), rig.uses
    with pytest.raises(JlError, match=reason):
        rig.order("take", "/a", [HIP])
    assert (rig.firmware.modes, rig.uses) == before and not rig.claims.clients


def test_the_modules_own_commands_come_first_but_its_torque_port_does_not():
    rig = Rig().order("take", "/a", [KNEE])
    with pytest.raises(InputError, match="stand-in"):
        rig.commands.stream_torque([1, 1])
    rig.do("set input reference"), rig.tick()
    assert rig.uses == [Use.MODULE] * 2 and rig.supervisor.state == "active"
    assert rig.order("give", "/a", [KNEE]).supervisor.state == "idle"


def test_a_fault_shows_until_each_joint_is_cleared_or_the_module_is_reset():
    rig = Rig().order("take", "/a", [HIP, KNEE])
    rig.do("sim fail mode r_knee hardware-fault"), rig.degrees(20)
    assert rig.order("clear", [HIP], False).uses == [Use.FAULTED] * 2 and "r_knee" in rig.claims.why()[0]
    assert rig.order("clear", [HIP], True).uses == [Use.FREE, Use.FAULTED] and rig.supervisor.fault is None
    assert rig.order("clear", [KNEE], True).order("take", "/a", [KNEE]).uses == [Use.HELD, Use.TAKEN]
    rig.do("sim fail jump r_knee 10"), rig.degrees(20)
    assert rig.uses == [Use.FREE, Use.FAULTED]
    rig.do("reset"), rig.tick()
    assert rig.uses == [Use.FREE] * 2


def test_an_override_is_logged_when_it_begins_and_then_seldom():
    rig = Rig().order("take", "/a", [KNEE])
    rig.torques = {KNEE: 5}
    lines = [line for _ in range(400) if rig.tick() and (line := rig.overrides.news())]
    assert 1 <= len(lines) <= 3 and "r_knee asked 5 Nm" in lines[0]
    assert rig.overrides.latest().endswith("with its limit at 0°")
    rig.order("give", "/a", [KNEE]).degrees(110)
    assert rig.overrides.latest() is None


@pytest.mark.parametrize("seed", range(4))
def test_whatever_clients_and_the_operator_do_no_limit_is_crossed_and_silence_ends_torque_mode(seed):
    rig, random = Rig(), np.random.default_rng(seed)
    for _ in range(60):
        client, slots = str(random.choice(["/a", "/b"])), [[HIP], [KNEE], [HIP, KNEE]][random.integers(3)]
        orders = [("take", client, slots)] * 4 + [("give", client, slots), ("gone", client), ("clear", slots, True)]
        try:
            if random.random() < 0.15:
                rig.send(str(random.choice(["stop", "reset", "sim fail mode r_knee position", "set guard off"])))
                rig.tick(), rig.send("set guard on")
            else:
                rig.claims.run(orders[random.integers(len(orders))])
        except JlError:
            pass
        rig.torques = {slot: random.uniform(-40, 40) for slot in slots}
        rig.degrees(random.integers(1, 15))
        assert rig.supervisor.fault is None or rig.supervisor.fault.name in ("mode-lost", "oscillation")
        assert [use == Use.TAKEN for use in rig.uses] <= [slot in rig.claims.clients for slot in (HIP, KNEE)]
    rig.torques = {}
    rig.degrees(100)
    assert "torq" not in rig.firmware.modes and not rig.claims.clients
