"""From captions, subjects and what sources say to the plain terms that a ranker weighs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from enrich.core.book_context import BookContext
from enrich.core.subjects import Category, PictureType, Subject
from enrich.library import Library
from enrich.library.books import book_context
from enrich.library.illustrations import Illustration
from enrich.pipeline.identifying import book_facts
from enrich.sources.model import Claims
from enrich.subjects import BookFacts, identify, site_of
from enrich.subjects.clauses import without_numbers
from enrich.subjects.titles import names_part, names_subject
from index.ranking import Brief, Description, Evidence, Proof, ReadsCaptions, Search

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
NEARBY = 300  # metres
DESCRIBED = 0.8  # a description that names the subject may only mention it, so it counts less than a title


def picture_type(seen: PictureType, stated: PictureType | None, subjects: Sequence[Subject]) -> PictureType:
    """The caption's word comes first. Pixels cannot tell a painting from a picture of what it shows."""
    if stated and seen not in OVERRULED_BY.get(stated, ()):
        return stated
    category = subjects[0].category if subjects else Category.UNKNOWN
    if seen is PictureType.ARTWORK:
        return TYPE_OF.get(category, seen)
    return PictureType.ARTWORK if category is Category.WORK and seen not in DRAWINGS else seen


@dataclass(frozen=True)
class Depiction:
    """What an illustration is known to show."""

    caption: str
    subjects: Sequence[Subject]
    picture: PictureType
    site: str = ""  # that its book is about
    guessed: bool = False  # its subject is that site, for want of any words on it

    @classmethod
    def of(cls, library: Library, illustration: Illustration) -> Self:
        """A subject that a curator set outweighs the caption."""
        caption = "" if illustration.subjects_curated else illustration.caption or ""
        context = book_context(library, illustration.book_id) or BookContext()
        site = book_facts(library, illustration.book_id, context).site
        guessed = illustration.guessed and not (illustration.citation or illustration.subjects_curated)
        return cls(caption, illustration.subjects, illustration.picture, site, guessed)

    @property
    def proof(self) -> Proof:
        if self.picture in DRAWINGS or self.picture is PictureType.PORTRAIT:
            return Proof.NAME
        if self.subjects:
            is_kind = not any(subject.individual for subject in self.subjects)
        else:  # a caption in which no name was made out
            is_kind = bool(self.caption) and self.picture is PictureType.SPECIMEN
        return Proof.LOOKS if is_kind and self.picture is not PictureType.ARTWORK else Proof.NAME_OR_GEOMETRY

    @property
    def brief(self) -> Brief:
        names = tuple(subject.name for subject in self.subjects)
        within_site = bool(self.site) and self.proof is not Proof.LOOKS
        return Brief(self.caption, names, self.proof, self.picture, within_site, self.guessed)

    def evidence(self, title: str, claims: Claims | None = None) -> Evidence:
        claims = claims or Claims()
        titles = [title, *claims.categories]
        # With no looks to check it by, a name in a joke, or a diagram's word for a kind, proves nothing.
        trusted = self.picture is not PictureType.CARTOON
        subjects = [s for s in self.subjects if trusted and (s.individual or self.proof is not Proof.NAME)]
        scores = [names_subject(text, subject) for text in titles for subject in subjects]
        scores += [DESCRIBED * names_subject(claims.description, subject) for subject in subjects]
        part = self.subjects[0].part if self.subjects else None
        return Evidence(
            titled=max(scores, default=0),
            attested=claims.shows_subject and trusted,
            part=claims.shows_part or any(names_part(text, part) for text in titles) if part else None,
            nearby=claims.distance is not None and claims.distance <= NEARBY,
        )


@dataclass(frozen=True)
class CaptionedQuery:
    """An image with a caption, which belongs to no library."""

    description: Description
    depiction: Depiction

    def search(self, candidates: Sequence[Description], titles: Sequence[str]) -> Search:
        evidence = [self.depiction.evidence(title) for title in titles]
        return Search(self.description, candidates, evidence, self.depiction.brief)


def read_query(
    ranker: ReadsCaptions, description: Description, caption: str, book: str = ""
) -> CaptionedQuery:
    """Identify a described image as `add` would. `book` is the title of the book that it comes from."""
    seen, facts = PictureType(ranker.picture_type(description)), BookFacts(book, site=site_of(book))
    found = identify(caption, facts, seen=seen)
    picture = picture_type(seen, found.picture, found.subjects)
    words = without_numbers(caption).strip(" —.:")
    return CaptionedQuery(description, Depiction(words, found.subjects, picture, facts.site, found.guessed))
