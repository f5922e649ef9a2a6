"""Default timeouts under a simulator that skips, as Gazebo does."""

import signal

from jl_yarp_module.module.simulators import for_gazebo
from jl_yarp_module.robot.yarp.ports import console_port, opened, wrench_port
from jl_yarp_module.runtime.locate import load_yarp
from tests.lab import eventually
from tests.robots import shipped


def test_a_foreign_simulator_may_skip_and_a_dead_board_is_still_a_fault(lab):
    def let_pass(seconds):
        end = lab.sim("state")["time"] + seconds
        eventually(lambda: lab.sim("state")["time"] >= end)

    lab.configure(firmware={"torque_timeout": 0}).start_sim(speed=0.3)
    load_yarp().Network.unregisterName(console_port(lab.config.robot))  # now it passes for Gazebo
    lab.start_module(), lab.client.start()
    lab.sim("fail silence"), let_pass(0.07), lab.sim("mend")
    lab.module.send_signal(signal.SIGSTOP), let_pass(0.1), lab.module.send_signal(signal.SIGCONT)
    assert lab.client.wait(0.2).state == "active"
    lab.sim("fail silence")
    assert "for 300 ms" in lab.fault()["cause"]
    eventually(lab.released)


def test_a_real_robots_model_has_ideal_drives_in_gazebo_unless_drive_is_stated(lab):
    config = shipped("paper-leg")
    assert for_gazebo(config).geared
    lab.keep(opened(load_yarp().Port(), wrench_port(config.robot))).setReadOnly()
    assert not for_gazebo(config).geared and for_gazebo(config.changed(drive="geared")).geared
