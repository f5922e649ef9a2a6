"""Noticing that control is lost, whatever the cause, from states and torques alone."""

from .false_speed import FALSE_SPEED
from .moment import Moment
from .watch import LossWatch

__all__ = ["FALSE_SPEED", "LossWatch", "Moment"]
