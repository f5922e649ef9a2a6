"""What the robot is mounted on. It is chosen once, and is all that differs between a pole and the robot's own feet."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import partial

import numpy as np

from ..arrays import Array, Mask
from ..footing import Footing
from ..joint_space import Desired, State
from ..laws import Effort, Problem
from ..qp import Box, Unsolved
from .bounds.bound import Bound, Situation
from .clear_torque import with_clearances
from .constraints import Constraints
from .projection import Verdict, project
from .shaping.shaper import Shaper
from .shared_motors import SharedMotors
from .walls import Walls


class Base(ABC):
    """The methods are in the order of a tick. Those with a body are for a base that needs nothing there."""

    bounds: Sequence[Bound] = ()  # beside those that every robot has
    needs_shaping = False  # whether a law's torque must pass `soften` even with the guard off

    def reset(self, t: float, holding: Array) -> None:  # noqa: B027
        """Forget history."""

    def observe(self, t: float, state: State, by_law: Mask, walls: Walls) -> None:  # noqa: B027
        """`by_law` says which joints the law drives in this tick. Someone else drives the others."""

    def constrained(self, inertia: Array) -> Array:
        """`inertia`, such that its inverse gives only accelerations that the base allows."""
        return inertia

    def feasible(self, state: State, reference: Desired, guarded: bool) -> Desired:
        """The nearest reference that the base allows, and if `guarded` the walls too."""
        return reference

    @abstractmethod
    def soften(self, shaper: Shaper, p: Problem, effort: Effort) -> Array:
        """The torque to wish for, from the law's."""

    def effective(self, wish: Array, last: Array | None) -> tuple[Array, Array | None]:
        """From the references that the boards get, to the torques that the guard's model works with."""
        return wish, last

    def can_send(self, wish: Array, last: Array | None) -> bool:
        """Whether the boards may get `wish`, given that its effective torque is safe."""
        return True

    @abstractmethod
    def project(self, now: Situation, constraints: Constraints, to_rest: Array) -> tuple[Array, Verdict]:
        """The nearest safe effective torque. Raises `Unsolved`."""

    def sendable(self, effective: Array, last: Array | None) -> Array:
        """The boards' reference for an effective torque."""
        return effective

    def record(self, torque: Array) -> Array:
        """Note the reference that leaves, and return its effective torque."""
        return torque

    def finish(self) -> Footing | None:
        """How the robot stands, if it does."""
        return None


class FixedBase(Base):
    """The root link does not move. The torque is also kept within the caps of the `shared` motors."""

    def __init__(self, shared: SharedMotors | None = None) -> None:
        self._shared = shared

    def soften(self, shaper: Shaper, p: Problem, effort: Effort) -> Array:
        return shaper.soften(p, effort)

    def can_send(self, wish: Array, last: Array | None) -> bool:
        return not self._shared or self._shared.can_give(wish)

    def project(self, now: Situation, constraints: Constraints, to_rest: Array) -> tuple[Array, Verdict]:
        nearest = partial(self._nearest, now, constraints, to_rest)
        if not self._shared:
            return nearest(now.wish)
        return self._shared.within_caps(now.wish, now.estimates["bias"], nearest, partial(nearest, helping=False))

    def record(self, torque: Array) -> Array:
        return self._shared.given(torque) if self._shared else torque

    def _nearest(
        self, now: Situation, c: Constraints, to_rest: Array, wish: Array, helping: bool = True
    ) -> tuple[Array, Verdict]:
        load = now.estimates["load"]
        if not c.clearances:
            return project(now.inertia, load, wish, c.acceleration, c.torque, c.matrix, c.walls, to_rest, helping)
        limits = np.s_[: -c.clearances]
        acceleration, walls = (Box(box.least[limits], box.most[limits]) for box in (c.acceleration, c.walls))

        def within_limits(wish: Array) -> tuple[Array, Verdict]:
            return project(now.inertia, load, wish, acceleration, c.torque, c.matrix[limits], walls, to_rest, helping)

        safe = within_limits(wish)
        try:
            return with_clearances(now.inertia, load, c, *safe)
        except Unsolved:  # the guard's own fallback would let the clearances override the limits
            return within_limits(load + now.inertia.dot(to_rest))[0], Verdict.SATURATED
