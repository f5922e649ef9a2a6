"""What several subcommands do alike: find the configuration, and print results."""

from argparse import Namespace
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..config import Config, load_config, merged
from ..description.files.shipped import CONTEXT, find_file
from ..description.files.yaml_file import parse_yaml
from ..errors import ConfigError, SetupError
from ..runtime.locate import load_yarp


def overrides(args: Namespace) -> dict[str, Any]:
    """The `--set` options, as a nested mapping."""
    changes: dict[str, Any] = {}
    for setting in args.set:
        key, equals, text = setting.partition("=")
        if not equals:
            raise ConfigError(f"--set {setting}: expected KEY=VALUE")
        change = parse_yaml(text, f"--set {key}")
        for step in reversed(key.split(".")):
            change = {step: change}
        changes = merged(changes, change)
    return changes


def configuration(args: Namespace) -> Config:
    given = {key: getattr(args, key) for key in ("robot", "name") if getattr(args, key)}
    return load_config(_find(args.file, args.context)).changed(**(overrides(args) | given))


def _find(file: str, context: str | None) -> Path:
    """A plain path first, so that it needs no YARP. Then ResourceFinder's search, then our own files."""
    if not Path(file).is_file():
        with suppress(SetupError):
            finder = load_yarp().ResourceFinder()
            finder.setDefaultContext(CONTEXT)
            # It is not told --from, or it would parse the YAML as an .ini file.
            finder.configure(["jl-yarp", *(("--context", context) if context else ())])
            if found := finder.findFileByName(file):
                return Path(found)
    return find_file(file)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table = [header, *rows]
    widths = [max(len(row[column]) for row in table) for column in range(len(header))]
    for row in table:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
