"""Which simulator, if any, is behind a robot's ports.

A name or a `/clock` port may be a real robot's, and a real robot that is taken for a simulator gets the wrong tuning.
So the evidence is a port that only one simulator opens, or else the boards' own stamps and answers.
"""

import time
from contextlib import closing
from enum import Enum

from ...config import Config
from .board import Board
from .ports import bounded, console_port, exists, unique_name, wrench_port
from .versions import has_board

CLOCK = "/clock"  # where Gazebo's clock plugins publish

_LONGEST_SIMULATION = 1e7  # s. Simulated time starts at 0, and a robot's clock is past 1e9
_FIRST_STATE, _ANSWER = 0.5, 20.0  # s of real time


class Simulator(Enum):
    BUILT_IN = "the built-in simulator"
    CLASSIC = "Gazebo Classic"
    GZ_SIM = "gz-sim"
    UNKNOWN = "an unknown simulator"


GAZEBOS = (Simulator.CLASSIC, Simulator.GZ_SIM)


def find_simulator(config: Config) -> Simulator | None:
    """None for a real robot, and where no board answers."""
    if exists(console_port(config.robot)):
        return Simulator.BUILT_IN
    if exists(wrench_port(config.robot)):
        return Simulator.CLASSIC
    if not has_board(remote := f"/{config.robot}/{config.parts[0]}"):
        return None

    def ask() -> Simulator | None:
        with closing(Board(remote, unique_name("identify"), config.carrier)) as board:
            if is_gz_sim(board):
                return Simulator.GZ_SIM
            if not _keeps_simulated_time(board):
                return None
            return Simulator.CLASSIC if "hardwareDamping" in board.variable_names() else Simulator.UNKNOWN

    return bounded(ask, _ANSWER, f"the robot /{config.robot}")


def is_gz_sim(board: Board) -> bool:
    """Its boards state a torque range of nothing. A CAN board may too, but not on simulated time."""
    return board.stated_torque_range(0) == (0, 0) and _keeps_simulated_time(board)


def _keeps_simulated_time(board: Board) -> bool:
    give_up = time.monotonic() + _FIRST_STATE
    while (stamp := board.stamp()) is None and time.monotonic() < give_up:
        time.sleep(0.005)
    # Boards that are paced by a simulator's clock send nothing in a pause.
    return exists(CLOCK) if stamp is None else stamp < _LONGEST_SIMULATION
