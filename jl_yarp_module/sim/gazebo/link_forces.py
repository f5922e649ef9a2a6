"""Forces on links in gz-sim. Its YARP plugins cannot push, so this goes to its own ApplyLinkWrench system."""

import json
import re
import shutil
import struct
import subprocess
import sys
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from ...control.arrays import Array
from ...description.urdf.model import Urdf
from ...errors import RobotError

_ANSWER = 30.0  # s for the `gz` command
_DISCOVERY = 1.5  # s: gz-transport drops what is sent before the subscriber has connected, and does not say when it has
_DELIVERY = 0.2  # s for the last message to leave


class LinkForces:
    """gz-sim keeps applying every force that it has been given, so a changing force is sent as its increments."""

    def __init__(self, urdf: Urdf, frames: set[str]) -> None:
        world = _find_world()
        poses = json.loads(_gz("topic", "-e", "-n", "1", "--json-output", "-t", f"{world}/pose/info").splitlines()[0])
        entities = [(pose["name"], pose["id"]) for pose in poses["pose"]]
        self._points = {frame: find_point(urdf, frame, entities) for frame in frames}
        self._add, self._clear = f"{world}/wrench/persistent", f"{world}/wrench/clear"
        topics = self._add, "gz.msgs.EntityWrench", self._clear, "gz.msgs.Entity"
        self._publisher = subprocess.Popen(
            [sys.executable, "-I", Path(__file__).with_name("publisher.py"), _transport_library(), *topics],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,  # it must outlive a Ctrl-C, to take the forces away
        )
        if not (self._publisher.stdout and self._publisher.stdout.readline()):
            raise RobotError("cannot push in gz-sim: its library gz-transport does not load; the reason is above")
        time.sleep(_DISCOVERY)
        self.clear()  # what a run that was killed has left

    def add(self, frame: str, force: Array) -> Array:
        """At the frame's origin, in the world's axes. Returns the force as it was sent, which may be a little off."""
        link, offset = self._points[frame]
        self._publish(self._add, entity_wrench(link, force, offset))
        return np.array([struct.unpack("<d", _double(value))[0] if value else 0.0 for value in force])

    def clear(self) -> None:
        for link, _ in self._points.values():
            self._publish(self._clear, _entity(link))

    def close(self) -> None:
        with suppress(RobotError):
            self.clear()
            time.sleep(_DELIVERY)
        self._publisher.kill()
        self._publisher.communicate()

    def _publish(self, topic: str, message: bytes) -> None:
        try:
            print(topic, message.hex(), file=self._publisher.stdin, flush=True)
        except OSError:
            raise RobotError("cannot push in gz-sim: the publisher has ended; the reason is above") from None


def _gz(*words: str) -> str:
    try:
        return subprocess.run(["gz", *words], capture_output=True, text=True, check=True, timeout=_ANSWER).stdout
    except FileNotFoundError:
        raise RobotError("a push in gz-sim needs its command 'gz' on the PATH") from None
    except subprocess.SubprocessError as error:
        raise RobotError(f"cannot push in gz-sim: {error}") from None


def _find_world() -> str:
    worlds = re.findall(r"^(/world/[^/]+)/wrench/persistent$", _gz("topic", "-l"), re.MULTILINE)
    if len(worlds) != 1:
        raise RobotError(
            f"a push needs one gz-sim world with the system ApplyLinkWrench, and 'gz topic -l' shows {len(worlds)}. "
            "Add gz-sim-apply-link-wrench-system to the world, and give this command the world's GZ_PARTITION"
        )
    return str(worlds[0])


def _transport_library() -> str:
    """The one that `gz` itself uses: beside it, or else where the system keeps libraries."""
    major = int(_gz("topic", "--versions").partition(".")[0])
    name = f"libgz-transport{major if major < 15 else ''}.so.{major}"
    beside = Path(str(shutil.which("gz"))).resolve().parents[1] / "lib" / name
    return str(beside) if beside.exists() else name


def find_point(urdf: Urdf, frame: str, entities: list[tuple[str, int]]) -> tuple[int, Array]:
    """The link that carries `frame`, and the frame's origin in it. gz-sim merges links that a fixed joint connects."""
    count, above = Counter(name for name, _ in entities), {joint.child: joint for joint in urdf.joints.values()}
    link, offset = frame, np.zeros(3)
    while not count[link] and link in above:
        joint = above[link]
        link, offset = joint.parent, Rotation.from_euler("xyz", joint.rpy).apply(offset) + joint.xyz
    if count[link] != 1:
        raise RobotError(f"cannot push on {frame}: gz-sim's world has {count[link]} links named {link}, and needs one")
    return dict(entities)[link], offset


def entity_wrench(link: int, force: Array, offset: Array) -> bytes:
    """A gz.msgs.EntityWrench in Protocol Buffers' encoding, with no zero byte: the C interface would stop at it."""
    return _message(2, _entity(link)) + _message(3, _message(2, _vector(force)) + _message(4, _vector(offset)))


def _entity(link: int) -> bytes:
    return _varint(2 << 3) + _varint(link)


def _vector(values: Array) -> bytes:
    return b"".join(_varint(field << 3 | 1) + _double(value) for field, value in enumerate(values, 2) if value)


def _message(field: int, body: bytes) -> bytes:
    return _varint(field << 3 | 2) + _varint(len(body)) + body if body else b""


def _double(value: float) -> bytes:
    """Each zero byte becomes a one. That is 6% too much from 2 to 2.125, and under 0.03% elsewhere from 1e-4 to 1e5."""
    return struct.pack("<d", value).replace(b"\0", b"\1")


def _varint(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varint(number >> 7)
