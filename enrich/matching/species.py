"""Which animal, plant or fungus a name means, and whether a title names that one or another.

The knowledge is in species.txt.gz, which scripts/extract_species.py makes from WordNet and NCBI's taxonomy.
It is a tree of taxa: kinds such as the owls, their species, and below some species their races and breeds.
It has English and Latin names only, so a title in another language says nothing for or against.
"""

import gzip
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cache, cached_property, lru_cache
from itertools import takewhile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from enrich.core.subjects import Subject
from enrich.subjects.lexicon import EDIFICE, GRAMMAR, LANDMARK, Role, any_language, lexicon_of
from enrich.text.words import WORDS_CACHED, fold, words_of

SPECIES_FILE = Path(__file__).with_name("species.txt.gz")
AMBIGUOUS = "?"  # in the file, before a name that more often means something else

LONGEST_NAME = 5  # words
LONG_NAME = 8  # letters, from which an old spelling such as "orang-outang" is still told by its consonants
LONGEST_TEXT = 500  # characters that are read of a title
NARROW_KIND = 40  # taxa. A wider kind, such as "flower" or "wading bird", leaves out many that belong to it
LARGEST_CLASS = 1500  # well-known taxa: more than the mammals have, and fewer than the vertebrates
MANY_NAMES = 20
UNTELLING = {"common", "wild"}  # epithets that any species may be given
MOST_RELATIVES = 8  # whose names are embedded for one subject
OTHER_SENSES = LANDMARK | Role.TITLE | Role.MODIFIER  # a "queen" or an "admiral" is seldom an insect
PHRASE_BREAK = re.compile(r"[,;:/()\[\]]|\s[-–—]\s|\d+")
LATIN_ENDING = re.compile(r"(?<=\w{3})(us|um|is|es|ae|ii|[aei])$")
PLURALS = (("s", ""), ("es", ""), ("ies", "y"), ("ves", "f"), ("eese", "oose"), ("ice", "ouse"), ("en", ""))


@dataclass(eq=False)
class Taxon:
    """A kind, a species or a race."""

    row: int  # in the file
    parent: "Taxon | None"
    is_familiar: bool  # WordNet has it, so it is well enough known for SigLIP to know it too
    names: list[str]  # English, the usual one first
    latin: list[str]
    children: list["Taxon"] = field(default_factory=list, repr=False)

    @property
    def name(self) -> str:
        return (self.names or self.latin)[0]

    @property
    def lineage(self) -> list["Taxon"]:
        """Itself and all above it, up to its kingdom."""
        return [self, *self.parent.lineage] if self.parent else [self]

    @property
    def species(self) -> str | None:
        """The Latin name of the species that it is or belongs to. None for a wider kind."""
        return next((" ".join(t.latin[0].split()[:2]) for t in reversed(self.lineage) if t.latin), None)

    def members(self) -> Iterator["Taxon"]:
        """Yield itself and all below it."""
        yield self
        for child in self.children:
            yield from child.members()


class Tree:
    """All taxa, by their names."""

    def __init__(self, lines: Iterable[str]) -> None:
        self.taxa: list[Taxon] = []
        self.by_name: dict[str, list[Taxon]] = defaultdict(list)
        self.by_genus: dict[str, list[Taxon]] = defaultdict(list)
        self.ambiguous: set[str] = set()
        for line in lines:
            parent, is_familiar, names, latin = line.split("\t")
            above = self.taxa[int(parent)] if parent else None
            taxon = Taxon(len(self.taxa), above, is_familiar == "1", [], latin.split(",") if latin else [])
            self.taxa.append(taxon)
            if above:
                above.children.append(taxon)
            for name in filter(None, names.split(",")):
                taxon.names.append(name.removeprefix(AMBIGUOUS))
                self.by_name[key := _name_key(name)].append(taxon)
                if name.startswith(AMBIGUOUS):
                    self.ambiguous.add(key)
            for genus in {latin_key(name.partition(" ")[0]) for name in taxon.latin}:
                self.by_genus[genus].append(taxon)

    @cached_property
    def classes(self) -> NDArray[np.intp]:
        """For each taxon, the row of the wide group in which its relatives are: the birds, say.

        For a plant or a fungus that is its kingdom, since WordNet sorts those by habit and not by descent.
        """
        sizes = Counter(above for taxon in self.taxa if taxon.is_familiar for above in taxon.lineage)
        rows: list[int] = []
        for taxon in self.taxa:
            is_top = not taxon.parent or (
                sizes[taxon.parent] > LARGEST_CLASS and taxon.lineage[-1].name == "animal"
            )
            rows.append(rows[taxon.parent.row] if taxon.parent and not is_top else taxon.row)
        return np.array(rows)

    @cached_property
    def epithets(self) -> set[str]:
        """The words that many English names begin with, to tell relatives apart: "brown", "Asian"."""
        counts = Counter(
            taxon.name.partition(" ")[0] for taxon in self.taxa if taxon.names and " " in taxon.name
        )
        plain = GRAMMAR | Role.MODIFIER
        return {
            word for word, count in counts.items() if count >= MANY_NAMES and not any_language(word) & plain
        } - UNTELLING

    def key_of(self, words: Sequence[str]) -> str | None:
        """Return the key in `by_name` that these folded words spell, perhaps in the plural."""
        key = _name_key("".join(words))
        singulars = (key.removesuffix(plural) + ending for plural, ending in PLURALS if key.endswith(plural))
        return next((form for form in (*singulars, key) if len(form) > 2 and form in self.by_name), None)

    def key_like(self, words: Sequence[str]) -> str | None:
        """Return the key of the one long name that differs from these words only in its vowels."""
        key = _name_key("".join(words))
        alike = self._by_consonants.get(_consonants(key), []) if len(key) >= LONG_NAME else []
        return alike[0] if len({self.called(other) for other in alike}) == 1 else None

    @cached_property
    def _by_consonants(self) -> dict[str, list[str]]:
        keys = defaultdict(list)
        for key in self.by_name:
            keys[_consonants(key)].append(key)
        return keys

    def called(self, key: str) -> frozenset[Taxon]:
        """Return the taxa that an English name mostly means: familiar ones, whose usual name it is."""
        taxa = [taxon for taxon in self.by_name[key] if taxon.is_familiar] or self.by_name[key]
        return frozenset([taxon for taxon in taxa if _name_key(taxon.name) == key] or taxa)

    def in_genus(self, word: str) -> list[Taxon]:
        """Return the taxa that have a Latin name in this genus, spelled just so."""
        alike = self.by_genus.get(latin_key(word), ())
        return [taxon for taxon in alike if any(name.lower().startswith(f"{word} ") for name in taxon.latin)]

    def in_latin(self, words: Sequence[str]) -> Taxon | None:
        """Return the race or else the species whose Latin name these folded words begin with."""
        genus = self.by_genus.get(latin_key(words[0]), ())
        for length in range(min(len(words), 3), 1, -1):
            key = latin_key(" ".join(words[:length]))
            if taxon := next((taxon for taxon in genus if key in map(latin_key, taxon.latin)), None):
                return taxon
        return None


@cache
def tree() -> Tree:
    lines = gzip.decompress(SPECIES_FILE.read_bytes()).decode().split("\n")
    return Tree(line for line in lines if not line.startswith("#"))


def _name_key(name: str) -> str:
    return re.sub("[^a-z]", "", name).replace("grey", "gray")


def _consonants(word: str) -> str:
    return word[:1] + re.sub("[aeiouy]+", "*", word[1:])


@lru_cache(WORDS_CACHED)
def latin_key(name: str) -> str:
    """Reduce a Latin name to what its spellings share: "Erythacus rubecula" is "Erithacus rubecola"."""
    stems = (LATIN_ENDING.sub("", word) for word in name.lower().replace("-", "").replace("j", "i").split())
    return " ".join(map(_consonants, stems))


@dataclass(frozen=True)
class Kind:
    """What a subject's names mean in the tree."""

    taxa: frozenset[Taxon]  # several if the name has several senses
    is_exact: bool = True  # otherwise it is only known to be somewhere among them

    def holds(self, taxon: Taxon) -> bool:
        """Whether a taxon is one of these, or lies below one."""
        return not self.taxa.isdisjoint(taxon.lineage)

    def overlaps(self, taxon: Taxon) -> bool:
        """Whether an individual of that taxon may be of this kind too."""
        species = taxon.species
        return self.holds(taxon) or any(
            taxon in own.lineage or (species and species == own.species) for own in self.taxa
        )


def obscure_relatives(kind: Kind | None) -> list[Taxon]:
    """Return the species of a kind's genus that WordNet lacks, unless there are very many."""
    own = [taxon for taxon in kind.taxa if taxon.latin] if kind and kind.is_exact else []
    genera = {taxon.latin[0].split()[0] for taxon in own}
    species = (t for genus in sorted(genera) for t in tree().in_genus(genus.lower()) if not t.is_familiar)
    others = [t for t in species if kind and not kind.overlaps(t) and t.latin[0] == t.species]
    return others if len(others) <= MOST_RELATIVES else []


@lru_cache(WORDS_CACHED)
def kind_of(subject: Subject) -> Kind | None:
    """Find a subject in the tree, by its Latin name first. None if neither name is known."""
    latin = [fold(word) for word in (subject.latin or "").split()]
    if taxon := tree().in_latin(latin) if latin else None:
        return Kind(frozenset({taxon}))
    kinds = [kind for name in (subject.label, subject.name) if name and (kind := _kind_named(name))]
    named = max(kinds, key=lambda kind: kind.is_exact, default=None)
    return _with_old_latin(named, latin) if latin else named


def _kind_named(name: str) -> Kind | None:
    """Look a name up, or else its last words: a "land salamander" is some salamander."""
    words = [fold(word) for word in words_of(name)]
    if len(words) > 1 and (taxon := tree().in_latin(words)):
        return Kind(frozenset({taxon}))
    for start in range(len(words)):
        if key := tree().key_of(words[start:]):
            taxa = tree().called(key)
            before = takewhile(lambda word: Role.OF not in any_language(word), reversed(words[:start]))
            is_plain = all(any_language(word) & (GRAMMAR | Role.MODIFIER) for word in before)
            # An "African leopard" is a leopard, but a "green-veined white butterfly" is no large white.
            if is_plain or all(taxon.species and _name_key(taxon.name) == key for taxon in taxa):
                return Kind(taxa)
            return Kind(frozenset(t.parent if t.species and t.parent else t for t in taxa), is_exact=False)
    return Kind(tree().called(key)) if (key := tree().key_like(words)) else None


def _with_old_latin(named: Kind | None, latin: Sequence[str]) -> Kind | None:
    """Narrow a kind by a Latin name that the tree lacks. Most old names share their epithet or genus."""
    genus = tree().in_genus(latin[0])
    if len(latin) == 1:
        return Kind(frozenset(genus)) if genus else named
    members = [member for taxon in named.taxa for member in taxon.members()] if named else []
    epithet = latin_key(latin[1])
    if same := [t for t in members if any(latin_key(name).split()[1] == epithet for name in t.latin)]:
        return Kind(frozenset(same))
    if named and named.is_exact and len({taxon.species for taxon in members} - {None}) == 1:
        return named
    possible = frozenset(
        [taxon for taxon in genus if taxon.is_familiar and (not named or named.holds(taxon))]
    )
    return Kind(taxa, is_exact=False) if (taxa := possible or (named and named.taxa)) else None


def full_name(name: str, latin: str | None) -> str:
    """Write a species' name as SigLIP knows it best: "golden eagle (Aquila chrysaetos)"."""
    return f"{name} ({latin})" if latin else name


class Naming(Enum):
    """What some words say of a kind."""

    IT = auto()  # they name it, or one of its members
    OPEN = auto()  # they name a wider kind, or one that may be it
    ANOTHER = auto()


@dataclass(frozen=True)
class _Mention:
    """A name in a title."""

    text: str
    kind: Kind
    is_sure: bool  # it can hardly mean anything but a living thing, and a narrow kind of one
    rarely: Sequence[Taxon] = ()  # all that it may mean, if it is an English name
    epithet: str = ""  # before it, if both are written as one name that the tree lacks: "Brown Pelican"


def compare(kind: Kind, texts: Iterable[str]) -> tuple[Naming, str] | None:
    """Say what the texts name, with the name, or return None if they name nothing that bears on the kind.

    Naming the kind outweighs naming another beside it: "Leopard and cheetah".
    """
    mentions = [mention for text in texts for mention in _mentions(text)]
    # In "Robin (Turdus migratorius)", or "Cheetah, a big cat", the narrower name explains the wider one.
    narrowest = [wide for wide in mentions if not any(_explains(other, wide) for other in mentions)]
    found = [(naming, mention.text) for mention in narrowest if (naming := _naming(kind, mention))]
    return min(found, key=lambda each: each[0].value, default=None)


def _explains(narrow: _Mention, wide: _Mention) -> bool:
    return narrow.is_sure and narrow.kind != wide.kind and all(map(wide.kind.holds, narrow.kind.taxa))


def _naming(kind: Kind, mention: _Mention) -> Naming | None:
    """Say what one name in a title is to a kind, or return None if it has no bearing."""
    taxa = mention.kind.taxa
    if not any(map(kind.overlaps, taxa)):
        if any(map(kind.overlaps, mention.rarely)):
            return Naming.OPEN
        # A plant in a bird's title is only where it sits.
        kingdoms = {taxon.lineage[-1] for taxon in kind.taxa}
        return Naming.ANOTHER if mention.is_sure and any(t.lineage[-1] in kingdoms for t in taxa) else None
    is_wider = any(kind.overlaps(taxon) and not kind.holds(taxon) for taxon in taxa)
    if is_wider and mention.epithet and kind.is_exact and all(taxon.species for taxon in kind.taxa):
        is_ours = any(mention.epithet in name.split() for taxon in kind.taxa for name in taxon.names)
        return Naming.OPEN if is_ours else Naming.ANOTHER
    is_within = all(map(kind.holds, taxa)) or (mention.kind.is_exact and not is_wider)
    return Naming.IT if kind.is_exact and is_within else Naming.OPEN


@lru_cache(WORDS_CACHED)
def _mentions(text: str) -> tuple[_Mention, ...]:
    phrases = PHRASE_BREAK.split(text[:LONGEST_TEXT].replace("_", " "))
    return tuple(mention for phrase in phrases for mention in _mentions_in_phrase(phrase))


def _mentions_in_phrase(phrase: str) -> Iterator[_Mention]:
    """Find the names from the end backwards, since the last word decides: a "leopard moth" is a moth."""
    tokens = [token for token in re.split(r"\s+", phrase) if fold(token)]
    for start in range(len(tokens)):
        if mention := _latin_mention(tokens[start:], is_alone=start == 0):
            yield mention
            yield from _mentions_in_phrase(" ".join(tokens[:start]))
            yield from _mentions_in_phrase(" ".join(tokens[start + len(mention.text.split()) :]))
            return
    printed = words_of(phrase)
    words = [fold(word) for word in printed]
    end, is_attribute = len(words), False
    while end > 0:
        starts = [s for s in range(max(0, end - LONGEST_NAME), end) if not any_language(words[s]) & GRAMMAR]
        start, key = next(((s, key) for s in starts if (key := tree().key_of(words[s:end]))), (end - 1, None))
        if key and not is_attribute:
            yield _english_mention(key, printed[start:end], printed[start - 1] if start else "")
        # Nor is "Eagle Creek" an eagle.
        is_attribute = bool(key) or bool(any_language(words[start]) & (EDIFICE | Role.PLACE))
        end = start


def _english_mention(key: str, printed: Sequence[str], before: str) -> _Mention:
    taxa = tree().called(key)
    is_ambiguous = key in tree().ambiguous or any_language(key) & OTHER_SENSES
    is_qualified = before.istitle() and printed[0].istitle() and fold(before) in tree().epithets
    return _Mention(
        " ".join([before, *printed] if is_qualified else printed),
        Kind(taxa),
        is_sure=not is_ambiguous and all(map(_is_narrow, taxa)),
        rarely=tuple(tree().by_name[key]),
        epithet=fold(before) if is_qualified else "",
    )


def _latin_mention(tokens: Sequence[str], is_alone: bool) -> _Mention | None:
    """Read a species at the start of the tokens, or a genus if nothing but "sp." follows it."""
    words = [fold(token) for token in tokens[:3]]
    if taxon := tree().in_latin(words):
        length = 2 if tree().in_latin(words[:2]) is taxon else 3
        return _Mention(" ".join(tokens[:length]), Kind(frozenset({taxon})), is_sure=True)
    genus = tree().in_genus(words[0]) if tokens[0].istitle() else []
    if not genus or lexicon_of("en").look_up(words[0]).roles & ~Role.GENUS or any_language(words[0]):
        return None
    is_genus = words[1:2] in (["sp"], ["spp"]) or (is_alone and len(words) == 1)
    is_unlisted_species = len(words) > 1 and tokens[1].islower() and bool(LATIN_ENDING.search(words[1]))
    if is_genus or is_unlisted_species:
        return _Mention(" ".join(tokens[:2]), Kind(frozenset(genus), is_exact=False), is_sure=True)
    return None


@cache
def _is_narrow(taxon: Taxon) -> bool:
    return bool(taxon.species) or sum(member.is_familiar for member in taxon.members()) <= NARROW_KIND
