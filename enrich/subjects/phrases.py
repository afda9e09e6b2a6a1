"""A clause as a chain of noun phrases: "Apse | of the Cathedral | at Verona"."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from enrich.core.subjects import PictureType
from enrich.subjects.clauses import Clause, TaggedWord, Words, text_of, trim_end
from enrich.subjects.lexicon import (
    ARTICLE,
    COMPONENT,
    CONJUNCTION,
    EDIFICE,
    GRAMMAR,
    LANDMARK,
    NOUN,
    PICTURE,
    PREPOSITION,
    PROPER,
    SOMEONE,
    SOMEWHERE,
    Lexicon,
    Role,
)

LONGEST_NAME = 8  # words
SHORTEST_STEM = 3  # letters: "shed" and "sling" are no participles
PICTURE_TYPES = {
    Role.PLAN: PictureType.PLAN,
    Role.MAP: PictureType.MAP,
    Role.DIAGRAM: PictureType.DIAGRAM,
    Role.PORTRAIT: PictureType.PORTRAIT,
    Role.CARTOON: PictureType.CARTOON,
}


@dataclass(frozen=True)
class Phrase:
    words: Words  # never empty
    lexicon: Lexicon
    before: Words = ()  # the preposition and article that lead to it

    @property
    def text(self) -> str:
        return text_of(self.words)

    @cached_property
    def core(self) -> Words:
        """The words before "of"."""
        end = next((i for i, word in enumerate(self.words) if i and PREPOSITION in word), None)
        return self.words[:end]

    @cached_property
    def tail(self) -> "Phrase | None":
        """The words after "of"."""
        return phrase_of(self.words[len(self.core) :], self.lexicon)

    @cached_property
    def head(self) -> TaggedWord:
        """The word that says what it is. Of a bare name, that is the name."""
        core = [word for word in self.core if Role.NUMERAL not in word] or self.core
        if self.lexicon.head_last:
            # A landmark's word may lead its name all the same: "Lake Como", "Burg Eltz".
            leads = (LANDMARK | Role.WORK) & ~(Role.PART | Role.FITTING)
            if NOUN in core[-1] or (core[-1].is_lower and self.lexicon.has_dictionary):
                return core[-1]
            nouns = [word for word in core if (NOUN if self.lexicon.capital_nouns else leads) in word]
            return (nouns or core)[-1]
        return next((word for word in core if Role.MODIFIER not in word or NOUN in word), core[0])

    def __contains__(self, roles: Role) -> bool:
        return roles in self.head

    @cached_property
    def is_named(self) -> bool:
        """Whether a word sets it apart from others of its sort: "Leaning Tower", but not "West Tower"."""
        if self.lexicon.has_dictionary and self.head.is_lower:  # its first capital only opens the caption
            return self.has_proper_name
        borrowed = (word for word in self.words if word is not self.head and not word.is_lower)
        has_emblem = any(Role.SPECIES in word for word in borrowed)  # "Patio de los Leones", "Monte Rosa"
        return has_emblem or any(map(_sets_apart, self.words))

    @property
    def has_proper_name(self) -> bool:
        """Stricter: "Rizzio Guitar", but not "Pedal Harp"."""
        return any(map(self._is_proper, self.words))

    def _is_proper(self, word: TaggedWord) -> bool:
        if word.is_lower or GRAMMAR in word or len(word.text) == 1:
            return False
        if Role.NAME in word and LANDMARK in word:
            return True
        if (Role.SAINT | Role.TITLE) in word and word is not self.words[-1]:
            return True
        if word.listed or (Role.COMMON | Role.SPECIES | Role.THING | Role.NUMERAL) in word:
            return False
        if self.lexicon.has_dictionary or word.cased or PROPER in word:
            return True
        return word is not self.words[0] and word is not self.head

    @property
    def is_name(self) -> bool:
        """Whether it is nothing but a name, as that of a town or a holder after a comma."""
        plain = [word for word in self.words if GRAMMAR not in word and not word.listed]
        if not (self.is_named or Role.MUSEUM in self) or any(word.is_lower for word in plain):
            return False
        return self.has_proper_name or (LANDMARK | SOMEWHERE | SOMEONE) in self or self._is_unknown

    @property
    def _is_unknown(self) -> bool:
        return not self.head.roles or (
            self.follows(Role.AT | Role.UPON | Role.FROM) and not self.follows(ARTICLE)
        )

    @property
    def may_be_town(self) -> bool:
        """Any one word in capitals may: no dictionary has them all, and a mantua is also a gown."""
        word = self.words[0]
        is_bare = len(self.words) == 1 and not word.is_lower and (PICTURE | LANDMARK | Role.WORK) not in word
        return SOMEWHERE in self or (is_bare and (Role.MODIFIER | Role.NUMERAL) not in word)

    @property
    def is_edifice(self) -> bool:
        """Churches often go by their saint alone: "St. Paul's", "S. Andrea"."""
        return (EDIFICE in self and Role.TOWN not in self) or (self.is_saint and self.text.endswith("'s"))

    @property
    def is_saint(self) -> bool:
        first = self.words[0]
        saint = Role.SAINT in first or self.lexicon.look_up(first.key.split()[0]).roles & Role.SAINT
        return bool(saint) and NOUN not in self

    @property
    def is_person(self) -> bool:
        first, last = self.words[0], self.words[-1]
        if any(word.is_lower and GRAMMAR not in word for word in self.words) or LANDMARK in self:
            return False
        if len(self.words) == 1:
            is_known = Role.PAINTER in first or (Role.PERSON in first and " " in first.text)
            return is_known and (SOMEWHERE | Role.COMMON | NOUN) not in first
        if self.lexicon.head_last and NOUN in last and SOMEONE not in last:
            return False
        initial = len(first.text) == 2 and first.text.endswith(".") and Role.SAINT not in first
        known = SOMEONE in last and (Role.COMMON | SOMEWHERE) not in last and self.core == self.words
        return (Role.TITLE | Role.GIVEN_NAME) in first or initial or (known and not self.is_saint)

    @property
    def is_someone(self) -> bool:
        """Whether it is a name that the dictionary knows as a person's, and as no place's: "Napoleon"."""
        return SOMEONE in self and (SOMEWHERE | LANDMARK) not in self and not self.head.is_lower

    def follows(self, roles: Role) -> bool:
        return any(roles in word for word in self.before)


def _sets_apart(word: TaggedWord) -> bool:
    if word.is_lower or (GRAMMAR | Role.NUMERAL) in word:
        return False
    if word.listed:
        return (Role.SAINT | Role.TITLE) in word
    if Role.NAME in word:
        return True
    return not (Role.COMMON in word and LANDMARK in word) and Role.MODIFIER not in word


def phrase_of(words: Sequence[TaggedWord], lexicon: Lexicon) -> Phrase | None:
    """None if there are only prepositions and articles."""
    start = next((i for i, word in enumerate(words) if GRAMMAR not in word or NOUN in word), len(words))
    rest = trim_end(words[start : start + LONGEST_NAME])
    return Phrase(rest, lexicon, tuple(words[:start])) if rest else None


def without_framing(clauses: Sequence[Clause], lexicon: Lexicon) -> tuple[PictureType | None, list[Clause]]:
    """Takes "General view of" and "Ground plan" away, and keeps what they say of the picture's type."""
    picture = None
    kept: list[Clause] = []
    for clause in clauses:
        words = clause.words
        while not kept and words and Role.OPENING in words[0]:
            words = words[1:]
        while (phrase := phrase_of(words, lexicon)) and (frame := _frame(phrase)):
            picture = picture or next((it for role, it in PICTURE_TYPES.items() if role in frame), None)
            position = words.index(frame)
            rest = words[position + 1 :]
            while rest and Role.MODIFIER in rest[0] and not lexicon.head_last:
                rest = rest[1:]
            topic = [word for word in words[len(phrase.before) : position] if Role.MODIFIER not in word]
            if rest and PREPOSITION in rest[0] and (Role.FROM not in rest[0] or Role.DETAIL in frame):
                words = rest[1:]
            else:
                words = (*(word for word in topic if (PICTURE | Role.NUMERAL) not in word), *rest)
        if words:
            kept.append(replace(clause, words=words))
    return picture, kept


def _frame(phrase: Phrase) -> TaggedWord | None:
    """The phrase's word for the picture itself, if that is what it is about."""
    core = phrase.core
    end = next((i for i, word in enumerate(core) if i and (Role.REMARK | CONJUNCTION) in word), None)
    bare = Phrase(core[:end], phrase.lexicon)
    word = bare.words[-1] if phrase.lexicon.head_last else bare.head
    if PICTURE in word and (phrase.lexicon.head_last or not _is_homonym(word, phrase.words)):
        return word
    return bare.words[0] if PICTURE in bare.words[0] and phrase.lexicon.capital_nouns else None


def _is_homonym(word: TaggedWord, words: Words) -> bool:
    """A "planta acuática" is no plan, and a "coupe en argent" no section: those are "of" something."""
    after = words[words.index(word) + 1 :]
    is_of = any(Role.OF in it for it in after[:2]) or all(Role.MODIFIER in it for it in after)
    return not is_of and Role.FRAMING not in word


def without_remark(words: Words, lexicon: Lexicon) -> Words:
    """Up to where it turns to how the thing is seen, or to what became of it."""
    for index, word in enumerate(words):
        if _opens_remark(word, words[:index], words[index + 1 :], lexicon):
            return trim_end(words[:index])
    return words


def _opens_remark(word: TaggedWord, before: Words, after: Words, lexicon: Lexicon) -> bool:
    if (Role.REMARK | Role.VERB | Role.SHOWN) in word or (Role.SHOWS in word and word.is_lower):
        return (Role.MODIFIER | Role.DEFINITE | Role.SAINT | NOUN) not in word and (
            word.is_lower or not word.cased
        )
    if not before or not after or GRAMMAR in before[-1] or Role.MODIFIER in before[-1]:
        return False
    if Role.FRAMING in word and not lexicon.head_last:  # "vue du quai"
        return PREPOSITION in after[0]
    is_participle = (
        word.key[SHORTEST_STEM:].endswith(lexicon.participles) and (NOUN | PROPER | PICTURE) not in word
    )
    return is_participle and (ARTICLE | PREPOSITION & ~Role.OF) in after[0]


def split_phrases(words: Words, lexicon: Lexicon) -> Iterator[Phrase]:
    """A name stays whole: "Court of the Lions" is one phrase, and "Apse of San Pellino" is two."""
    start = 0
    for index, word in enumerate(words):
        left = PREPOSITION in word and phrase_of(words[start:index], lexicon)
        if left and (right := phrase_of(words[index:], lexicon)) and _parts_at(word, left, right):
            yield left
            start = index
    if _ends_with_town(words[start:], lexicon):
        yield from filter(None, (phrase_of(words[start:-1], lexicon), phrase_of(words[-1:], lexicon)))
        return
    if last := phrase_of(words[start:], lexicon):
        yield last


def _ends_with_town(words: Words, lexicon: Lexicon) -> bool:
    """As when a comma or a line break is lost: "Papal Palace Avignon"."""
    return lexicon.head_last and len(words) > 2 and Role.TOWN in words[-1] and EDIFICE in words[-2]


def _parts_at(word: TaggedWord, left: Phrase, right: Phrase) -> bool:
    if Role.OF in word:
        if Role.FROM in word and LANDMARK in left:
            return True
        if (Role.PART | Role.FITTING) in left and not left.is_named:
            return True
        return EDIFICE not in left and (EDIFICE | COMPONENT) in right and Role.TOWN not in right
    if Role.UPON in word:
        return LANDMARK in left or not (left.is_name and right.is_name)
    return True


def split_conjuncts(words: Words, lexicon: Lexicon) -> list[Words]:
    """ "Wood or Ring Pigeon" gives "Wood Pigeon" and "Ring Pigeon": each gets what they share."""
    index = next((i for i, word in enumerate(words) if i and CONJUNCTION in word), None)
    if index is None:
        return [words]
    left, right = phrase_of(words[:index], lexicon), phrase_of(words[index + 1 :], lexicon)
    if not left or not right:
        return [words]
    others = split_conjuncts(words[index + 1 :], lexicon)
    shares_head = lexicon.head_last and len(left.words) == 1 < len(right.core) and NOUN in right
    if shares_head and (Role.OR in words[index] or Role.MODIFIER in left) and Role.SPECIES not in left:
        return [(*words[:index], *words[words.index(right.head, index) :]), *others]
    if Role.AND in words[index] and not (NOUN in left and NOUN in right and left.core == left.words):
        return [words]
    tail = () if left.is_named else words[index + 1 + len(right.before) + len(right.core) :]
    return [(*words[:index], *tail), *others]
