"""Reading the RPC port, with an eye on who asks."""

from collections.abc import Callable
from typing import Any

from ..robot import bottles
from ..runtime.locate import load_yarp

yarp = load_yarp()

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
