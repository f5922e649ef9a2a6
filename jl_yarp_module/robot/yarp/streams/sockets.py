"""Streams to and from a YARP port over plain sockets, as in YARP's own page "YARP without YARP".

YARP's ports need threads of their own, make a system call for each field, and cannot wake our thread. A socket can
be waited on, and moves a whole message in one call. The `fast_tcp` carrier is the same from YARP 3.5 to 4.0:

    index     "YA" 10 "RP", the numbers of blocks and of reply blocks, 8 unused bytes, each block's length
    command   the length of its text, "~", a key, 2 unused bytes, the text
    content   the rest of the blocks

A message of data has the key "d" or "D". If it has an envelope, the key is zero and the text is "D ENVELOPE".
The key "r" reverses a connection, so that the port writes to it.
"""

import socket
import struct
from typing import NamedTuple

_FAST_TCP = 7777 + 3  # the carrier's number
_INDEX = struct.Struct("<8sBB8x")
_COMMAND = struct.Struct("<Icc2x")
_CHUNK = 1 << 16
_HANDSHAKE = 2.0  # s


def _yarp_number(number: int) -> bytes:
    return b"YA" + struct.pack("<i", number) + b"RP"


_INDEX_MARK = _yarp_number(10)


class Message(NamedTuple):
    envelope: bytes
    content: bytes


class Sender:
    """To the port at `address`, which lists it as `name`. Opening blocks, and raises OSError if the port refuses."""

    def __init__(self, address: tuple[str, int], name: str) -> None:
        self._socket, self._unsent = connect_plainly(address, name), b""

    def send(self, content: bytes) -> None:
        """It never waits. As in YARP, a message is dropped if the link is broken, or too full to take the last one."""
        try:
            if self._unsent:
                self._unsent = self._unsent[self._socket.send(self._unsent) :]
            if not self._unsent:
                message = _framed(b"D", content)
                self._unsent = message[self._socket.send(message) :]
        except OSError:
            pass

    def close(self) -> None:
        self._socket.close()


class Subscription:
    """As `Sender`, but the port writes and we read."""

    def __init__(self, address: tuple[str, int], name: str) -> None:
        self._socket, self._unread, self.ended = connect_plainly(address, name, _framed(b"r")), b"", False

    def fileno(self) -> int:
        return self._socket.fileno()

    def newest(self) -> Message | None:
        """The last whole message that has come since the previous call. It does not wait."""
        data, start, newest = self._unread + self._receive(), 0, None
        while len(data) >= start + _INDEX.size:
            mark, blocks, replies = _INDEX.unpack_from(data, start)
            if mark != _INDEX_MARK:
                self.ended = True  # there is no finding the next message
                break
            body = start + _INDEX.size + 4 * (blocks + replies)
            if len(data) < body:
                break
            end = body + sum(struct.unpack_from(f"<{blocks}I", data, start + _INDEX.size))
            if len(data) < end:
                break
            start, newest = end, _data_message(data[body:end]) or newest
        self._unread = b"" if self.ended else data[start:]
        return newest

    def close(self) -> None:
        self.ended = True
        self._socket.close()

    def _receive(self) -> bytes:
        chunks: list[bytes] = []
        try:
            while not self.ended and (not chunks or len(chunks[-1]) == _CHUNK):
                chunks.append(self._socket.recv(_CHUNK))
                self.ended = not chunks[-1]
        except BlockingIOError:
            pass
        except OSError:
            self.ended = True
        return b"".join(chunks)


def connect_plainly(address: tuple[str, int], name: str, first_message: bytes = b"") -> socket.socket:
    connection, text = socket.create_connection(address, _HANDSHAKE), name.encode() + b"\0"
    try:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.sendall(_yarp_number(_FAST_TCP) + struct.pack("<i", len(text)) + text)
        if (answer := connection.recv(8, socket.MSG_WAITALL))[:2] + answer[6:] != b"YARP":
            raise ConnectionError("the port does not take a plain connection; it may want authentication")
        connection.sendall(first_message)
    except OSError:
        connection.close()
        raise
    connection.setblocking(False)
    return connection


def _framed(key: bytes, content: bytes = b"") -> bytes:
    """In one block. The one reply block is empty."""
    body = _COMMAND.pack(0, b"~", key) + content
    return _INDEX.pack(_INDEX_MARK, 1, 1) + struct.pack("<2I", len(body), 0) + body


def _data_message(body: bytes) -> Message | None:
    """None for any other command, such as the "q" of a port that closes."""
    if len(body) < _COMMAND.size:
        return None
    length, _, key = _COMMAND.unpack_from(body)
    text = body[_COMMAND.size : _COMMAND.size + length].rstrip(b"\0") or key
    return Message(text[2:], body[_COMMAND.size + length :]) if text[:1] in b"dD" else None
