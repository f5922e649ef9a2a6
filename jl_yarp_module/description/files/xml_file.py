"""Read an XML file as leniently as ROS, Gazebo and YARP do."""

import re
import xml.etree.ElementTree as ET
from contextlib import suppress
from pathlib import Path
from xml.parsers import expat

from ...errors import ConfigError
from .yaml_file import decode


def read_xml(path: Path, kind: str = "URDF") -> ET.Element:
    try:
        raw = path.read_bytes()
        if not raw.strip():
            raise ValueError("the file is empty")
        with suppress(expat.ExpatError, ValueError, LookupError):
            return _parse(raw)
        # Editors change the encoding and keep the declaration, or put blank lines before it.
        text = decode(raw).strip("\ufeff\x1a\0 \t\r\n")
        # TinyXML allows "--" inside a comment. Line ends stay, so that an error has the right line.
        return _parse(re.sub(r"<!--.*?-->", lambda comment: "\n" * comment[0].count("\n"), text, flags=re.DOTALL))
    except (OSError, expat.ExpatError, ValueError) as error:
        raise ConfigError(f"{path}: not a readable {kind}: {error}") from None


def _parse(content: bytes | str) -> ET.Element:
    """Namespaces are not resolved: many files use prefixes that they never declare."""
    builder, parser = ET.TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler = builder.data
    parser.Parse(content, True)
    return builder.close()
