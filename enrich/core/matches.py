"""What is said of a link: by the ranker, and by a curator."""

from dataclasses import dataclass

from index.fusion.feedback import Verdict as Verdict
from index.ranking import Match as Match
from index.ranking import Medium as Medium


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
