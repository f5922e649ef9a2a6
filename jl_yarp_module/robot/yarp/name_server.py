"""Whether the name server still answers. Without it nobody can reach the module to stop it."""

import threading
from collections.abc import Sequence
from typing import Any

from ...runtime.locate import load_yarp
from .ports import unique_name

_INTERVAL = 0.02
_RETRY = 0.2
_TIMEOUT = 1.0


class NameServerWatch:
    """Keeps a connection open and asks for the version, which the server does not log.

    A server that comes back has forgotten every name, so `ports` are registered again.
    """

    def __init__(self, ports: Sequence[Any]) -> None:
        self._yarp, self._ports = load_yarp(), ports
        self.lost, self._closing = False, threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _run(self) -> None:
        while not self._closing.wait(_RETRY * self.lost):
            port = self._yarp.Port()
            port.openFake(unique_name("names"))  # a port that needs no name server
            port.setAdminMode(True)
            port.setTimeout(_TIMEOUT)
            port.addOutput(self._yarp.Network.getNameServerContact().toURI())
            self._ask_until_silence(port)
            self.lost = True
            port.close()

    def _ask_until_silence(self, port: Any) -> None:
        question, answer = self._yarp.Bottle("[ver]"), self._yarp.Bottle()
        while port.write(question, answer) and answer.size() and not self._closing.wait(_INTERVAL):
            for ours in self._ports if self.lost else ():
                contact = ours.where()
                self._yarp.Network.registerContact(contact)
            self.lost = False
            answer.clear()
