"""Other programs that write torques to our joints."""

import itertools
import random
import threading
import time
from collections.abc import Mapping, Sequence

from ...runtime.locate import load_yarp
from .. import modes
from ..interface import Fault
from ..torque_echo import Echo
from . import bottles
from .board import Board
from .ports import OWN_PREFIX, exists, unique_name

_ROLL_CALL = 0.5  # s
_LOOK = (0.005, 0.02)  # s: at random, or the looks could keep in step with the rival and always miss it
_KNOWN = "gravityCompensator"


class Clients:
    """Who is connected to a board's command port. Every `remote_controlboard` is, even one that only reads."""

    def __init__(self, remote: str) -> None:
        self._yarp, self._asking = load_yarp(), threading.Lock()
        self._port = self._yarp.Port()
        self._port.openFake(unique_name("clients"))
        self._port.setAdminMode(True)
        self._port.setTimeout(1.0)
        if exists(f"{remote}/command:i"):
            self._port.addOutput(f"{remote}/command:i")

    def names(self) -> list[str]:
        answer = self._yarp.Bottle()
        with self._asking:
            answered = self._port.getOutputCount() and self._port.write(self._yarp.Bottle("[list] [in]"), answer)
        names = [str(name).removesuffix("/command:o") for name in bottles.to_list(answer)] if answered else []
        return [name for name in names if OWN_PREFIX not in name]

    def close(self) -> None:
        self._port.close()


class OtherWriters:
    """One that is known is found by its name, before it does harm. Any other, by reading the references back.

    `slots` gives, for each board, the controlled axes and their places in the configuration. The `polled`
    boards take their time for each axis.
    """

    def __init__(
        self, boards: Sequence[Board], slots: Sequence[dict[int, int]], echo: Echo, polled: Sequence[Board]
    ) -> None:
        self._boards, self._slots, self._echo, self._polled = boards, slots, echo, polled
        self._clients = [Clients(board.remote) for board in boards]
        self._known: Fault | None = None
        self._caught: Fault | None = None
        self._driving, self._closing = False, threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    @property
    def fault(self) -> Fault | None:
        return self._known or (self._caught if self._driving else None)

    def roll_call(self) -> Fault | None:
        """It blocks."""
        found = [name for clients in self._clients for name in clients.names() if _KNOWN in name]
        fix = "It overwrites the torque of every joint in torque mode, even after its 'off'. End it"
        self._known = Fault("other-writer", f"{_KNOWN} is running, as {found[0]}. {fix}") if found else None
        return self._known

    def watch(self) -> None:
        self._thread.start()

    def set_driving(self, driving: bool) -> None:
        self._driving, self._caught = driving, None
        self._echo.forget()

    def close(self) -> None:
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join()
        for clients in self._clients:
            clients.close()

    def _run(self) -> None:
        called = 0.0
        for number in itertools.cycle(range(len(self._boards))):
            pause = random.uniform(*_LOOK) / (4 if self._echo.suspicious else 1)
            if self._closing.wait(pause if self._driving else 0.05):
                return
            if time.monotonic() - called > _ROLL_CALL:
                self.roll_call()
                called = time.monotonic()
            if self._driving and not self._caught:
                self._look(number)

    def _look(self, number: int) -> None:
        board, slots = self._boards[number], self._slots[number]
        now = board.state.modes()
        if any(now[axis] != modes.TORQUE for axis in slots):
            return
        if board in self._polled:  # all of its axes in one call would keep a change of mode waiting
            held = self._ask_each(board, slots)
        else:
            every = board.references()
            held = {slot: every[axis] for axis, slot in slots.items() if every}
            # Asked for all axes at once, YARP's fakeMotionControl answers with whatever was last in a buffer.
            if doubted := self._echo.doubted(held):
                again = held | self._ask_each(board, {axis: slot for axis, slot in slots.items() if slot in doubted})
                held = held if self._echo.doubted(again) else again
        if self._driving and (fault := self._echo.look(held)):
            names = ", ".join(self._clients[number].names()) or "none any more"
            self._caught = fault._replace(detail=f"{fault.detail}. Other clients of {board.remote}: {names}")

    def _ask_each(self, board: Board, slots: Mapping[int, int]) -> dict[int, float]:
        answers = ((slot, board.reference(axis)) for axis, slot in slots.items() if self._driving)
        return {slot: torque for slot, torque in answers if torque is not None}
