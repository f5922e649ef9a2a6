"""Whether the name server still answers. Without it nobody can reach the module to stop it."""

import threading
import time
from collections.abc import Sequence
from typing import Any

from ..runtime.locate import load_yarp
from .ports import opened, unique_name

_INTERVAL = 0.02
_PATIENCE = 1.0


class NameServerWatch:
    """Keeps a connection open and asks for the version, which the server does not log.

    A server that comes back has forgotten every name, so `ports` are registered again.
    """

    def __init__(self, ports: Sequence[Any]) -> None:
        self._yarp, self._ports = load_yarp(), ports
        self._port = opened(self._yarp.Port(), unique_name("names"))
        self._port.setAdminMode(True)
        self._port.setTimeout(_PATIENCE)
        self.lost, self._closing = False, threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        self._port.close()

    def _run(self) -> None:
        yarp = self._yarp
        question, answer, server = yarp.Bottle("[ver]"), yarp.Bottle(), yarp.Network.getNameServerContact()
        while not self._closing.wait(_INTERVAL):
            if not self._port.getOutputCount():
                self._port.addOutput(server)
            answer.clear()
            answered = self._port.write(question, answer) and answer.size() > 0
            if answered and self.lost:
                for port in self._ports:
                    contact = port.where()
                    yarp.Network.registerContact(contact)
            self.lost = not answered
            if self.lost:
                time.sleep(0.2)
