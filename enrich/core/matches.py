"""What is said of a link: by the ranker, and by a curator."""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto


class Match(StrEnum):
    """What a candidate is to an illustration."""

    SAME = "same"  # the individual itself, or one of its kind
    SIMILAR = "similar"  # it only looks alike
    WEAK = "weak"  # neither, so readers do not see it


class Medium(StrEnum):
    """What sort of picture a candidate is."""

    PHOTOGRAPH = "photograph"  # of today
    PRINT = "print"  # an old print, drawing, plan or scanned page
    SAME = "same"  # the illustration itself


class Verdict(Enum):
    """What a curator has said of a link."""

    NONE = auto()
    APPROVED = auto()
    ONLY_ALIKE = auto()
    REJECTED = auto()


@dataclass(frozen=True)
class Ranked:
    """One candidate's place and judgement in a ranking."""

    candidate: int  # its position in the sequence that was ranked
    score: float
    confidence: float | None = None  # the probability of `same`; None if the ranker is not calibrated
    match: Match = Match.SIMILAR
    reasons: tuple[str, ...] = ()
    gold_score: float | None = None
    medium: Medium = Medium.PHOTOGRAPH
    copy_of: int | None = None  # a better-placed candidate that is the same photograph
