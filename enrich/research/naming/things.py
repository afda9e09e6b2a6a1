"""What synthetic books show: real figures with their printed names, and more names from the dictionaries."""

import csv
import io
import re
import tomllib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from random import Random

import roman
import wordfreq

from enrich.core.subjects import Category, PictureType
from enrich.core.textfiles import read_text
from enrich.naming.book import WORDS
from enrich.research.naming.truth import Shown
from enrich.subjects import BookFacts, identify
from enrich.subjects.lexicon import LANGUAGES, Role, lexicon_of, words_with
from enrich.subjects.taxa import has_latin_form

STOCK = tomllib.loads(Path(__file__).with_name("stock.toml").read_text("utf-8"))
ORDINALS = WORDS["ordinals"]["en"].split()
KINDS = (Category.SPECIES, Category.THING)
# The sets of figures whose captions name one sort of thing, by the names of their folders.
CATEGORY_OF_SET = {
    "animals": Category.SPECIES,
    "plants": Category.SPECIES,
    "objects": Category.THING,
    "artworks": Category.WORK,
    "look-alikes": Category.BUILDING,
}
USUAL_TYPES = {
    Category.SPECIES: ("specimen", "specimen", "specimen", "diagram", "cartoon"),
    Category.THING: ("object", "object", "diagram", "diagram", "plan", "specimen"),
    Category.BUILDING: ("view", "view", "view", "plan", "diagram"),
    Category.PLACE: ("view", "view", "view", "artwork", "map"),
    Category.PERSON: ("portrait", "portrait", "artwork"),
    Category.WORK: ("artwork", "artwork", "cartoon", "portrait"),
}
UNLISTED_NAMES = 0.25  # of towns and surnames: those that no dictionary has
REAL_NAMES, REAL_LOOKS = 0.2, 0.55  # the shares of things that have a real figure's name, and its looks

Looks = Mapping[PictureType, float]


@dataclass(frozen=True)
class Thing:
    """A subject as a book would print its name."""

    name: str
    category: Category
    individual: bool
    latin: str | None = None
    also: tuple[str, ...] = ()
    printed: str | None = None  # its whole title, if that is more than its name
    looks: Looks = field(default_factory=dict, compare=False)

    def shown(self, sort: str = "") -> Shown:
        return Shown(
            [self.name, *filter(None, [self.latin])], self.also, self.individual, self.category, sort
        )


def real_figures(folder: Path) -> Iterator[tuple[Path, Thing]]:
    """Yield the image and the subject of each figure in a set that has `images.csv` and a known sort."""
    category = CATEGORY_OF_SET[folder.name]
    for row in csv.DictReader(io.StringIO(read_text(folder / "images.csv"))):
        subjects = identify(row["caption"], BookFacts(row.get("book_title", ""))).subjects
        if row["role"] == "query" and subjects:
            own = subjects[0]
            individual = own.individual if category is Category.THING else category not in KINDS
            also = (*own.qualifiers, *(subject.name for subject in subjects[1:]), own.part or "")
            yield folder / row["file"], Thing(own.name, category, individual, own.latin, also, row["caption"])


class Inventor:
    """Makes up the things of synthetic books, and the words round them."""

    def __init__(self, rng: Random, real: Sequence[Thing]) -> None:
        self.rng, self._real = rng, defaultdict[Category, list[Thing]](list)
        for thing in real:
            self._real[thing.category].append(thing)

    def thing(self, category: Category, language: str = "en") -> Thing:
        """Return a thing of one category, with its looks."""
        rng, real = self.rng, self._real[category]
        if language != "en":
            thing = self._foreign(category, language)
        elif real and rng.random() < REAL_NAMES:
            return rng.choice(real)
        else:
            thing = self._species() if category is Category.SPECIES else self._other(category)
        looks = rng.choice(real).looks if real and rng.random() < REAL_LOOKS else {}
        return replace(thing, looks=looks or self.looks(rng.choice(USUAL_TYPES[category])))

    def looks(self, likeliest: str) -> Looks:
        """Return probabilities of the picture types that mostly favour one."""
        weights = [self.rng.gammavariate(2.5 if sort == likeliest else 0.12, 1) for sort in PictureType]
        return {sort: weight / sum(weights) for sort, weight in zip(PictureType, weights, strict=True)}

    def phrase(self, template: str, **given: object) -> str:
        """Fill in a stock phrase."""
        number = int(str(given.get("n", self.rng.randint(1, 90))))
        values = {"n": number, "roman": roman.toRoman(number), "year": self.rng.randint(1720, 1925), **given}
        values["ordinal"] = ORDINALS[(number - 1) % len(ORDINALS)].upper()
        return re.sub(
            r"{(\w+)}", lambda it: str(values[it[1]]) if it[1] in values else self.word(it[1]), template
        )

    def stock(self, group: str, /, **given: object) -> str:
        return self.phrase(self.rng.choice(STOCK[group]), **given)

    def word(self, sort: str) -> str:
        """Return a word of one sort, with a capital."""
        if sort == "person":
            opening = self.rng.choice(("", "{}. ", "{}. ", "{}. {}. ")).format(
                *self.rng.choices("ABCEFGHJLMRSTW", k=2)
            )
            return opening + self.word("surname")
        word = self.rng.choice(_words(sort))
        if sort in ("town", "surname") and self.rng.random() < UNLISTED_NAMES:
            other = self.rng.choice(_words(sort))
            word = word[: len(word) // 2 + 1] + other[len(other) // 2 :]
        return word.title()

    def prose(self, count: int, language: str = "en") -> str:
        """Return running words, the common ones oftener, with a name here and there."""
        rng, common = self.rng, _common_words(language)
        words = (
            self.word(rng.choice(("town", "surname", "species")))
            if rng.random() < 0.04
            else common[int(len(common) ** rng.random()) - 1]
            for _ in range(count)
        )
        return " ".join(word + rng.choice((",", ".", ";", *[""] * 22)) for word in words)

    def binomial(self, genus: str | None = None) -> str:
        """Return a Latin name, often with a genus that no dictionary has."""
        one, other = (self.rng.choice(_words("binomial")).split() for _ in range(2))
        unknown = one[0][: len(one[0]) // 2] + other[0][len(other[0]) // 2 :]
        return f"{genus or self.rng.choice((one[0], unknown)).capitalize()} {other[1]}"

    def _species(self) -> Thing:
        rng = self.rng
        name = self.word(rng.choice(("species", "common species", "common species", "rarely species")))
        if rng.random() < 0.3 and " " not in name:
            name = f"{self.word(rng.choice(('adjective', 'adjective', 'town')))} {name}"
        latin = self.binomial() if rng.random() < 0.45 else None
        return Thing(latin if latin and rng.random() < 0.4 else name, Category.SPECIES, False, latin)

    def _other(self, category: Category) -> Thing:
        rng = self.rng
        if category is Category.THING:
            name = (
                f"{self.word('adjective')} {self.word('thing')}" if rng.random() < 0.5 else self.word("thing")
            )
            if rng.random() < 0.15:  # a thing with an owner is the one and only
                return Thing(f"{self.word('surname')}'s {name}", category, True)
            return Thing(name, category, False)
        if category is Category.PERSON:
            return Thing(
                rng.choice(("", "", "Sir ", "Dr. ", "Mrs. ")) + self.word("full name"), category, True
            )
        town, title = self.word("town"), rng.choice(STOCK["forms"][category])
        printed = self.phrase(title, town=town)
        name = town if category is Category.PLACE and "{town}" in title else printed.partition(",")[0]
        return Thing(name, category, True, None, (printed,), printed)

    def _foreign(self, category: Category, language: str) -> Thing:
        rng, roles = self.rng, {Category.SPECIES: Role.SPECIES, Category.THING: Role.THING}
        if language not in LANGUAGES:
            name = " ".join(rng.sample(_common_words(language)[300:], rng.randint(1, 4))).capitalize()
            return Thing(name, Category.UNKNOWN, True)
        listed = lexicon_of(language).listed
        name = rng.choice(
            [key for key, own in listed.items() if own & roles.get(category, Role.BUILDING)]
        ).title()
        if category in KINDS:
            return Thing(name, category, False)
        link = next(key for key, own in listed.items() if own & Role.OF)
        return Thing(f"{name} {link} {self.word('town')}", Category.BUILDING, True)


@cache
def _common_words(language: str) -> list[str]:
    return [word for word in wordfreq.top_n_list(language, 6000, "small") if word.isalpha()]


@cache
def _words(sort: str) -> Sequence[str]:
    """Return the dictionary's words of one sort."""
    english = set(wordfreq.top_n_list("en", 25000, "small"))
    species, people = words_with(Role.SPECIES), words_with(Role.PERSON | Role.PAINTER, without=Role.COMMON)
    is_latin = {
        key
        for key in species
        if key.count(" ") == 1 and has_latin_form(*key.split()) and key.split()[1] not in english
    }
    plain = [word for word in words_with(Role.COMMON) if word in english and len(word) > 3]
    choices = {
        "binomial": lambda: sorted(is_latin),
        "species": lambda: [key for key in species if key not in is_latin and key.count(" ") < 2],
        "common species": lambda: [key for key in species if key in english],
        "rarely species": lambda: [key for key in words_with(Role.RARELY_SPECIES) if key in english],
        "thing": lambda: [
            key for key in words_with(Role.THING) if key.split()[-1] in english and key.count(" ") < 2
        ],
        "town": lambda: [key for key in words_with(Role.TOWN) if " " not in key],
        "surname": lambda: [key for key in people if " " not in key],
        "full name": lambda: [key for key in people if key.count(" ") == 1],
        "adjective": lambda: [
            word for word in plain if word.endswith(("ed", "al", "ish", "en", "ous", "ic", "y"))
        ],
        "noun": lambda: [word for word in plain if not word.endswith(("ed", "ly", "ing", "ous", "al"))],
    }
    return choices[sort]()
