"""Choosing among the entities that a name may mean.

A wrong entity would vouch for photographs of another thing, so in doubt none is chosen.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from enrich.core.subjects import Category, PictureType, Subject
from enrich.sources.entities import KINDS, Entity, metres_between
from enrich.sources.model import Mention
from enrich.sources.words import proper_stems, stems, telling_words
from enrich.text.words import is_in_capitals, words_of

TITLE_WORDS = 14  # those beyond are a subtitle or an imprint
PLACE_WORDS = 3  # as in "Isle of Wight"
SAME_REGION = 500_000  # metres from the middle of a county or a country
UNRELATED, NEAR, NAMED = range(3)

LONE_NUMERAL = re.compile(r"(?<=\w )[IVX]\b(?!\. ?\w)")  # as in Charles I, where it is no initial
MAX_EXTRA_WORDS = 2  # in a label, beside the name and the caption's other names
CLEARLY_BETTER_KNOWN = 2  # times the standing
FAR_BETTER_KNOWN = 10  # so that a book on New York may well mean the Venice in Italy

SORTS_BY_CATEGORY = {
    Category.PLACE: {Category.PLACE},
    Category.BUILDING: {Category.PLACE},
    Category.SPECIES: {Category.SPECIES},
    Category.WORK: {Category.WORK},
    Category.PERSON: {Category.PERSON},
    Category.THING: {Category.THING, Category.SPECIES},
}
SORTS_BY_PICTURE = {
    PictureType.VIEW: {Category.PLACE},
    PictureType.MAP: {Category.PLACE},
    PictureType.PLAN: {Category.PLACE},
    PictureType.SPECIMEN: {Category.SPECIES, Category.THING},
    PictureType.OBJECT: {Category.THING, Category.WORK},
    PictureType.DIAGRAM: {Category.THING},
    PictureType.ARTWORK: {Category.WORK},
    PictureType.PORTRAIT: {Category.PERSON, Category.WORK},
}
# These rule other sorts out. An artwork does not, since it may show anything.
CLEAR_PICTURES = (PictureType.VIEW, PictureType.SPECIMEN, PictureType.PORTRAIT)


def phrases_of(title: str, language: str) -> list[str]:
    """Return the runs of words in a title that may be the name of a place."""
    words = words_of(title)[:TITLE_WORDS]
    if title.islower() or is_in_capitals(title):
        words = [word.capitalize() if telling_words(word, language) else word.lower() for word in words]
    ends = [at for at, word in enumerate(words) if word[0].isupper() and telling_words(word, language)]
    return [" ".join(words[a : b + 1]) for a in ends for b in ends if 0 <= b - a < PLACE_WORDS]


def places_among(meanings: Mapping[str, Entity]) -> list[Entity]:
    """Pick the places among the meanings of a title's phrases. "New England" does not name England."""
    places = {phrase: entity for phrase, entity in meanings.items() if entity.coordinates}
    return [places[p] for p in places if not any(p != other and f" {p} " in f" {other} " for other in places)]


def fit_to_title(mention: Mention, entity: Entity, setting: Sequence[Entity]) -> int:
    language = mention.language
    if not setting:  # a name in both, but no mere "town" or "art"
        in_title = stems(mention.book_title, language) - stems(mention.subject.name, language)
        return NAMED if in_title & proper_stems(entity.about, language) else UNRELATED
    if not entity.coordinates:
        return UNRELATED
    known = stems(entity.text, language)
    if any(p.id in entity.related or set() < stems(p.label, language) <= known for p in setting):
        return NAMED
    return UNRELATED if all(are_apart(entity, place) for place in setting) else NEAR


def are_apart(one: Entity, other: Entity) -> bool:
    """False unless both are known to be somewhere."""
    here, there = one.coordinates, other.coordinates
    return bool(here and there and metres_between(here, there) > SAME_REGION)


@dataclass(frozen=True)
class Findings:
    """What the look-ups have brought for one mention."""

    namesakes: Sequence[Entity]
    articles: Sequence[Entity] = ()  # those of them that Wikipedia leads to from the name
    is_ambiguous: bool = False  # Wikipedia has a list of the name's meanings
    nearest: Entity | None = None  # what the caption's next name means: its town or artist
    setting: Sequence[Entity] = ()  # the places that the book's title names
    related: Mapping[str, Entity] = field(default_factory=dict)  # the namesakes' makers and whereabouts
    renamed: Sequence[Entity] = ()  # the taxa that the caption's Latin name is an old name of


class Fit(NamedTuple):
    """How well an entity suits a mention. The earlier fields decide."""

    has_latin_name: bool
    sort_votes: int  # of the caption and of the picture
    is_confirmed: bool  # by the caption's next name; a county or a museum further on holds many namesakes
    closeness: int  # 0 for an exact label, less for each further word
    confirmations: int
    title: int  # how well it suits the book's title
    is_article: bool


def choose(mention: Mention, found: Findings, *, is_final: bool) -> Entity | None:
    """Choose a mention's entity, or none. Until `is_final`, one that merely might do is not chosen."""
    # The item of an old Latin name has nothing to show. One that no wiki has a page on never will.
    usable = (e for e in found.namesakes if not e.is_bare_name or (is_final and e.fame and not found.renamed))
    fits = {entity: fit for entity in usable if (fit := _fit(mention, entity, found))}
    if not fits:
        return None
    # Inns and ships are named after birds, and not the other way round.
    best, *others = sorted(fits, key=lambda e: (fits[e], e.standing, e.is_kind), reverse=True)
    fit, rivals = fits[best], {other: fits[other] for other in others if other.is_kind == best.is_kind}
    is_unconfirmed = bool(mention.subject.qualifiers) and not (fit.is_confirmed or best.is_kind)
    is_unexpected = mention.picture in SORTS_BY_PICTURE and not fit.sort_votes
    is_abroad = bool(found.setting and best.coordinates) and not (fit.title or fit.is_confirmed)
    if (is_unconfirmed or is_unexpected or is_abroad) and not is_final:
        return None
    if is_unconfirmed and (rivals or _is_contradicted(mention, best, found)):
        return None
    if is_abroad and rivals and not fit.is_article:
        return None
    if any(_is_mere_title(best, fit, other, fits[other]) for other in others):
        return None
    return best if _stands_out(best, fit, rivals, found) else None


def _is_contradicted(mention: Mention, entity: Entity, found: Findings) -> bool:
    """Whether it was made by, or lies in, something else than the caption says."""
    if entity in found.articles and Category.WORK not in entity.sorts:
        # A place lies in more districts than its statements name, so only the distance tells.
        return bool(found.nearest and are_apart(entity, found.nearest))
    return bool(entity.related or proper_stems(entity.about, mention.language))


def _stands_out(best: Entity, fit: Fit, rivals: Mapping[Entity, Fit], found: Findings) -> bool:
    is_singled_out = fit.has_latin_name or fit.is_confirmed or fit.title or fit.is_article
    if found.is_ambiguous and not is_singled_out and not (best.is_kind and fit.sort_votes):
        return False
    # A name that Wikipedia gives to a theme or a list has many bearers, and the best known is a mere guess.
    fame_decides = fit.is_article or fit.has_latin_name or not (found.articles or found.is_ambiguous)
    equals = (rival for rival, its in rivals.items() if its == fit)
    return all(fame_decides and best.standing > CLEARLY_BETTER_KNOWN * rival.standing for rival in equals)


def _is_mere_title(best: Entity, fit: Fit, other: Entity, its: Fit) -> bool:
    """Whether only the book's title puts `best` before what the name nearly always means."""
    if its.title >= fit.title or its._replace(title=fit.title, is_article=fit.is_article) != fit:
        return False
    is_no_place = its.is_article and not other.coordinates  # Lincolnshire has a village called Eagle
    return is_no_place or other.standing > FAR_BETTER_KNOWN * best.standing


def _fit(mention: Mention, entity: Entity, found: Findings) -> Fit | None:
    """Work out how well an entity suits a mention, or return None if it is ruled out."""
    subject, language = mention.subject, mention.language
    neighbours = [found.related[id_] for id_ in entity.related if id_ in found.related]
    confirmed = [_confirms(other, entity, neighbours, language) for other in subject.qualifiers]
    if nearest := found.nearest:  # which knows the town's name of today
        confirmed[0] |= nearest.id in entity.related or _confirms(nearest.label, entity, (), language)
    has_latin_name = entity in found.renamed or entity.has_latin_name(subject.latin)
    is_article = entity in found.articles and not _is_larger_whole(mention, entity, found)
    extra = 0 if is_article or has_latin_name else _extra_words(subject, entity, language)
    votes = sort_votes(mention, entity)
    if extra is None or votes is None or extra > (MAX_EXTRA_WORDS if any(confirmed) else 0):
        return None
    title = fit_to_title(mention, entity, found.setting)
    return Fit(has_latin_name, votes, any(confirmed[:1]), -extra, sum(confirmed), title, is_article)


def _is_larger_whole(mention: Mention, entity: Entity, found: Findings) -> bool:
    """Wikipedia also redirects a church to its village, and a painting to its painter."""
    subject, language = mention.subject, mention.language
    own = stems(subject.name, language) - stems(" ".join(subject.qualifiers), language)
    shares_word = not own.isdisjoint(stems(" ".join(entity.names), language))
    keeps_its_name = subject.category in (Category.BUILDING, Category.WORK)  # as a town may not
    return entity == found.nearest or (keeps_its_name and not shares_word)


def _confirms(name: str, entity: Entity, neighbours: Sequence[Entity], language: str) -> bool:
    """Whether an entity is tied to a name. Jan Steen is not Jan van Eyck, but Raphael is Raphael Sanzio."""
    words = stems(name, language)
    theirs = [stems(other, language) for neighbour in neighbours for other in neighbour.names]
    if Category.WORK in entity.sorts and any(set() < other <= words for other in theirs):
        return True
    return any(set() < words <= known for known in (stems(entity.text, language), *theirs))


def _extra_words(subject: Subject, entity: Entity, language: str) -> int | None:
    """Count the fewest words that a label with the whole name has beyond what the caption says."""
    name = stems(subject.name, language)
    said = name | stems(" ".join(subject.qualifiers), language)
    numerals = LONE_NUMERAL.findall(subject.name)
    texts = (text for text in (*entity.names, entity.category) if LONE_NUMERAL.findall(text) == numerals)
    labels = (stems(text, language) for text in texts)
    return min((len(label - said) for label in labels if name and name <= label), default=None)


def sort_votes(mention: Mention, entity: Entity) -> int | None:
    """Count whether caption and picture suit an entity's sort. None if it is plainly another sort."""
    subject = mention.subject
    by_caption = SORTS_BY_CATEGORY.get(Category.SPECIES if subject.latin else subject.category, set())
    by_picture = SORTS_BY_PICTURE.get(mention.picture, set())
    votes = sum(not expected.isdisjoint(entity.sorts) for expected in (by_caption, by_picture))
    if subject.latin:  # Wikipedia leads from a species that has no article to its genus
        is_genus_for_species = " " in subject.latin and " " not in entity.latin
        return votes if entity.latin and not is_genus_for_species else None
    if not entity.sorts:  # a ship or a lost building, if Commons has pictures of it
        is_always_stated = subject.category in (Category.SPECIES, Category.PERSON)
        return 0 if entity.has_pictures and not is_always_stated else None
    if subject.individual and entity.is_kind and not _may_be_kind(mention, entity):
        return None
    if not subject.individual and KINDS.isdisjoint(entity.sorts):
        return None
    return None if not votes and (by_caption or mention.picture in CLEAR_PICTURES) else votes


def _may_be_kind(mention: Mention, entity: Entity) -> bool:
    """Whether a name that was taken for an individual's may mean any one of its kind."""
    is_species = Category.SPECIES in entity.sorts
    if mention.subject.qualifiers:  # "The Swan, Lavenham" is an inn
        return is_species and mention.picture == PictureType.SPECIMEN
    if is_species:
        return mention.picture != PictureType.ARTWORK
    return Category.THING in SORTS_BY_PICTURE.get(mention.picture, ())
