"""What is to be judged: one subject of an illustration, and the photographs that are offered for it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property

from enrich.core.subjects import Category, PictureType, Subject
from enrich.matching.evidence import Evidence, evidence_for, evidence_for_species
from enrich.matching.model import Head, seen_type
from enrich.matching.species import Kind, kind_of
from enrich.sources.model import Claims
from enrich.subjects import BookFacts, identify, site_of
from enrich.subjects.clauses import without_numbers
from index.ranking import Description

DRAWINGS = {PictureType.MAP, PictureType.PLAN, PictureType.DIAGRAM, PictureType.CARTOON}
# These are inferred from a name, and "The Wolf" may be a cartoon, or "La Tour" a tower and not the painter.
OVERRULED_BY = {
    PictureType.SPECIMEN: DRAWINGS,
    PictureType.PORTRAIT: {PictureType.VIEW, PictureType.OBJECT, PictureType.SPECIMEN},
}
TYPE_OF = {
    Category.PLACE: PictureType.VIEW,
    Category.BUILDING: PictureType.VIEW,
    Category.SPECIES: PictureType.SPECIMEN,
    Category.THING: PictureType.OBJECT,
    Category.PERSON: PictureType.PORTRAIT,
}


class Proof(Enum):
    """What a photograph must offer to be `same`."""

    LOOKS = auto()  # any one of the kind will do
    NAME_OR_GEOMETRY = auto()  # an individual has look-alikes
    NAME = auto()  # the looks of a plan or a face must not count


@dataclass(frozen=True)
class Depiction:
    """One thing that an illustration is known to show."""

    subject: Subject | None  # None if the book names nothing
    picture: PictureType
    caption: str = ""
    site: str = ""  # the one place or building that the whole book is about
    guessed: bool = False  # the subject is only that site, since the picture has no words of its own
    companions: tuple[Subject, ...] = ()  # the illustration's other subjects

    @property
    def proof(self) -> Proof:
        if self.picture in DRAWINGS or self.picture is PictureType.PORTRAIT:
            return Proof.NAME
        if self.subject:
            is_kind = not self.subject.individual
        else:  # a caption in which no name was made out
            is_kind = bool(self.caption) and self.picture is PictureType.SPECIMEN
        return Proof.LOOKS if is_kind and self.picture is not PictureType.ARTWORK else Proof.NAME_OR_GEOMETRY

    @property
    def head(self) -> Head:
        """The part of the model that weighs it. A famous harp is found as any harp is, and then proven."""
        if self.proof is Proof.NAME:
            return Head.NAME
        if self.is_species and self.proof is Proof.LOOKS:
            return Head.SPECIES
        is_thing = self.picture in (PictureType.OBJECT, PictureType.SPECIMEN)
        return Head.KIND if is_thing or self.proof is Proof.LOOKS else Head.INDIVIDUAL

    @property
    def within_site(self) -> bool:
        """Whether it is a part of the one building or town that its book is about."""
        return bool(self.site) and self.proof is not Proof.LOOKS

    @property
    def is_species(self) -> bool:
        """Whether its subject is a kind of animal, plant or fungus."""
        if not (subject := self.subject) or subject.individual:
            return False
        if subject.latin or subject.category is Category.SPECIES:
            return True
        is_specimen = self.picture is PictureType.SPECIMEN
        return is_specimen and (subject.category is Category.UNKNOWN or kind_of(subject) is not None)

    @property
    def kind(self) -> Kind | None:
        """The subject's place in the tree of species, if it has one."""
        return kind_of(self.subject) if self.subject and self.is_species else None

    def evidence(self, title: str, claims: Claims) -> Evidence:
        """Weigh what a photograph's title and source say of this subject."""
        # With no looks to check it by, a name in a joke, or a diagram's word for a kind, proves nothing.
        if not self.subject or self.picture is PictureType.CARTOON:
            return Evidence()
        if self.is_species:
            evidence = evidence_for_species(self.subject, self.kind, title, claims)
        else:
            evidence = evidence_for(self.subject, title, claims)
        return (
            replace(evidence, titled=0)
            if self.proof is Proof.NAME and not self.subject.individual
            else evidence
        )


@dataclass(frozen=True)
class Offer:
    """A described photograph, with what its source says of it."""

    description: Description
    title: str = ""
    claims: Claims = field(default_factory=Claims)


@dataclass(frozen=True)
class Search:
    """One subject of an illustration, and what was found for it."""

    depiction: Depiction
    query: Description  # of the illustration, or of the subject's figure in it
    offers: Sequence[Offer]

    @cached_property
    def candidates(self) -> list[Description]:
        return [offer.description for offer in self.offers]

    @cached_property
    def evidence(self) -> list[Evidence]:
        return [self.depiction.evidence(offer.title, offer.claims) for offer in self.offers]


def depictions(
    subjects: Sequence[Subject],
    picture: PictureType,
    caption: str = "",
    site: str = "",
    guessed: bool = False,
) -> list[Depiction]:
    """Return a depiction for each subject that is not doubtful, or one with no subject if there is none."""
    sure = [subject for subject in subjects if not subject.is_doubtful]
    return [
        Depiction(subject, picture, caption, site, guessed, (*sure[:place], *sure[place + 1 :]))
        for place, subject in enumerate(sure)
    ] or [Depiction(None, picture, caption, site, guessed)]


def picture_type(
    seen: PictureType | None, stated: PictureType | None, subjects: Sequence[Subject]
) -> PictureType:
    """Decide a picture's type from what is `seen` in its pixels and what is `stated` in its caption.

    The caption comes first, since pixels cannot tell a painting from a picture of what it shows.
    """
    if seen is None or (stated and seen not in OVERRULED_BY.get(stated, ())):
        return stated or PictureType.OTHER
    category = subjects[0].category if subjects and not subjects[0].is_doubtful else Category.UNKNOWN
    if seen is PictureType.ARTWORK:
        return TYPE_OF.get(category, seen)
    return PictureType.ARTWORK if category is Category.WORK and seen not in DRAWINGS else seen


def read_caption(query: Description, caption: str, book: str = "") -> list[Depiction]:
    """Work out what a described image shows from its typed caption. `book` is its book's title."""
    seen, facts = seen_type(query), BookFacts(book, site=site_of(book))
    found = identify(caption, facts, seen=seen)
    picture = picture_type(seen, found.picture, found.subjects)
    words = without_numbers(caption).strip(" —.:")
    return depictions(found.subjects, picture, words, facts.site, found.guessed)
