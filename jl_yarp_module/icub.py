"""The iCub 2's profile as plain tables, for programs. Angles are degrees."""

from .profile import family

_ICUB = family("icub2")

PARTS = _ICUB.parts
PART_OF = _ICUB.part_of
BOARD_LIMITS = _ICUB.board_limits
COUPLED = _ICUB.coupled_sets
HOME = _ICUB.home
END_FRAMES = _ICUB.end_frames
