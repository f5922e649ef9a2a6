"""Whether the name server still answers. Without it nobody can reach the module to stop it."""

import select
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from ...runtime.locate import load_yarp
from .ports import unique_name
from .streams.sockets import connect_plainly

_INTERVAL = 0.1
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
            server = self._yarp.Network.getNameServerContact()
            port.addOutput(server.toURI())
            with _pause_unless_it_dies(server.getHost(), server.getPort()) as pause:
                self._ask_until_silence(port, pause)
            self.lost = True
            port.close()

    def _ask_until_silence(self, port: Any, pause: Callable[[], object]) -> None:
        question, answer = self._yarp.Bottle("[ver]"), self._yarp.Bottle()
        while port.write(question, answer) and answer.size() and not self._closing.is_set():
            for ours in self._ports if self.lost else ():
                contact = ours.where()
                self._yarp.Network.registerContact(contact)
            self.lost = False
            answer.clear()
            pause()


@contextmanager
def _pause_unless_it_dies(host: str, port: int) -> Iterator[Callable[[], object]]:
    """A server that dies closes an idle connection, which ends the pause at once. So it need not be asked often."""
    closure = select.poll()

    def pause() -> None:
        for descriptor, _ in closure.poll(1000 * _INTERVAL):
            closure.unregister(descriptor)

    with ExitStack() as stack:
        with suppress(OSError):
            closure.register(stack.enter_context(connect_plainly((host, port), unique_name("idle"))), select.POLLIN)
        yield pause
