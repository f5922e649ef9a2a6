"""The RPC port: reads commands, and carries them to the control thread."""

import queue
from collections.abc import Callable
from concurrent.futures import Future
from concurrent.futures import TimeoutError as FutureTimeout
from typing import Any, Protocol

from ...errors import JlError, RobotError
from ...robot.rpc_arguments import Words
from ...robot.yarp import bottles
from ...runtime.locate import load_yarp
from .commands import Answer

yarp = load_yarp()

_ANSWER_TIMEOUT = 12.0
_TERMINAL = "anon_rpc"  # the name under which `yarp rpc` connects


class Replies(yarp.PortReader):  # type: ignore[name-defined]
    """In place of `RFModule.attach`, whose handler cannot tell a person from a program.

    `yarp rpc` prints a reply on one line, unless it starts with `[many]`. Programs expect `[ok]` there.
    """

    def __init__(self, respond: Callable[[Any, Any], bool], help_lines: Callable[[], list[str]]) -> None:
        super().__init__()
        self._respond, self._help_lines = respond, help_lines

    def read(self, connection: Any) -> bool:
        command, reply = yarp.Bottle(), yarp.Bottle()
        if not (connection.isValid() and command.read(connection)):
            return False
        if command.toString().lower() == "help" and connection.getRemoteContact().getName() == _TERMINAL:
            bottles.fill(reply, [bottles.Vocab("many"), *self._help_lines()])
        else:
            self._respond(command, reply)
        if writer := connection.getWriter():
            reply.write(writer)
        return True

    def getReadType(self) -> Any:
        """As inherited, but without the bindings' warning that they cannot free the result."""
        kind = super().getReadType()
        getattr(kind, "this", kind).disown()
        return kind


class Handler(Protocol):
    def run(self, words: Words) -> Answer: ...


class Mailbox:
    """Carries commands from port threads to the control thread, and their answers back."""

    def __init__(self) -> None:
        self._letters: queue.SimpleQueue[tuple[Words, Future[Answer]]] = queue.SimpleQueue()

    def ask(self, words: Words) -> list[Any]:
        letter: Future[Answer] = Future()
        self._letters.put((words, letter))
        try:
            answer = letter.result(_ANSWER_TIMEOUT)
            return answer.result(_ANSWER_TIMEOUT) or [] if isinstance(answer, Future) else answer
        except FutureTimeout:
            letter.cancel()  # or it would take effect long after it was given up on
            raise RobotError("the control loop does not answer") from None

    def serve(self, commands: Handler) -> None:
        """One command between two ticks, so that a flood of them cannot delay a tick."""
        if self._letters.empty():
            return
        words, letter = self._letters.get()
        if letter.set_running_or_notify_cancel():
            try:
                letter.set_result(commands.run(words))
            except Exception as error:
                letter.set_exception(error)
                if not isinstance(error, JlError):
                    raise
