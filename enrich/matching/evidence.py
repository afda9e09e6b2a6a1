"""What a photograph's title, categories and source say about a subject."""

from dataclasses import dataclass

from enrich.core.subjects import Subject
from enrich.matching.titles import names_part, names_subject
from enrich.sources.model import Claims

NAMED = 0.6  # from here on, `Evidence.titled` means that the title names the subject
NEARBY = 300  # metres
DESCRIBED = 0.8  # a description that names the subject may only mention it, so it counts less than a title


@dataclass(frozen=True)
class Evidence:
    """What is known of a photograph beside its pixels."""

    titled: float = 0.0  # how surely its title names the subject, from 0 to 1
    attested: bool = False  # its source says that it shows the subject
    part: bool | None = None  # whether either names the subject's part; None if the subject is a whole
    nearby: bool = False  # it was taken where the subject is

    @property
    def named(self) -> bool:
        return self.attested or self.titled >= NAMED


def weigh_words(subject: Subject | None, title: str, claims: Claims, by_name: bool = True) -> Evidence:
    """Gather the evidence for a subject. Unless `by_name`, only the source's own tie to it counts."""
    if not subject:
        return Evidence()
    titles = [title, *claims.categories]
    scores = [names_subject(text, subject) for text in titles]
    scores.append(DESCRIBED * names_subject(claims.description, subject))
    part = subject.part
    return Evidence(
        titled=max(scores) if by_name else 0,
        attested=claims.shows_subject,
        part=claims.shows_part or any(names_part(text, part) for text in titles) if part else None,
        nearby=claims.distance is not None and claims.distance <= NEARBY,
    )
