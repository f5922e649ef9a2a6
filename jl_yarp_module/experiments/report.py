"""One HTML file, with nothing beside it, that compares runs."""

import base64
import io
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path

from matplotlib.figure import Figure

from .plots import joint_figure, loop_figure
from .run import SUMMARY_HEADER, Run

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; max-width: 1300px; margin: 2em auto; padding: 0 1em; color: #222 }
h2 { margin-top: 2em } img { width: 100% } p { max-width: 60em }
table { border-collapse: collapse; margin: 1em 0 } th, td { padding: .25em 1.2em .25em 0; text-align: left }
tr { border-bottom: 1px solid #ddd } .crossed { color: #c0392b }
"""


@dataclass(frozen=True)
class Chapter:
    title: str
    runs: Sequence[Run]


def write_report(path: Path, title: str, chapters: Sequence[Chapter], introduction: str = "") -> None:
    body = "".join(_chapter(chapter) for chapter in chapters)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        f'<!DOCTYPE html>\n<html lang="en"><meta charset="utf-8"><title>{escape(title)}</title>'
        f"<style>{_STYLE}</style><h1>{escape(title)}</h1><p>{escape(introduction)}</p>{body}</html>\n",
        encoding="utf-8",
    )


def _chapter(chapter: Chapter) -> str:
    runs = chapter.runs
    head = "".join(f"<th>{name}</th>" for name in ("Run", *SUMMARY_HEADER))
    rows = ""
    for run in runs:
        summary = run.summary()
        cells = "".join(f"<td>{escape(cell)}</td>" for cell in (run.title, *summary.cells()))
        rows += f'<tr class="{"kept" if summary.crossed_at is None else "crossed"}">{cells}</tr>'
    joints = dict.fromkeys(joint for run in runs for joint in run.joints)
    images = [_image(joint_figure(runs, joint), f"{joint}: position, torque and margin") for joint in joints]
    images.append(_image(loop_figure(runs), "push, guard activity and loop timing"))
    return f"<h2>{escape(chapter.title)}</h2><table><tr>{head}</tr>{rows}</table>{''.join(images)}"


def _image(figure: Figure, description: str) -> str:
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the table beside it shows any title in full
        figure.savefig(picture, format="png", dpi=120)
    return (
        f'<img alt="{escape(description)}" src="data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}">'
    )
