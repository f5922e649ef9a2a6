"""Publishes on gz-sim's topics through the C interface of gz-transport. `gz topic -p` takes a second for each message.

A program of its own, with no import of ours, because that library may need a newer C++ runtime than NumPy has loaded.
Its arguments are the library, then each topic and its message type. A line of input is a topic and a message in hex.
"""

import ctypes
import sys


def _main(path: str, *words: str) -> None:
    library = ctypes.CDLL(path)
    library.gzTransportNodeCreate.restype = ctypes.c_void_p
    node, types = ctypes.c_void_p(library.gzTransportNodeCreate(None)), dict(zip(words[::2], words[1::2], strict=True))
    for topic, kind in types.items():
        if library.gzTransportAdvertise(node, topic.encode(), kind.encode()):
            raise SystemExit(f"cannot advertise {topic}")
    print("ready", flush=True)
    for topic, message in map(str.split, sys.stdin):
        if library.gzTransportPublish(node, topic.encode(), bytes.fromhex(message), types[topic].encode()):
            raise SystemExit(f"cannot publish on {topic}")


if __name__ == "__main__":
    _main(*sys.argv[1:])
