"""What the command says before it has met any robot."""

import subprocess
import sys

import pytest

from jl_yarp_module.cli import main


def test_a_context_is_the_users_own_or_a_refusal_and_check_names_the_file(lab, tmp_path, monkeypatch, capsys):
    folder = tmp_path / "data" / "contexts" / "my-lab"
    folder.mkdir(parents=True), (folder / "leg-robot.yaml").write_text(lab.file.read_text())
    monkeypatch.setenv("YARP_DATA_HOME", str(tmp_path / "data"))

    def said(command, file, context):
        assert main([command, "--from", file, "--context", context]) == 1
        return "".join(capsys.readouterr())

    for command in ("run", "check"):
        assert "unknown context 'my-lob'; did you mean 'my-lab'?" in said(command, "leg-robot.yaml", "my-lob")
    assert "unknown file 'leg-sim.yaml'" in said("run", "leg-sim.yaml", "my-lab")  # though one of that name ships
    for name in ("leg-robot.yaml", "leg-robot"):
        assert said("check", name, "my-lab").split()[:3] == ["ok", "configuration", str(folder / "leg-robot.yaml")]


@pytest.mark.parametrize(
    ("lacking", "sentence"),
    [
        ("import platform; platform.system = lambda: 'Windows'", "Windows is not supported"),
        ("sys.modules['idyntree'] = None", "conda install -c conda-forge idyntree"),
    ],
)
def test_an_unsupported_system_gets_one_line(lacking, sentence):
    program = f"import sys; {lacking}; from jl_yarp_module.cli import main; sys.exit(main())"
    done = subprocess.run([sys.executable, "-c", program, "simulate", "experiment-1"], capture_output=True, text=True)
    assert done.returncode == 1 and sentence in done.stderr and done.stderr.count("\n") == 1


def test_the_python_api_raises_its_own_error_there():
    program = "import sys; sys.modules['fcntl'] = None; from jl_yarp_module import Client"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "SetupError: Windows is not supported" in done.stderr
