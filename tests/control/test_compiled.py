import json
import os
import subprocess
import sys

import numpy as np
import pytest

from jl_yarp_module.control.compiled import Vector, kernel, solve
from tests.robots import ROOT

SWING = """
import json
from jl_yarp_module import Controller, load_config
from jl_yarp_module.control.references import Sinusoid
controller = Controller(load_config("conf/whole-leg.yaml"))
space = controller.space
controller.reset(0, space.q0, 0 * space.q0)
controller.set_reference(Sinusoid(space.q0, 1.1 * space.delta, 0.5))
motion = Sinusoid(space.q0, 1.02 * space.delta, 0.5, 0.1)
outputs = [controller.step(tick / 100, *motion(tick / 100)[:2]) for tick in range(200)]
print(json.dumps([[*output.torque, *output.wish, output.verdict] for output in outputs]))
"""


@pytest.mark.parametrize("n", [1, 2, 6, 25])
def test_solve_agrees_with_lapack(n):
    random = np.random.default_rng(n)
    root, rows = random.normal(size=(n, n)), random.normal(size=(2, n))
    A = root @ root.T + np.diag(10 ** random.uniform(-3, 9, n))
    expected = np.linalg.solve(A, rows.T).T
    assert np.array([solve(A, row) for row in rows]) == pytest.approx(expected, rel=1e-8, abs=0)


def test_the_kernels_give_the_same_torques_as_plain_python():
    def torques(plain):
        environment = {**os.environ, "NUMBA_DISABLE_JIT": plain}
        return np.array(json.loads(subprocess.check_output([sys.executable, "-c", SWING], cwd=ROOT, env=environment)))

    compiled = torques("0")
    assert compiled == pytest.approx(torques("1"), abs=1e-6) and compiled[:, -1].any()


def test_a_kernel_that_cannot_be_kept_on_disk_still_works_and_never_compiles_again():
    names = {"Vector": Vector}
    exec("def third(x: Vector) -> float: return x[2]", names)  # it has no file, so it has no cache
    third = kernel(names["third"])
    assert third(np.arange(6.0)[::2]) == 4
    with pytest.raises(IndexError):
        third(np.zeros(2))
    with pytest.raises(TypeError):
        third(np.zeros(3, dtype=int))
