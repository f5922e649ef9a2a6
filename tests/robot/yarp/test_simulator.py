"""The built-in simulator's boards, changed to answer as the source of each other driver does."""

import os
from contextlib import closing

import pytest

from jl_yarp_module.module.check.preflight import check
from jl_yarp_module.module.simulators import adapt
from jl_yarp_module.robot.yarp.bottles import FAIL, OK, Vocab
from jl_yarp_module.robot.yarp.link import Link
from jl_yarp_module.robot.yarp.ports import console_port, in_background
from jl_yarp_module.robot.yarp.simulator import Simulator, find_simulator
from jl_yarp_module.runtime.locate import load_yarp
from jl_yarp_module.sim.boards.protocol import BoardProtocol
from jl_yarp_module.sim.server import SimServer
from tests.robots import other_arm, shipped

WALL_CLOCK = 1.7e9


class Driver:
    torque_range, variables = None, None
    stamp = staticmethod(lambda t: t)


@pytest.fixture
def serve(name_server, monkeypatch):
    driver, answer, messages, running = Driver(), BoardProtocol.answer, SimServer._messages, []

    def changed_answer(self, request):
        if request[:3] == ["get", "torq", "rng"]:
            return [Vocab("is"), Vocab("torq"), *driver.torque_range, OK] if driver.torque_range else [FAIL]
        if request[:3] == ["get", "ivar", "lvar"] and driver.variables:
            return [Vocab("is"), Vocab("ivar"), driver.variables, OK]
        return answer(self, request)

    def start(config):
        server = SimServer(config)
        running.append((server, in_background(server.run)))
        load_yarp().Network.unregisterName(console_port(config.robot))
        return driver

    monkeypatch.setattr(BoardProtocol, "answer", changed_answer)
    monkeypatch.setattr(SimServer, "_messages", lambda self: [(*head, driver.stamp(t)) for *head, t in messages(self)])
    monkeypatch.setattr(os, "environ", os.environ.copy())
    yield start
    for server, thread in running:
        server.stop(), thread.result(), server.close()


def test_each_simulator_is_known_by_its_boards_and_no_real_robot_is_taken_for_one(serve):
    driver = serve(config := shipped("paper-leg"))
    for driver.torque_range, driver.variables, offset, expected in (
        ((-0.0, 0.0), None, 0, Simulator.GZ_SIM),
        ((-2000.0, 2000.0), ["hardwareDamping", "yarp_kPWM"], 0, Simulator.CLASSIC),
        (None, ["kinematic_mj"], 0, Simulator.UNKNOWN),
        (None, ["kinematic_mj"], WALL_CLOCK, None),  # Ethernet boards, though there is a /clock
        ((-0.0, 0.0), None, WALL_CLOCK, None),
    ):
        driver.stamp = lambda t, offset=offset: t + offset
        assert find_simulator(config) is expected


def test_gazebo_gets_ideal_drives_and_its_clock_and_geared_drives_are_never_assumed_silently(serve, caplog):
    serve(config := shipped("leg-robot").changed(robot="icubSim"))
    assert adapt(config, None) == config and not caplog.text
    assert adapt(config, Simulator.UNKNOWN) == config and "set 'drive: ideal'" in caplog.text
    assert "YARP_CLOCK" not in os.environ
    adapted = adapt(config, Simulator.GZ_SIM)
    assert not adapted.geared and adapted.state_timeout == 0.3 and os.environ["YARP_CLOCK"] == "/clock"
    assert adapt(config.changed(drive="geared"), Simulator.CLASSIC).geared and "Gazebo has no gears" in caplog.text


def test_check_names_the_plugins_that_stamp_every_state_with_zero(serve):
    driver = serve(config := shipped("leg-gz-sim"))
    driver.torque_range, driver.stamp = (-0.0, 0.0), lambda _: 0.0
    findings = {finding.topic: finding for finding in check(config)}
    assert "gz-sim" in findings["simulator"].text
    assert findings["state"].level == "problem" and "0.5.3" in findings["state"].text


def test_a_slide_in_gz_sim_is_read_as_degrees_of_its_metres(serve):
    serve(config := other_arm()).torque_range = (-0.0, 0.0)
    with closing(Link(config)) as link:
        assert link.read().q[3] * 57.296 == pytest.approx(0.08, rel=0.01)  # the 0.08 on the wire
        assert link.info.limits["slide"][1] * 57.296 == pytest.approx(0.16, rel=0.01)
