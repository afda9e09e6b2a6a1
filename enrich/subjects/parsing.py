"""Deciding what a caption's clauses name: a species, a work of art, a building, a person or a thing.

Each reading needs signs of its own, and the first that finds them stands.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from enrich.core.subjects import Category, PictureType, Subject
from enrich.subjects.books import BookFacts
from enrich.subjects.clauses import Clause, Words, text_of
from enrich.subjects.kinds import is_kind_of_thing, is_species
from enrich.subjects.lexicon import (
    COMPONENT,
    GRAMMAR,
    LANDMARK,
    NOUN,
    SOMEWHERE,
    Lexicon,
    Role,
)
from enrich.subjects.phrases import (
    Phrase,
    phrase_of,
    split_conjuncts,
    split_phrases,
    without_framing,
    without_remark,
)
from enrich.subjects.places import read_place
from enrich.subjects.queries import Interpretation, capitalised, looser_forms, query
from enrich.subjects.taxa import split_taxon
from enrich.subjects.works import read_work

DRAWN_TO_SCALE = (PictureType.PLAN, PictureType.MAP, PictureType.DIAGRAM)
SEEN_CATEGORIES: dict[PictureType | None, Category] = {
    PictureType.ARTWORK: Category.WORK,
    PictureType.PORTRAIT: Category.PERSON,
}


@dataclass(frozen=True)
class CaptionParser:
    book: BookFacts
    lexicon: Lexicon
    seen: PictureType | None = None  # what the pixels suggest, for names that the words leave open

    def read(self, clauses: Sequence[Clause]) -> tuple[list[Interpretation], PictureType | None]:
        """A reading for each thing that is named side by side, and the picture's type."""
        theme, clauses = self.book.theme, _before_commentary(clauses)
        picture, unframed = without_framing(clauses, self.lexicon)
        latin, plain = split_taxon(unframed, self.lexicon, in_nature_book=theme is Role.NATURE)
        if latin and theme not in (Role.ART, Role.HUMOUR):
            return self._species(latin, plain), picture or PictureType.SPECIMEN
        if picture not in DRAWN_TO_SCALE and (work := read_work(clauses, self.book, self.lexicon)):
            return [work], PictureType.ARTWORK
        readings = [self._reading(phrases) for phrases in self._alternatives(unframed)]
        return readings, self._picture(picture, readings[0].subject if readings else None)

    def _species(self, latin: str, clauses: Sequence[Clause]) -> list[Interpretation]:
        names = [
            phrase
            for clause in clauses
            for words in split_conjuncts(without_remark(clause.words, self.lexicon), self.lexicon)
            if (phrase := phrase_of(words, self.lexicon)) and not clause.bracketed and _is_noun(phrase)
        ]
        name, *others = [capitalised(phrase.text) for phrase in names] or [latin]
        subject = Subject(name, individual=False, category=Category.SPECIES, latin=latin)
        return [Interpretation(subject, (name, latin, *others))]

    def _alternatives(self, clauses: Sequence[Clause]) -> Iterator[list[Phrase]]:
        """The caption's phrases, once for each conjunct of its first clause."""
        mains = [(clause, words) for clause in clauses if (words := self._main_words(clause))]
        mains = [main for main in mains if not main[0].bracketed or _locates(main[1])] or mains
        if len(mains) > 1 and any(Role.BOOK in word for word in mains[0][1][:2]):
            del mains[0]  # the title of the article or chapter
        if not mains:
            return
        (_, first), *others = mains
        rest = [phrase for _, words in others for phrase in split_phrases(words, self.lexicon)]
        aliases = [phrase for phrase in rest if phrase.follows(Role.OR)]
        rest = [phrase for phrase in rest if phrase not in aliases]
        for words in split_conjuncts(first, self.lexicon):
            if phrases := list(split_phrases(words, self.lexicon)):
                yield _without_viewpoint([*phrases, *rest], on_site=bool(self.book.site))
        yield from ([alias, *rest] for alias in aliases)

    def _main_words(self, clause: Clause) -> Words:
        words = without_remark(clause.words, self.lexicon)
        return words if phrase_of(words, self.lexicon) else ()

    def _reading(self, phrases: list[Phrase]) -> Interpretation:
        lead, names = phrases[0], [phrase for phrase in phrases[1:] if phrase.is_name]
        if (owner := self._owner(lead)) and is_species(owner, names, self.book, self.seen):
            subject = Subject(capitalised(owner.text), False, Category.SPECIES, text_of(lead.core).lower())
            return Interpretation(subject, (query(subject.name, subject.part or ""), subject.name))
        if is_species(lead, names, self.book, self.seen):
            name = capitalised(lead.text)
            return Interpretation(Subject(name, False, Category.SPECIES), (name, *self._singular(lead)))
        holds_office = any(Role.OFFICE in it.words[0] for it in phrases[1:2]) and lead.is_name
        is_monument = self.book.site and any(COMPONENT in it for it in phrases)  # "Bishop Poore, in the nave"
        is_at_a_place = (
            lead.is_someone and not lead.before and any(it.follows(Role.AT) for it in phrases[1:2])
        )
        if (
            (lead.is_person or holds_office or is_at_a_place)
            and not is_monument
            and self.seen is not PictureType.VIEW
        ):
            return Interpretation(Subject(lead.text, category=Category.PERSON), (lead.text,))
        if place := read_place(phrases, self.book):
            return place
        return self._other(phrases)

    def _other(self, phrases: list[Phrase]) -> Interpretation:
        lead, qualifiers = phrases[0], tuple(it.text for it in phrases[1:] if it.is_name)
        name = self._name(lead)
        setting = qualifiers or [it.text for it in phrases[1:2] if it.before and LANDMARK in it]
        is_kind = is_kind_of_thing(lead, phrases[1:], self.book, self.seen)
        is_nameless = not lead.is_named or (lead.follows(Role.INDEFINITE) and not lead.has_proper_name)
        looser = (name, *self._singular(lead), *looser_forms(lead, individual=not (is_kind or is_nameless)))
        queries = (query(name, *setting[:1]), *(() if qualifiers and is_nameless else looser))
        queries += _names_within(phrases)
        if is_kind:
            return Interpretation(Subject(name, False, Category.THING), queries)
        if is_nameless and not (qualifiers and LANDMARK not in lead):
            return Interpretation(None, queries)  # some tower, or a caravan: nothing that could be looked up
        return Interpretation(Subject(name, category=self._category(lead), qualifiers=qualifiers), queries)

    def _owner(self, lead: Phrase) -> Phrase | None:
        """In a book on nature, the bird in "Nest of the Wren"."""
        if self.book.theme is not Role.NATURE or (LANDMARK | Role.WORK) in lead:
            return None
        return lead.tail if lead.tail and Role.SPECIES in lead.tail else None

    def _name(self, lead: Phrase) -> str:
        """A work keeps its article, and so do "Le Havre" and "El Escorial"."""
        article = lead.before[-1:] if lead.follows(Role.DEFINITE) and len(lead.before) == 1 else ()
        belongs = not self.lexicon.head_last and NOUN not in lead and not lead.words[0].is_lower
        keeps = belongs or self._category(lead) is Category.WORK
        return capitalised(text_of((*article, *lead.words) if keeps else lead.words))

    def _singular(self, lead: Phrase) -> list[str]:
        head = lead.head
        if (Role.SPECIES | Role.THING) not in head or head.lemma in ("", head.key) or not head.text.isascii():
            return []
        singular = replace(head, text=head.lemma if head.is_lower else head.lemma.title())
        agrees = self.lexicon.has_dictionary or len(lead.words) == 1  # adjectives would have to change too
        return [text_of([singular if word is head else word for word in lead.words])] if agrees else []

    def _category(self, lead: Phrase) -> Category:
        if (Role.PLACE | SOMEWHERE) in lead and (Role.PLACE in lead or len(lead.words) == 1):
            return Category.PLACE
        if Role.WORK in lead or self.book.theme is Role.ART:
            return Category.WORK
        if Role.THING in lead:
            return Category.THING
        return SEEN_CATEGORIES.get(self.seen, Category.UNKNOWN)

    def _picture(self, stated: PictureType | None, subject: Subject | None) -> PictureType | None:
        category = subject and subject.category
        if self.book.theme is Role.HUMOUR:
            return stated or PictureType.CARTOON
        if stated is PictureType.DIAGRAM and category is Category.BUILDING:
            return PictureType.PLAN  # a section through it
        implied = {Category.PERSON: PictureType.PORTRAIT, Category.SPECIES: PictureType.SPECIMEN}
        return stated or (implied.get(category) if category else None)


def _names_within(phrases: Sequence[Phrase]) -> tuple[str, ...]:
    """A last resort, should the first words be a preamble: "Principal Figures of the Hopeton Works"."""
    lead = phrases[0]
    if (Role.THING | Role.WORK | Role.SPECIES) in lead:
        return ()  # the place or the maker alone would not find it
    has_plain_core = not Phrase(lead.core, lead.lexicon).has_proper_name
    candidates = [lead.tail, *phrases[1:2]] if lead.tail and has_plain_core else phrases[1:2]
    return tuple(it.text for it in candidates if it.is_name and SOMEWHERE not in it)


def _locates(words: Words) -> bool:
    """Whether an aside says where the thing is, or which part of it is shown."""
    return (SOMEWHERE | LANDMARK) in words[-1] and not any((Role.FROM | Role.AT) in word for word in words)


def _before_commentary(clauses: Sequence[Clause]) -> Sequence[Clause]:
    """A long caption has its subject first. From its first verb on, its names are those of other things."""
    for index, clause in enumerate(clauses):
        if any(Role.VERB in word and word.is_lower and Role.MODIFIER not in word for word in clause.words):
            return clauses[: max(index, 1)]
    return clauses


def _is_noun(phrase: Phrase) -> bool:
    """Whether it can be a common name, and is no remark such as "in flight" or "male"."""
    if phrase.follows(GRAMMAR & ~(Role.DEFINITE | Role.INDEFINITE | Role.OR)) or SOMEWHERE in phrase:
        return False
    return not phrase.words[0].is_lower or Role.SPECIES in phrase or phrase.follows(Role.DEFINITE)


def _without_viewpoint(phrases: list[Phrase], *, on_site: bool) -> list[Phrase]:
    """ "From" says where the artist stood, unless it is a small piece that comes from there."""
    lead = phrases[0]
    is_piece = (Role.FITTING | Role.THING | Role.WORK) in lead and not on_site
    viewpoint = next((i for i, it in enumerate(phrases) if i and it.follows(Role.FROM)), None)
    if viewpoint is None or is_piece:
        return phrases
    shown = phrases[:viewpoint]
    if on_site or any(it.is_named for it in shown):
        return shown
    return shown + [it for it in phrases[viewpoint + 1 :] if it.is_name]  # the viewpoint's town is its own
