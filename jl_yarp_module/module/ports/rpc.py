"""Carrying the RPC port's commands to the control thread."""

import queue
from concurrent.futures import Future
from concurrent.futures import TimeoutError as FutureTimeout
from typing import Any, Protocol

from ...errors import JlError, RobotError
from ...robot.rpc_arguments import Words
from .commands import Answer

_ANSWER_TIMEOUT = 12.0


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
