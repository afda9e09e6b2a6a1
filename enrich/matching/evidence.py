"""What a photograph's title, categories and source say for a subject, and against it."""

from dataclasses import dataclass, replace
from functools import lru_cache

from enrich.core.subjects import Category, Subject
from enrich.matching.species import Kind, Naming, compare
from enrich.matching.titles import NAMED, names_another, names_subject
from enrich.sources.model import Claims
from enrich.sources.parts import PartName

NEARBY = 300  # metres
DESCRIBED = 0.8  # a description that names the subject may only mention it, so it counts less than a title


@dataclass(frozen=True)
class Evidence:
    """What is known of a photograph beside its pixels."""

    titled: float = 0.0  # how surely its title names the subject, from 0 to 1
    attested: bool = False  # its source says that it shows the subject
    part: bool | None = None  # whether either names the subject's part; None if the subject is a whole
    nearby: bool = False  # it was taken where the subject is
    other: str | None = None  # the other species, building, person or work that it is said to show

    @property
    def named(self) -> bool:
        return self.attested or self.titled >= NAMED


def evidence_for_species(subject: Subject, kind: Kind | None, title: str, claims: Claims) -> Evidence:
    """Weigh the words for a living thing. `kind` is its place in the tree of species, if it has one.

    The title decides, and then the source's own tie to the subject, and then the categories.
    """
    said = kind and compare(kind, [title])
    if kind and (not said or said[0] is Naming.OPEN):
        filed = compare(kind, claims.categories)
        said = filed if filed and not (claims.shows_subject and filed[0] is Naming.ANOTHER) else said
    if said and said[0] is Naming.ANOTHER:
        return Evidence(other=said[1])
    # The subject's very words count, unless they are those of a wider kind: any "Swan" is no mute swan.
    is_wider = said and (subject.latin or (kind and kind.is_exact))
    words = max(names_subject(text, subject) for text in (title, *claims.categories))
    is_titled = (said and said[0] is Naming.IT) or (words == 1 and not is_wider)
    return Evidence(titled=float(bool(is_titled)), attested=claims.shows_subject)


def evidence_for(subject: Subject, title: str, claims: Claims) -> Evidence:
    """Weigh the words for anything but a living thing."""
    # Without what differs between a book's illustrations, so that the answers for a title are cached.
    part, subject = _part_of(subject), replace(subject, part=None, confidence=1.0, named_by=None, figures=())
    texts = [title, *claims.categories]
    in_title, *in_categories = (names_subject(text, subject) for text in texts)
    titled = max(in_title, *in_categories, DESCRIBED * names_subject(claims.description, subject))
    if subject.individual and subject.category is not Category.PLACE and in_title < NAMED:
        # A photograph is also filed under its neighbours, so categories count only where nothing is for it.
        doubted = [title] if titled >= NAMED or claims.shows_subject else texts
        if other := next(filter(None, (names_another(text, subject) for text in doubted)), None):
            return Evidence(other=other)
    return Evidence(
        titled=titled,
        attested=claims.shows_subject,
        part=(claims.shows_part or any(map(part.is_named_in, texts))) if part else None,
        nearby=claims.distance is not None and claims.distance <= NEARBY,
    )


def names_part(title: str, subject: Subject) -> bool:
    """Whether a title says that its picture shows the subject's part."""
    return bool(part := _part_of(subject)) and part.is_named_in(title)


@lru_cache(maxsize=256)
def _part_of(subject: Subject) -> PartName:
    return PartName(subject.part or "", (subject.name, subject.label or ""))
