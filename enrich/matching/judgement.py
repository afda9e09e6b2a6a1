"""From what was found of a candidate to its match, its confidence, and the reasons that a curator reads.

The model says how likely a candidate is. These rules keep it from claiming more than is known.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from enrich.core.matches import Match, Medium
from enrich.core.subjects import PictureType
from enrich.matching.evidence import Evidence
from enrich.matching.features import SAME_GEOMETRY
from enrich.matching.search import Depiction, Proof
from enrich.matching.titles import NAMED

SURE = 0.7  # the confidence of `same`. Well over a half, since a wrong "Today" is worse than none
ALIKE = 0.3  # low, since "Looks similar" claims little
LIKELY = 0.5
CONTRADICTED = 0.05  # what is left of the confidence if it is said to show something else
UNPROVEN = 0.5  # what is left of the confidence without proof, so that it never reaches SURE
FITS_CAPTION = -0.03  # a caption this near the best of the vocabulary is a fair description
MEDIUM_REASONS = {Medium.PRINT: "An old print or drawing", Medium.SAME: "The illustration itself"}


@dataclass(frozen=True)
class Judgement:
    """All that was found out about one photograph."""

    depiction: Depiction
    evidence: Evidence
    medium: Medium
    alike: float  # the probability that it looks like the same sort of thing
    geometry: float
    provable: bool = True  # not without SigLIP, which tells a plan or a portrait from a view
    # The rest is known only of the shortlist.
    same: float = 0.0  # the probability that it is the subject
    caption_lead: float = -1.0
    shows_a_person: bool = False
    beats_relatives: bool = True  # by its name or its looks, if the subject is a species

    @property
    def confidence(self) -> float:
        if self.evidence.other:
            return CONTRADICTED * self.same
        return self.same if self._proven and self.medium is Medium.PHOTOGRAPH else UNPROVEN * self.same

    @property
    def match(self) -> Match:
        if self.confidence >= SURE:
            return Match.SAME
        return Match.SIMILAR if self._looks_alike else Match.WEAK

    @property
    def reasons(self) -> tuple[str, ...]:
        medium = [MEDIUM_REASONS[self.medium]] if self.medium in MEDIUM_REASONS else []
        return (*medium, *self._what_is_said(), *self._what_is_seen())

    @property
    def _proven(self) -> bool:
        """Whether it has the proof that its depiction asks for, and nothing against it."""
        if not self.provable or self.evidence.other or not self.beats_relatives:
            return False
        if self.depiction.guessed and self.depiction.proof is not Proof.LOOKS:
            return self.depiction.proof is Proof.NAME_OR_GEOMETRY and self.same_view
        if self.depiction.picture is PictureType.PORTRAIT:  # whose face it is, is never asked
            return self.evidence.named and self.shows_a_person
        if self.depiction.proof is Proof.NAME:
            return self.evidence.named and self.caption_lead >= FITS_CAPTION
        return self.depiction.proof is Proof.LOOKS or self.evidence.named or self.same_view

    @property
    def same_view(self) -> bool:
        return self.geometry >= SAME_GEOMETRY

    @property
    def _looks_alike(self) -> bool:
        if self.depiction.proof is Proof.NAME:
            return self.alike >= ALIKE and self.depiction.picture is not PictureType.PORTRAIT
        return self.alike >= ALIKE or self.same >= LIKELY

    def _what_is_said(self) -> Iterator[str]:
        name = self.depiction.subject.name if self.depiction.subject else "the subject"
        if self.evidence.other:
            yield f"Its title or category names {self.evidence.other}, and not {name}"
        if self.evidence.attested:
            yield f"Its source says that it shows {name}"
        if self.evidence.titled >= NAMED:
            yield f"Its title names {name}"
        if self.evidence.named and self.evidence.part is not None:
            yield "The part is named too" if self.evidence.part else "The part is not named"
        if self.evidence.nearby:
            yield "Taken nearby"

    def _what_is_seen(self) -> Iterator[str]:
        if self.depiction.proof is Proof.NAME:
            yield f"A {self.depiction.picture} is matched by name, not by looks"
            return
        if self.caption_lead >= FITS_CAPTION:
            yield "Fits the caption"
        yield "Same view" if self.same_view else "Looks alike" if self._looks_alike else "Little likeness"
        if self._looks_alike and self.provable and not (self._proven or self.evidence.other):
            yield "Nothing tells it from its look-alikes" if self.beats_relatives else "It may be a relative"
