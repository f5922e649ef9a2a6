"""YARP's own client devices, as a controller would open them."""

import itertools
import threading

from jl_yarp_module.robot import modes
from jl_yarp_module.runtime.locate import load_yarp
from tests.lab import eventually

yarp = load_yarp()
_serial = itertools.count()


class Device:
    """`push` streams torques from a thread until `fall_silent`."""

    def __init__(self, text):
        options = yarp.Property()
        options.fromString(text)
        self.driver = yarp.PolyDriver(options)
        assert self.driver.isValid()
        self.encoders, self.control = self.driver.viewIEncoders(), self.driver.viewIControlMode()
        self.torque, self.position = self.driver.viewITorqueControl(), self.driver.viewIPositionControl()
        self.axes, self._silence, self._pushing = self.encoders.getAxes(), threading.Event(), None
        eventually(lambda: self.encoders.getEncoders(yarp.DVector(self.axes)))

    def modes(self, *axes):
        return [modes.decode(self.control.getControlMode(axis)) for axis in axes or range(self.axes)]

    def set_modes(self, mode, *axes):
        """In the form for a joint, a group or the whole part, by the number of `axes`."""
        code = modes.encode(mode)
        if len(axes) == 1:
            return self.control.setControlMode(axes[0], code)
        if axes:
            return self.control.setControlModes(len(axes), yarp.IVector(axes), yarp.IVector([code] * len(axes)))
        return self.control.setControlModes(yarp.IVector([code] * self.axes))

    def push(self, send):
        self.fall_silent()
        self._silence.clear()

        def stream():
            while not self._silence.wait(0.01):
                send(self.torque)

        self._pushing = threading.Thread(target=stream, daemon=True)
        self._pushing.start()

    def fall_silent(self):
        self._silence.set()
        if self._pushing:
            self._pushing.join()

    def close(self):
        self.fall_silent()
        self.driver.close()


def board(remote, carrier="fast_tcp"):
    options = f"(carrier {carrier}) (timeout 60)"
    return Device(f"(device remote_controlboard) (remote {remote}) (local /client{next(_serial)}) {options}")


def remapper(joints, remotes):
    return Device(
        f"(device remotecontrolboardremapper) (localPortPrefix /client{next(_serial)}) "
        f"(axesNames ({' '.join(joints)})) (remoteControlBoards ({' '.join(remotes)})) "
        "(REMOTE_CONTROLBOARD_OPTIONS (writeStrict on) (carrier fast_tcp) (timeout 60))"
    )
