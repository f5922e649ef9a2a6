import xml.etree.ElementTree as ET

import numpy as np
import pytest

from jl_yarp_module.sim.gazebo import ENGINES, write_world
from tests.oracle import Oracle
from tests.robots import shipped


@pytest.mark.parametrize("engine", ENGINES)
def test_the_world_has_a_fixed_base_the_needed_boards_and_the_same_dynamics(tmp_path, engine):
    config = shipped("arm").changed(plant={"viscous": {"r_elbow": 0.3}})
    assert ET.parse(write_world(config, tmp_path, engine)).findtext("world/include/uri") == "model://jl_robot"
    model = tmp_path / "jl_robot" / "model.urdf"
    robot = ET.parse(model)
    assert robot.find("joint[@name='fixed_base']/parent").get("link") == "world"
    assert robot.find("joint[@name='r_elbow']/dynamics").get("damping") == "0.3"
    assert all(("gz-sim" in plugin.get("filename")) == (engine == "gz-sim") for plugin in robot.iter("plugin"))
    for reference in (element.text for element in robot.iter() if str(element.text).startswith("model://")):
        assert (tmp_path / reference.removeprefix("model://")).is_file()
    ports = [param.text for param in ET.parse(model.with_name("ports.xml")).iterfind(".//param[@name='name']")]
    assert ports == ["/icubSim/right_arm", "/icubSim/torso"]
    q = np.full(5, 0.4)
    assert Oracle(config.changed(model=str(model))).G(q) == pytest.approx(Oracle(config).G(q), abs=0.05)
