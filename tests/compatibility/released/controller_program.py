"""Written against release 0.1.0: the controller by itself, with every argument named. Never adapt it."""

from pathlib import Path

import numpy as np

import jl_yarp_module
from jl_yarp_module import Controller, JlError, load_config
from jl_yarp_module.config import parse_config
from jl_yarp_module.control.guard import Guard
from jl_yarp_module.control.references import Fade, Hold, Move, Sinusoid
from jl_yarp_module.errors import ConfigError, InputError, RobotError, SetupError

assert {"Client", "Controller", "JlError", "load_config"} <= set(jl_yarp_module.__all__)
assert all(issubclass(error, JlError) for error in (ConfigError, InputError, RobotError, SetupError))

config = load_config(path=Path(__file__).parent / "conf" / "leg-sim.yaml")
assert list(config.joints) == ["r_hip_pitch", "r_knee"] and config.joints["r_knee"].limits == (-100, 0)
assert config.parts == ["right_leg"] and np.allclose(config.units, np.pi / 180) and config.urdf.path.is_file()
assert parse_config(data=config.changed(period=0.005).plain(), source="mine", folder=None).period == 0.005

controller = Controller(config=config, board_limits={"r_knee": (-1.5, 0.0)}, make_guard=Guard)
assert controller.config is config and controller.law == "xi" and controller.guarded
assert controller.joints.names == list(config.joints) and controller.joints.low[1] == controller.space.low[1] == -1.5

q, dq = np.array([0.0, -1.0]), np.zeros(2)
controller.set_posture(angles={"r_ankle_pitch": 0.1})
controller.reset(t=0.0, q=q, dq=dq, torque=None)
holding = controller.step(t=0.0, q=q, dq=dq)
assert np.allclose(holding.torque, controller.model.bias, atol=0.01) and controller.model.M.shape == (2, 2)
assert np.allclose(holding.margin, [np.radians(30), 0.5]) and np.allclose(holding.xi[1], np.arctanh(-1 / 3))
assert not holding.guard_active and not holding.correction.any() and holding.verdict.name == "FREE"
assert np.allclose([holding.q, holding.reference], q) and np.allclose(holding.wish, holding.torque)
assert holding.disturbance.shape == (2,) and holding.space.high[1] == 0 and holding[0] is holding.torque

controller.set_reference(reference=Hold(q=[0.2, -0.8]))
assert (controller.step(0.01, q, dq).torque > holding.torque).all()
wave = Sinusoid(centre=q, amplitude=0.1, frequency=0.5, phase=0.0, start=0.0)
move = Move(start=0.0, motion=(q, dq, dq), target=[0.2, -0.8], speed=1.0, limits=(q - 1, q + 1), min_duration=0.0)
for reference in (wave, move, Fade(old=move, new=wave, start=0.0, duration=1.0), lambda t: (q, dq, dq)):
    controller.set_reference(reference)
    assert np.allclose(controller.step(0.02, q, dq).reference, reference(0.02)[0])

filtered = controller.filter(t=0.03, q=q, dq=dq, wish=[500.0, 1.0])
assert filtered.guard_active and filtered.torque[0] <= 55.5

controller.set_gains(kp=[30, 12], kd=[2, 1])
controller.set_limits(joint="r_knee", low=-1.4, high=-0.1)
controller.set_guard(on=False)
controller.fade(), controller.cancel_fade()
assert controller.kp.tolist() == [30, 12] and controller.kd.tolist() == [2, 1]
assert controller.space_at_limits.high[1] == -0.1
for law in ("xi", "xi-direct", "xi-setpoint", "xi-computed-torque", "classical", "gravity"):
    controller.set_law(law=law)
    assert np.isfinite(controller.step(0.04, q, dq).torque).all()
try:
    controller.step(0.05, [0.0], dq)
except InputError:
    print("done")
