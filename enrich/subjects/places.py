"""Reading a caption as a building or a place, or as a part of one or of the book's own site."""

from collections.abc import Sequence
from dataclasses import replace

from enrich.core.subjects import Category, Subject
from enrich.subjects.books import BookFacts
from enrich.subjects.clauses import text_of
from enrich.subjects.lexicon import (
    ARTICLE,
    COMPONENT,
    EDIFICE,
    GRAMMAR,
    LANDMARK,
    NOUN,
    SOMEWHERE,
    Role,
    any_language,
    key_of,
    lexicon_of,
)
from enrich.subjects.phrases import Phrase
from enrich.subjects.queries import Interpretation, capitalised, query
from enrich.text.words import words_of


def read_place(phrases: Sequence[Phrase], book: BookFacts) -> Interpretation | None:
    return _on_site(phrases, book) if book.site else _by_name(phrases)


def site_subject(book: BookFacts) -> Subject:
    is_town = lexicon_of(book.language).look_up(key_of(book.site)).roles & SOMEWHERE
    return Subject(book.site, category=Category.PLACE if is_town else Category.BUILDING)


def _by_name(phrases: Sequence[Phrase]) -> Interpretation | None:
    return _building(phrases) or _part_of_place(phrases) or _landscape(phrases)


def _on_site(phrases: Sequence[Phrase], book: BookFacts) -> Interpretation | None:
    """All is part of the site, but for a building or a town with a name of its own."""
    site = site_subject(book)
    others = [phrase for phrase in phrases if not _means_site(phrase, book.site)]
    if any(Role.TOWN in it and len(it.words) == 1 and it.is_name for it in others[1:]):
        return _by_name(phrases)
    if site.category is Category.PLACE:
        stands_alone = any(it.is_name for it in others) or any(it.may_be_town for it in others[1:])
    else:
        is_named = any(it.is_named and (it.is_edifice or Role.PLACE in it) for it in others)
        stands_alone = is_named and len(others) == len(phrases)
    if stands_alone:
        reading = _by_name(phrases)
        return reading and _in_town(reading, _town_of(book.site))
    parts = [phrase for phrase in others if phrase is others[0] or phrase.before or NOUN in phrase]
    if not parts:
        return Interpretation(site, (book.site,))
    # A bare name may only be near the site, as its river is.
    nearby = [query(parts[0].text, _town_of(book.site))] if parts[0].is_name and NOUN not in parts[0] else []
    return Interpretation(
        replace(site, part=_full_part_name(parts)), (*_part_queries(book.site, parts), *nearby)
    )


def _means_site(phrase: Phrase, site: str) -> bool:
    """As "the cathedral", "Canterbury" and "the abbey church" do in a book on one."""
    in_site = set(map(key_of, words_of(site)))
    synonyms = [name.split() for name in phrase.lexicon.usual_names if name.split()[0] in in_site]
    keys = {key for word in phrase.words if GRAMMAR not in word for key in word.key.split()}
    return keys <= in_site.union(*synonyms)


def _town_of(site: str) -> str:
    """ "Canterbury" of "Canterbury Cathedral"."""
    return " ".join(word for word in words_of(site) if not any_language(key_of(word)) & (LANDMARK | GRAMMAR))


def _in_town(reading: Interpretation, town: str) -> Interpretation:
    subject = reading.subject
    if not subject or not town or subject.qualifiers:
        return reading
    queries = (query(reading.queries[0], town), *reading.queries)
    return Interpretation(replace(subject, qualifiers=(town,)), queries)


def _building(phrases: Sequence[Phrase]) -> Interpretation | None:
    if not (whole := _whole(phrases)):
        return None
    others = [phrase for phrase in phrases if phrase is not whole]
    parts = [it for it in others if _is_part(it, leads=it is phrases[0])]
    names = [it for it in others if it not in parts and (it.is_name or it.may_be_town)]
    if not (whole.is_named or names):
        return None
    name = capitalised(whole.text)
    if not whole.is_named and (len(whole.words) == 1 or not whole.is_edifice):
        name = capitalised(_with_place(whole, names[0], phrases))
    subject = Subject(
        name,
        category=Category.BUILDING,
        part=_part_name(parts[0]) if parts else None,
        qualifiers=tuple(it.text for it in names),
    )
    towns = [it.text for it in names if Role.REGION not in it or Role.TOWN in it]
    placed = query(name, *towns[:1])
    if not parts:
        return Interpretation(subject, (placed, name if whole.is_named else query(whole.text, names[0].text)))
    # A view of the whole shows its porch, but never a capital: there the famous name would only mislead.
    is_large = (Role.FITTING | Role.THING | Role.WORK) not in parts[0]
    unplaced = _part_queries(name, parts[:1])
    of_part = [query(text, *towns[:1]) for text in unplaced]
    return Interpretation(subject, (*of_part, placed if is_large else "", *unplaced))


def _whole(phrases: Sequence[Phrase]) -> Phrase | None:
    """The building that holds the rest: the first that is named, or else the first of any."""
    lead = phrases[0]
    holds = [
        it for it in phrases if it.is_edifice and (it is lead or Role.MUSEUM not in it or COMPONENT in lead)
    ]
    in_reach = phrases if COMPONENT in lead or (lead.may_be_town and not lead.is_someone) else phrases[:1]
    saints = [it for it in in_reach if it.is_saint and len(phrases) > 1]
    features = [it for it in in_reach if Role.FEATURE in it]
    features.sort(key=lambda it: not (it.is_named and it.follows(Role.AT)))  # the chapel holds the tomb
    if Role.PLACE in lead and lead.is_named and lead.head.listed:
        return None
    named = [it for it in holds if it.is_named] + saints
    return next(iter(named + holds + features), None)


def _is_part(phrase: Phrase, *, leads: bool) -> bool:
    if phrase.follows(Role.BY):
        return False
    if COMPONENT in phrase or (EDIFICE in phrase and not phrase.is_named):
        return True
    # Italian and German captions like to lead with the town: "Sulmona, chiesa dell'Annunziata".
    is_unknown_town = phrase.may_be_town and not phrase.follows(ARTICLE) and Role.COMMON not in phrase
    return leads and SOMEWHERE not in phrase and not is_unknown_town


def _with_place(whole: Phrase, place: Phrase, phrases: Sequence[Phrase]) -> str:
    """ "Dom zu Cöln" as printed, and "Cathedral, Seville" in either order."""
    if place.follows(Role.AT | Role.UPON | Role.OF) and phrases.index(place) == phrases.index(whole) + 1:
        return text_of((*whole.words, *place.before, *place.words))
    return f"{whole.text}, {place.text}"


def _part_of_place(phrases: Sequence[Phrase]) -> Interpretation | None:
    """ "Buttress at Chartres" and "Rouen. West Front" name no building, but the place will find it."""
    parts = [it for it in phrases[:2] if (Role.PART | Role.FITTING) in it and not it.has_proper_name]
    names = [it for it in phrases if (it.is_name or (it.may_be_town and parts)) and it not in parts]
    if not parts or not names or phrases[0] not in (parts[0], names[0]):
        return None
    place, *others = names
    category = Category.PLACE if (SOMEWHERE | Role.PLACE) in place else Category.UNKNOWN
    qualifiers = tuple(it.text for it in others)
    subject = Subject(place.text, category=category, part=_part_name(parts[0]), qualifiers=qualifiers)
    whole = [query(place.text, *qualifiers[:1])] if Role.PART in parts[0] else []
    return Interpretation(subject, (*_part_queries(place.text, parts), *whole))


def _landscape(phrases: Sequence[Phrase]) -> Interpretation | None:
    lead, *others = phrases
    if Role.PLACE not in lead or not lead.is_named:
        return None
    name, qualifiers = capitalised(lead.text), tuple(it.text for it in others if it.is_name)
    subject = Subject(name, category=Category.PLACE, qualifiers=qualifiers)
    return Interpretation(subject, (query(name, *qualifiers[:1]), name))


def _part_name(part: Phrase) -> str:
    """ "North Porch" is no name, so it loses its capitals. "Becket's Crown" keeps them."""
    return part.text if part.is_named or part.lexicon.capital_nouns else part.text.lower()


def _full_part_name(parts: Sequence[Phrase]) -> str:
    """Return a part's name with the name that sets it apart: "Transept of the Martyrdom"."""
    part, *others = parts
    if others and others[0].follows(Role.OF) and LANDMARK not in others[0]:
        return text_of((*part.words, *others[0].before, *others[0].words))
    return _part_name(part)


def _part_queries(whole: str, parts: Sequence[Phrase]) -> tuple[str, ...]:
    first = parts[0]
    names = [_part_name(part) for part in parts[:2]]
    head = first.head.text if first.lexicon.capital_nouns else first.head.text.lower()
    loosest = [query(whole, head)] if first.head.listed and NOUN in first else []
    return (query(whole, *names), query(whole, names[0]), *loosest)
