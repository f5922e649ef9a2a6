"""Real YARP for machines that have none.

The `yarp-middleware` wheel on PyPI has bindings for old Pythons only, and without devices. But it is a whole
SDK, so the bindings are generated and linked again here, for this Python and with the control board devices.
"""

import fcntl
import hashlib
import os
import platform
import shlex
import shutil
import subprocess
import sys
import sysconfig
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

from ..errors import SetupError

VERSION = "3.5.0"
SHA256 = "7b4a886ff0cd9b21cfc4b9471a9f70e7b0c8f94bcc28da7a9d0ad854ea7dc40d"
_RECIPE = 2  # raise it when a change here needs a new build
_DEVICES = {  # and the archive that holds each
    "remote_controlboard": "yarp_remote_controlboard",
    "controlBoard_nws_yarp": "yarp_controlBoard_nws_yarp",
    "controlboardremapper": "yarp_controlboardremapper",
    "remotecontrolboardremapper": "yarp_controlboardremapper",
}
_ARCHIVES = (*dict.fromkeys(_DEVICES.values()), "YARP_run", "YARP_dev", "YARP_sig", "YARP_init", "YARP_priv_hmac")
_PROGRAMS = ("yarp", "yarpserver", "yarpmanager-console")

_REGISTER = "".join(
    f'void add_owned_{name}(const char*);\nstatic int has_{name} = (add_owned_{name}("yarpmod"), 0);\n'
    for name in _DEVICES
)
# The wheel's own yarprun cannot start anything: a device called "pipe" hides the C function in it.
_YARPRUN = """#include <yarp/os/Network.h>
namespace yarp::run { struct Run { static int main(int, char**); }; }
int main(int argc, char** argv) { yarp::os::Network network; return yarp::run::Run::main(argc, argv); }
"""


def home() -> Path:
    """Where the build lives: `python/` holds the bindings, `bin/` the programs, and `yarp/` headers and libraries."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return cache.absolute() / "jl-yarp" / f"yarp-{VERSION}-r{_RECIPE}-{sysconfig.get_config_var('SOABI')}"


def is_built() -> bool:
    return (home() / "python" / "_yarp.so").is_file()


def build(say: Callable[[str], None]) -> Path:
    """Build unless it is there. It appears whole or not at all, and a second build waits for the first."""
    target = home()
    if is_built():
        return target
    compiler = _compiler()
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with open(f"{target}.lock", "w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                say("Another process is building YARP; waiting for it.")
                fcntl.flock(lock, fcntl.LOCK_EX)
            if not is_built():
                _build_and_move(target, compiler, say)
    except OSError as error:
        raise SetupError(f"cannot build YARP in {target.parent}: {error}. XDG_CACHE_HOME sets the place") from None
    return target


def _compiler() -> list[str]:
    if (sys.platform, platform.machine()) != ("linux", "x86_64"):
        raise SetupError(
            f"the fallback YARP exists only for Linux on x86_64, and this is {sys.platform} on "
            f"{platform.machine()}. Install YARP with its Python bindings: conda install -c conda-forge yarp"
        )
    compiler = shlex.split(os.environ.get("CXX") or "g++")
    if not shutil.which(compiler[0]):
        raise SetupError(f"no C++ compiler: '{compiler[0]}' was not found. Install g++, or name another in CXX")
    if not Path(sysconfig.get_path("include"), "Python.h").is_file():
        raise SetupError("Python's headers are missing. Install them, on Debian or Ubuntu as python3-dev")
    return compiler


def _build_and_move(target: Path, compiler: list[str], say: Callable[[str], None]) -> None:
    # The name is this process's own, since the compiler of a killed build may still be writing to its folder.
    work = Path(f"{target}.partial{os.getpid()}")
    for leftover in (target, *target.parent.glob(f"{target.name}.partial*")):
        shutil.rmtree(leftover, ignore_errors=True)
    (work / "done" / "python").mkdir(parents=True)
    say(f"Building YARP {VERSION} in {target}. This happens once, and takes about a minute.")
    steps: list[tuple[str, Callable[[], None]]] = [
        ("Downloading yarp-middleware", lambda: _download(work)),
        ("Generating the bindings", lambda: _generate(work)),
        ("Compiling them", lambda: _compile(work, compiler)),
        ("Linking yarprun", lambda: _programs(work, compiler)),
    ]
    try:
        began = time.monotonic()
        for number, (title, step) in enumerate(steps, 1):
            say(f"  [{number}/{len(steps)}] {time.monotonic() - began:3.0f} s  {title}")
            step()
        (work / "done").rename(target)
    finally:
        shutil.rmtree(work, ignore_errors=True)


def _download(work: Path) -> None:
    as_data = ["--no-deps", "--only-binary", ":all:", "--python-version", "3.9", "--platform", "manylinux_2_24_x86_64"]
    _run(work, "pip", [sys.executable, "-m", "pip", "download", *as_data, f"yarp-middleware=={VERSION}"])
    wheel = next(work.glob("*.whl"))
    if (found := hashlib.sha256(wheel.read_bytes()).hexdigest()) != SHA256:
        raise SetupError(f"{wheel.name} has the checksum {found}, not {SHA256}; it was not used")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(work)


def _generate(work: Path) -> None:
    swig = [sys.executable, "-c", "import swig; swig.swig()"]
    bindings = "yarp/share/yarp/bindings"
    options = f"-c++ -python -threads -module yarp -I{bindings} -Iyarp/include -outdir done/python -o wrap.cpp"
    _run(work, "swig", [*swig, *options.split(), f"{bindings}/yarp.i"])


def _compile(work: Path, compiler: list[str]) -> None:
    """Also keeps what `build_program` needs."""
    done = work / "done"
    (done / "yarp" / "lib").mkdir(parents=True)
    for kept in ("yarp/include", "yarp_middleware.libs", *(f"yarp/lib/lib{a}.a" for a in ("YARP_os", *_ARCHIVES))):
        (work / kept).rename(done / kept)
    (done / "yarp" / "devices.cpp").write_text(_REGISTER)
    options = "-shared -fPIC -O0 -include iterator -DPyInt_AsLong=PyLong_AsLong -Wl,-Bsymbolic"
    headers, link = f"-I{sysconfig.get_path('include')}", _link(done, "wrap.cpp", "$ORIGIN/..")
    _run(work, "the compiler", [*compiler, headers, *options.split(), *link, "-o", "done/python/_yarp.so"])


def _programs(work: Path, compiler: list[str]) -> None:
    # The wheel's programs look for their libraries two folders up, so they keep that place.
    done = work / "done"
    programs = done / "yarp" / "bin"
    programs.mkdir()
    (done / "bin").symlink_to("yarp/bin")
    (work / "yarprun.cpp").write_text(_YARPRUN)
    link = _link(done, "yarprun.cpp", "$ORIGIN/../..")
    _run(work, "the compiler", [*compiler, *link, "-o", str(programs / "yarprun")])
    for name in _PROGRAMS:
        (work / "yarp" / "bin" / name).rename(programs / name).chmod(0o755)


def build_program(source: Path, program: Path) -> None:
    """Compile one C++ file against the fallback, with the same devices as its bindings have."""
    link = _link(home(), str(source.absolute()), str(home()))
    _run(program.parent, "the compiler", [*_compiler(), *link, "-o", str(program.absolute())])


def _link(build: Path, source: str, build_at_run_time: str) -> list[str]:
    sdk = build / "yarp"
    return [
        *("-std=c++17", "-w", "-pipe", f"-I{sdk}/include", "-pthread"),
        # Whole, and before our sources, or two versions of std::regex mix and opening a port crashes.
        *("-Wl,--whole-archive", f"{sdk}/lib/libYARP_os.a", "-Wl,--no-whole-archive"),
        *(source, f"{sdk}/devices.cpp"),
        *("-Wl,--start-group", *(f"{sdk}/lib/lib{name}.a" for name in _ARCHIVES), "-Wl,--end-group"),
        *map(str, (build / "yarp_middleware.libs").iterdir()),
        *("-ldl", f"-Wl,-rpath,{build_at_run_time}/yarp_middleware.libs"),
    ]


def _run(work: Path, who: str, command: list[str]) -> None:
    result = subprocess.run(command, cwd=work, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=False)
    if result.returncode:
        tail = "\n".join(result.stdout.decode(errors="replace").splitlines()[-12:])
        raise SetupError(f"cannot build YARP: {who} failed.\n{tail}")
