"""A curator's verdict on a link."""

from enum import Enum, auto


class Verdict(Enum):
    NONE = auto()
    APPROVED = auto()
    ONLY_ALIKE = auto()
    REJECTED = auto()
