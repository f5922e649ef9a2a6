"""Control modes, by YARP's vocabs for them."""

POSITION, TORQUE, IDLE, FORCE_IDLE, HARDWARE_FAULT, UNKNOWN = "pos", "torq", "idl", "fidl", "hwfa", "unkw"

# Asking for position mode would power an idle joint, or take over one that somebody else drives.
RELEASABLE = (POSITION, TORQUE, UNKNOWN)

_WORDS = {POSITION: "position", TORQUE: "torque", IDLE: "idle", HARDWARE_FAULT: "hardware-fault", UNKNOWN: "unknown"}


def word(mode: str) -> str:
    return _WORDS.get(mode, mode)


def encode(vocab: str) -> int:
    return int.from_bytes(vocab.encode(), "little")


def decode(code: int) -> str:
    return code.to_bytes(4, "little").rstrip(b"\0").decode("latin-1") if code > 0 else UNKNOWN
