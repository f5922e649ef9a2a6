"""Driving the real yarpmanager-console, with yarprun as the node."""

import os
import subprocess
import sys
import xml.etree.ElementTree as ET
from pathlib import Path

from jl_yarp_module.description.files.shipped import data_folder
from jl_yarp_module.robot.yarp.ports import exists
from jl_yarp_module.runtime import fallback


def start_node(lab, name, prefix=(), env=None):
    path = {
        "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
        "HOME": str(lab.folder),
        "XDG_CACHE_HOME": str(fallback.home().parents[1]),
    }
    node = lab.start(name, [*prefix, lab.runtime.program("yarprun"), "--server", f"/{name}"], path | (env or {}))
    lab.wait_until(lambda: exists(f"/{name}"), node)


def application(lab, name, node, edit=lambda tree: None):
    """An installed application file, on `node`."""
    tree = ET.parse(data_folder() / "applications" / f"{name}.xml")
    tree.find("var[@name='node']").text = node
    edit(tree)
    tree.write(lab.folder / "application.xml")
    return lab.folder / "application.xml"


def manage(lab, file, action):
    command = [lab.runtime.program("yarpmanager-console"), "--application", file, f"--{action}", "--exit"]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr
