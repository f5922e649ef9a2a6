"""gz-sim with gz-sim-yarp-plugins, by the manual's commands. Nothing here sets YARP_CLOCK or `drive`."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pinocchio
import pytest

from jl_yarp_module import Client, load_config
from jl_yarp_module.recording.run import Run
from jl_yarp_module.robot.yarp.board import Board
from jl_yarp_module.robot.yarp.bottles import Vocab
from jl_yarp_module.robot.yarp.ports import Caller, exists, unique_name
from jl_yarp_module.runtime.network import JL_YARP
from jl_yarp_module.sim.gazebo.world import write_world
from tests.lab import STARTING, eventually
from tests.oracle import Oracle
from tests.robots import ROOT, icub_model, other_arm, standing
from tests.stacks.manager import application, manage, start_node


def find(variable, name):
    """In a search path of gz-sim's, or where it is installed."""
    prefix = Path(shutil.which("gz") or "gz").resolve().parents[1]
    folders = [*os.environ.get(variable, "").split(":"), prefix / "lib", prefix / "share/iCub/robots"]
    return any(Path(folder, name).exists() for folder in folders if folder)


pytestmark = pytest.mark.skipif(
    not (shutil.which("gz") and find("GZ_SIM_SYSTEM_PLUGIN_PATH", "libgz-sim-yarp-controlboard-system.so")),
    reason="gz-sim is not installed: no gz on PATH, or no gz-sim-yarp-plugins on GZ_SIM_SYSTEM_PLUGIN_PATH",
)
needs_icub_models = pytest.mark.skipif(
    not find("GZ_SIM_RESOURCE_PATH", "iCubGazeboV2_5_fixed"), reason="gz-sim cannot find icub-models"
)

ICUB_WORLD = """<sdf version="1.7"><world name="default"><include><uri>model://iCubGazeboV2_5_fixed</uri></include>
</world></sdf>"""


@pytest.fixture(autouse=True)
def private_topics(monkeypatch):
    monkeypatch.setenv("GZ_IP", "127.0.0.1")
    monkeypatch.setenv("GZ_PARTITION", f"jl-{os.getpid()}")


def start_gz(lab, world=None):
    world = world or write_world(lab.config, lab.folder / "world", "gz-sim")
    models = f"{world.parent}:{os.environ.get('GZ_SIM_RESOURCE_PATH', '')}"
    lab.gz = lab.start(
        "gz", ["gz", "sim", "-s", "-r", world], {"GZ_SIM_RESOURCE_PATH": models, "HOME": str(lab.folder)}
    )
    port = f"/{lab.config.robot}/{lab.config.parts[0]}"
    lab.wait_until(lambda: exists(f"{port}/rpc:i"), lab.gz, STARTING)
    with closing(Caller(f"{port}/rpc:i")) as caller:  # the port opens before the joints are attached to it
        lab.wait_until(lambda: any(caller.call([Vocab("get"), Vocab("axes")])[2:3]), lab.gz, STARTING)
    board = lab.keep(Board(port, unique_name("test")))
    lab.wait_until(lambda: (board.stamp() or 0) > 0.5, lab.gz, STARTING)
    return board


def start_module(lab):
    lab.module = lab.start("module", [*JL_YARP, "run", "--from", lab.file])
    lab.connect(lab.module)


def jl_yarp(*words):
    done = subprocess.run([*JL_YARP, *words], stdin=subprocess.DEVNULL, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def control(request):
    types = ["--reqtype", "gz.msgs.WorldControl", "--reptype", "gz.msgs.Boolean", "--timeout", "20000"]
    subprocess.run(["gz", "service", "-s", "/world/default/control", *types, "--req", request], check=True)


def sole_lever(oracle, q):
    """The joint torques of 1 N upwards on the sole, at q in degrees."""
    sole, pose = oracle.model.getFrameId("r_sole"), oracle.configuration(np.radians(q))
    jacobian = pinocchio.computeFrameJacobian(oracle.model, oracle.data, pose, sole, pinocchio.LOCAL_WORLD_ALIGNED)
    return jacobian[2, oracle.dofs]


def test_the_default_keeps_the_limits_in_the_papers_experiments_and_the_push_is_as_recorded(lab):
    start_gz(lab.configure("paper-leg"))
    assert re.search("is in gz-sim, and its drives are taken as ideal", jl_yarp("check", "--from", lab.file))
    start_module(lab)
    for number in (1, 2, 3):
        print(summary := jl_yarp("play", f"experiment-{number}", "--record", lab.folder / "run.csv"))
        assert "\nkept " in summary
    run, oracle = Run(lab.folder / "run.csv"), Oracle(lab.config)
    peak = (run.t > 11.5) & (run.t < 12.5)
    q, torque = (np.array([run.of(field, name)[peak].mean() for name in run.joints]) for field in ("q", "torque"))
    lever = sole_lever(oracle, q)
    assert run.force.max() > 140
    assert torque == pytest.approx(oracle.G(np.radians(q)) - lever * run.force[peak].mean(), abs=2)  # for friction
    lab.client.start()  # the push is gone
    assert abs(np.array(lab.client.wait(1).fields["disturbance"])).max() < 3


def test_a_pause_trips_nothing_a_reset_is_a_fault_and_a_kill_is_caught(lab):
    start_gz(lab)
    start_module(lab)
    lab.client.start(), lab.client.move(np.radians([30, -30]))
    control("pause: true")
    eventually(lambda: lab.client.status()["health"] == "paused")
    control("pause: false")
    assert np.degrees(lab.client.wait(2).q) == pytest.approx([30, -30], abs=1)

    control("pause: true")
    eventually(lambda: lab.client.status()["health"] == "paused")
    lab.client.stop()
    assert lab.client.status()["modes"] == ["position-requested"] * 2
    control("pause: false")
    eventually(lambda: lab.client.status()["phase"] == "idle")

    lab.client.start()
    control("reset: {all: true}")  # it closes the boards, in the middle of our calls, and opens new ones
    assert lab.fault()["fault"] in ("stale-state", "clock-reset", "mode-lost")

    def ready():
        if lab.gz.poll() is not None:  # YARP's server now and then crashes as it closes, and takes gz-sim with it
            start_gz(lab)
        return (status := lab.client.status())["phase"] == "idle" and status["health"] == "ready"

    eventually(ready, STARTING)
    lab.client.reset(), lab.client.start()
    board = lab.keep(Board("/icubSim/right_leg", "/test/new-board"))
    eventually(lambda: board.modes().count("torq") == 2)
    lab.module.kill()
    eventually(lambda: set(board.modes()) == {"pos"})


def test_calibrate_finds_the_friction_that_the_world_was_given(lab):
    start_gz(lab.configure("paper-leg"))
    jl_yarp("calibrate", "--from", lab.file, "--out", lab.folder / "new.yaml", "--yes")
    drives = load_config(lab.folder / "new.yaml").calibration.joints
    for name, drive in drives.items():
        stated = lab.config.plant.viscous[name], lab.config.plant.coulomb[name]
        assert (drive.viscous, drive.coulomb) == pytest.approx(stated, rel=0.25)


def test_follow_plays_a_motion_and_a_stand_in_client_is_kept_inside_the_limit(lab):
    board = start_gz(lab.configure(stand_in="guarded"))
    start_module(lab)
    rows = [f"{t:.2f},{-50 - 20 * np.cos(np.pi * t):.3f}\n" for t in np.arange(0, 2.001, 0.02)]
    (lab.folder / "swing.csv").write_text("time,r_knee\n" + "".join(rows))
    errors = jl_yarp("follow", lab.folder / "swing.csv", "--yes").split("Tracking error")[1]
    assert float(re.search(r"r_knee +([\d.]+)°", errors)[1]) < 3

    eventually(lambda: exists("/guarded/right_leg/rpc:i"))
    example = shlex.join([sys.executable, str(ROOT / "examples" / "plain_yarp.py")])
    program = lab.start(
        "example", ["sh", "-c", f'eval "$({shlex.join(JL_YARP)} env)"; exec {example}'], {"YARP_CLOCK": "/clock"}
    )
    assert program.wait() == 0, lab.log(program)
    assert -6 < float(re.search(r"came to (\S+)", lab.log(program))[1]) < 0
    eventually(lambda: set(board.modes()) == {"pos"})


def test_an_arm_with_a_slide_runs_in_metres(lab):
    start_gz(lab.configure(other_arm()))
    start_module(lab)
    (lab.folder / "slide.yaml").write_text(
        f"config: {lab.file}\nset: {{plant: {{start: {{slide: 0.05}}}}}}\nduration: 4\n"
        "events: [{at: 0.2, do: set ref 20 30 60 0.12}]"
    )
    jl_yarp("play", lab.folder / "slide.yaml", "--record", lab.folder / "run.csv")
    run = Run(lab.folder / "run.csv")
    assert run.of("q", "slide")[[0, -1]] == pytest.approx([0.05, 0.12], abs=0.004)
    assert run.of("q", "elbow")[-1] == pytest.approx(60, abs=2)


@needs_icub_models
def test_the_manuals_world_for_icub_models_takes_a_push_on_a_frame_that_is_merged_away(lab):
    (lab.folder / "icub.sdf").write_text(re.search("```xml\n(.*?)```", (ROOT / "docs/gazebo.md").read_text(), re.S)[1])
    start_gz(lab.configure("leg-gz-sim", plant={"start": {"r_hip_pitch": 25, "r_knee": -10}}), lab.folder / "icub.sdf")
    start_module(lab)
    push = "{rise: 0.3, hold: 3, frame: r_sole, force: [0, 0, 20]}"
    (lab.folder / "push.yaml").write_text(f"config: {lab.file}\nduration: 3\npushes: [{push}]")
    jl_yarp("play", lab.folder / "push.yaml", "--record", lab.folder / "run.csv")
    run, oracle = Run(lab.folder / "run.csv"), Oracle(lab.config)
    q, torque = (np.array([run.of(field, name)[-30:].mean() for name in run.joints]) for field in ("q", "torque"))
    assert oracle.G(np.radians(q)) - torque == pytest.approx(20 * sole_lever(oracle, q), abs=0.4)


@needs_icub_models
def test_the_model_of_icub_models_runs_in_a_world_with_no_clock_and_a_push_is_refused(lab):
    (lab.folder / "icub.sdf").write_text(ICUB_WORLD)
    start_gz(lab.configure("leg-gz-sim"), lab.folder / "icub.sdf")
    start_module(lab)
    assert "no YARP clock plugin" in lab.log(lab.module)
    assert "\nkept " in jl_yarp("play", "experiment-1")
    refused = subprocess.run([*JL_YARP, "play", "experiment-3"], capture_output=True, text=True)
    assert refused.returncode == 1 and "ApplyLinkWrench" in refused.stderr


def test_it_stands_squats_to_the_ankles_wall_and_is_left_standing(lab):
    lab.configure(standing("auto", model=icub_model("iCubGazeboV2_5"), whole_body_dynamics="ignored"))
    world = write_world(lab.config, lab.folder / "world", "gz-sim")
    # It waits for nobody, so slow it down until a busy machine keeps up.
    world.write_text(
        world.read_text().replace("<max_step_size>", "<real_time_factor>0.1</real_time_factor><max_step_size>")
    )
    start_gz(lab, world)
    start_module(lab)
    client, down = lab.client, (("knee", -90), ("hip_pitch", 45), ("ankle_pitch", -27))
    client.start(), client.call("record", "start", "squat")
    client.move({f"{side}_{joint}": np.radians(at) for side in "lr" for joint, at in down})
    run = Run(Path(client.call("record", "stop")[0]))
    client.stop()
    assert client.wait(0.7).state == "idle" and run.summary().fault is None
    assert 1 < run.margins["l_ankle_pitch"].min() < 4 and run.of("q", "l_knee").min() < -55
    assert run.of("torque", "l_knee")[-20:].mean() > 6  # the legs carry it
    assert np.array(client.status()["q"]) == pytest.approx([run.of("q", name)[-1] for name in run.joints], abs=3)


def test_the_application_starts_gz_sim_and_the_module(lab):
    write_world(lab.config, lab.folder / "jl-gz-sim", "gz-sim")
    start_node(lab, "node")

    def headless(tree):
        for element in tree.iter():
            text = (element.text or "").replace("$ENV{HOME}", str(lab.folder))
            element.text = text.replace("sim -r", "sim -s -r")

    file = application(lab, "jl-yarp-gz-sim", "node", headless)
    try:
        manage(lab, file, "run")
        eventually(lambda: exists("/jl/rpc"))
        client = lab.keep(Client())
        client.start()
        assert client.status()["modes"] == ["torque", "torque"]
        manage(lab, file, "stop")
        eventually(lambda: not exists("/jl/rpc"))
    finally:
        manage(lab, file, "kill")
