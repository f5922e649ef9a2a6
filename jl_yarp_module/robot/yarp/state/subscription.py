"""Reading a YARP port over a plain socket, as YARP's own page "YARP without YARP" describes.

YARP's readers need a thread or two for each port, take a system call for each field, and cannot wake our thread.
A socket can be waited on, and gives a whole message in one call. This framing is the same from YARP 3.5 to 4.0:

    index     "YA" 10 "RP", the numbers of blocks and of reply blocks, 8 unused bytes, each block's length
    command   the length of its text, "~", a key, 2 unused bytes, the text
    content   the rest of the blocks

A message of data has the key "d" or "D". If it has an envelope, the key is zero and the text is "D ENVELOPE".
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


class Subscription:
    """To the port at `address`, which lists it as `name`. Opening blocks, and raises OSError if the port refuses."""

    def __init__(self, address: tuple[str, int], name: str) -> None:
        self._socket, self._unread, self.ended = socket.create_connection(address, _HANDSHAKE), b"", False
        try:
            self._socket.sendall(_yarp_number(_FAST_TCP) + struct.pack("<i", len(name.encode()) + 1))
            self._socket.sendall(name.encode() + b"\0")
            if (answer := self._socket.recv(8, socket.MSG_WAITALL))[:2] + answer[6:] != b"YARP":
                raise ConnectionError("the port does not take a plain connection; it may want authentication")
            reverse = _COMMAND.pack(0, b"~", b"r")  # from now on, it writes and we read
            self._socket.sendall(_INDEX.pack(_INDEX_MARK, 1, 1) + struct.pack("<2I", len(reverse), 0) + reverse)
        except OSError:
            self._socket.close()
            raise
        self._socket.setblocking(False)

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


def _data_message(body: bytes) -> Message | None:
    """None for any other command, such as the "q" of a port that closes."""
    if len(body) < _COMMAND.size:
        return None
    length, _, key = _COMMAND.unpack_from(body)
    text = body[_COMMAND.size : _COMMAND.size + length].rstrip(b"\0") or key
    return Message(text[2:], body[_COMMAND.size + length :]) if text[:1] in b"dD" else None
