"""Our own sockets against YARP's ports, with YARP's client as the oracle."""

import itertools
import math
import socket
import struct
import time
from contextlib import closing

import pytest

from jl_yarp_module.robot import modes
from jl_yarp_module.robot.yarp import bottles, versions
from jl_yarp_module.robot.yarp.board import Board
from jl_yarp_module.robot.yarp.bottles import FAIL, OK, Vocab
from jl_yarp_module.robot.yarp.ports import address, in_background, opened
from jl_yarp_module.robot.yarp.streams import sockets
from jl_yarp_module.robot.yarp.streams.broadcasts import Broadcasts
from jl_yarp_module.robot.yarp.streams.state import ClientState, DirectState
from jl_yarp_module.robot.yarp.streams.state_message import Layout
from jl_yarp_module.runtime.locate import load_yarp
from tests.lab import eventually

pytestmark = pytest.mark.skipif(versions.major() >= 4, reason="this board speaks YARP 3's protocol")
NAMES = (f"/plain{number}/leg" for number in itertools.count())
Q, DQ, TORQUE = [1.5, -2.25, 1e-7], [4.0, 0.0, -6.5], [0.1, math.inf, 9.0]
CONTROL, INTERACTION = ("torq", "pos", "hwfa"), ("stif", "comp", "stif")


class PlainBoard:
    """Three axes behind YARP's own ports. It says what the test tells it to."""

    def __init__(self):
        self.yarp, self.name, self.commands = load_yarp(), next(NAMES), []
        self.state, self._rpc, self._command = self._ports = [
            opened(self.yarp.Port(), f"{self.name}/{port}") for port in ("stateExt:o", "rpc:i", "command:i")
        ]
        self._threads = [in_background(self._answer), in_background(self._listen)]

    def say(self, stamp, invalid=None, extra=()):
        """`invalid` is the place of a vector to flag so."""
        other, codes = [7.0] * 3, [[modes.encode(mode) for mode in each] for each in (CONTROL, INTERACTION)]
        vectors = [Q, DQ, other, other, other, other, TORQUE, other, other, *codes, *extra]
        items = [item for at, vector in enumerate(vectors) for item in (vector, FAIL if at == invalid else OK)]
        if stamp is not None:
            self.state.setEnvelope(self.yarp.Stamp(1, stamp))
        self.state.write(bottles.fill(self.yarp.Bottle(), items))

    def client(self, lab, direct):
        readers, board = self.state.getOutputCount(), lab.keep(Board(self.name, f"/test{self.name}/{direct}"))
        if direct:
            board.go_direct()
        eventually(lambda: self.state.getOutputCount() == readers + 1, timeout=20)  # no copy goes to an idle client
        return board

    def close(self):
        for port in self._ports:
            port.interrupt()
        for thread in self._threads:
            thread.result()
        for port in self._ports:
            port.close()

    def _answer(self):
        answers = {"prot": [Vocab("prot"), 1, 9, 0, OK], "axes": ["is", "axes", 3], "name": ["is", "name", "axis"]}
        while self._rpc.read(request := self.yarp.Bottle(), True):
            self._rpc.reply(bottles.fill(self.yarp.Bottle(), answers.get(bottles.to_list(request)[1], [FAIL])))

    def _listen(self):
        while self._command.read(message := self.yarp.Bottle()):
            self.commands.append(message.toString())


@pytest.fixture
def board(name_server):
    with closing(PlainBoard()) as board:
        yield board


def test_each_message_reads_as_yarps_client_reads_it(board, lab):
    ours, theirs = board.client(lab, direct=True), board.client(lab, direct=False)
    assert isinstance(ours.state, DirectState) and isinstance(theirs.state, ClientState)
    assert ours.read() is None and repr(ours.latest()) == repr(theirs.latest())
    for invalid in (None, 0, 2, 1, 6, 9, 10):
        before, stamp = repr(theirs.latest()), 1.7e9 + 0.12345 + (invalid or 0)
        board.say(stamp, invalid)
        eventually(lambda before=before: repr(ours.latest()) == repr(theirs.latest()) != before, timeout=20)
        assert (ours.read() is None) == (invalid in (0, 1))
        if invalid in (None, 2):
            assert ours.read() == (pytest.approx(stamp, abs=1e-5), Q, DQ, TORQUE, CONTROL, (1,))


def test_torques_arrive_as_those_of_yarps_client_do(board, lab):
    for client in (board.client(lab, direct=False), direct := board.client(lab, direct=True)):
        for axes in ([0, 1, 2], [0, 2], [1]):
            count = len(board.commands)
            client.write(axes, Q[: len(axes)])
            eventually(lambda count=count: len(board.commands) > count)
    assert board.commands[:3] == board.commands[3:] and len(set(board.commands)) == 3
    assert type(direct._torque).__name__ == "DirectTorque"


def test_a_backlog_gives_its_newest_state_and_no_envelope_the_time_of_arrival(board, lab):
    ours = board.client(lab, direct=True)
    board.say(None)
    assert eventually(ours.stamp) == pytest.approx(time.time(), abs=60)
    for stamp in range(1, 150):  # more than one call takes in
        board.say(float(stamp))
    eventually(lambda: ours.stamp() == 149)


def test_a_broadcast_ends_the_wait_and_a_closed_port_does_not(board, lab):
    broadcasts = Broadcasts([board.client(lab, direct=True).state])
    board.say(5.0)
    assert broadcasts.wait(3600) and eventually(lambda: broadcasts.stamps() == [5.0])
    board.state.close()

    def sleeps():
        began = time.monotonic()
        return broadcasts.stamps() == [5.0] and broadcasts.wait(0.05) and time.monotonic() - began >= 0.05

    eventually(sleeps, timeout=20)


def test_messages_of_an_unknown_form_are_left_to_yarps_client(board, lab, monkeypatch):
    ours = lab.keep(Board(board.name, "/test/unknown"))
    monkeypatch.setattr("jl_yarp_module.robot.yarp.streams.state._FIRST_MESSAGE", 60)
    trying = in_background(ours.go_direct)
    eventually(lambda: board.say(1.0, extra=[[0.0] * 3]) or trying.done())
    assert trying.result() is None and isinstance(ours.state, ClientState)
    assert not Broadcasts([ours.state]).wait(3600)
    eventually(lambda: board.say(2.0) or ours.stamp() == 2.0)


def test_a_message_may_come_in_any_pieces(board):
    with closing(sockets.Subscription(address(board.state.getName()), "/test/pieces")) as subscription:
        eventually(board.state.getOutputCount)
        board.say(1.0), board.say(2.0), board.state.close()
        subscription._socket.setblocking(True)
        sent = b"".join(iter(lambda: subscription._socket.recv(4096), b""))
        subscription._socket.close()
        subscription._socket, port = socket.socketpair()
        with port:
            messages = [port.send(bytes([byte])) and subscription.newest() for byte in sent]
            assert [Layout(3).unpack(message).stamp for message in messages if message] == [1.0, 2.0]
            port.send(b"anything that is not an index")
            assert subscription.newest() is None and subscription.ended


def test_a_board_that_does_not_read_never_blocks_us_and_gets_only_whole_messages(board):
    with closing(sockets.Sender(address(f"{board.name}/command:i"), "/test/full")) as sender:
        sender._socket.close()
        sender._socket, port = socket.socketpair()
        sender._socket.setblocking(False)
        content, got = bytes(100_000), b""
        with port:
            for _ in range(5):
                for _ in range(20):
                    sender.send(content)
                got += port.recv(1 << 24)
    one = sockets._framed(b"D", content)
    assert len(one) < len(got) < 100 * len(one) and (one * (len(got) // len(one) + 1)).startswith(got)


def test_yarp_4s_message_has_smaller_pwm_and_a_temperature():
    def field(code, values):
        return struct.pack(f"<2i3{code}2i", 0, 3, *values, 9, modes.encode("ok"))

    codes = [field("i", map(modes.encode, each)) for each in (CONTROL, INTERACTION)]
    doubles = [field("d", values) for values in (Q, DQ, Q, Q, Q, Q, TORQUE)]
    content = b"".join([struct.pack("<2i", 256, 24), *doubles, field("f", Q), field("d", Q), *codes, field("f", Q)])
    assert Layout(3).unpack(sockets.Message(b"7 12.5", content)) == (12.5, Q, DQ, TORQUE, CONTROL, (1,))
