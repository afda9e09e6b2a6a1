"""The press of a synthetic book: its habits, the forms of its names, and lines misread as by OCR."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from random import Random

from enrich.captions.roles import LineRole
from enrich.core.geometry import Box
from enrich.core.lettering import Depth, PrintedLine
from enrich.core.subjects import Category
from enrich.naming import Picture
from enrich.research.naming.things import KINDS, STOCK, Inventor, Thing
from enrich.subjects.lexicon import Role, lexicon_of
from enrich.subjects.slips import CONFUSIONS

PAGE = Box(0, 0, 1400, 2100)
LEFT, RIGHT = 140, 1260  # of the text
# How often a book names its pictures in each way.
STYLES = {
    "below": 14,
    "above": 10,
    "heading": 5,
    "script": 8,
    "labels": 8,
    "legend": 9,
    "facing legend": 5,
    "facing": 12,
    "guard": 4,
    "prose": 6,
    "list": 15,
    "explanation": 6,
    "parts": 6,
    "cited": 3,
    "nowhere": 5,
}
CATEGORIES = {
    Category.SPECIES: 5,
    Category.THING: 3,
    Category.BUILDING: 3,
    Category.PLACE: 2.5,
    Category.PERSON: 1,
    Category.WORK: 1.5,
}
OF_MANY_FIGURES = ("labels", "legend", "facing legend", "explanation")
POSITIONS = (("Left", "Right"), ("Upper", "Lower"), ("Above", "Below"), ("Top", "Middle", "Bottom"))


@dataclass
class Leaf:
    """A page that is being set."""

    lines: list[PrintedLine] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    numerals: tuple[str, ...] = ()
    has_prose: bool = False
    depth: Depth = Depth.GLANCE


class Press:
    """Sets the lines of one synthetic book.

    Its habits are drawn once, and each picture departs from them a little.
    """

    def __init__(self, seed: int, real: Sequence[Thing]) -> None:
        self.rng = rng = Random(seed)
        self.words, self.seed = Inventor(rng, real), seed
        (self.style,) = rng.choices([*STYLES], [*STYLES.values()])
        (self.category,) = rng.choices([*CATEGORIES], [*CATEGORIES.values()])
        if self.style in OF_MANY_FIGURES and rng.random() < 0.8:
            self.category = rng.choice((Category.SPECIES, *KINDS))
        self.language = rng.choice(("fr", "de", "it", "pl", "sv", "nl", "es", "cs", *["en"] * 40))
        is_site = self.category is Category.BUILDING and self.language == "en" and rng.random() < 0.4
        self.site = self.words.phrase(rng.choice(STOCK["forms"]["building"][:4])) if is_site else ""
        self.genus = (
            self.words.binomial().split()[0]
            if self.category is Category.SPECIES and rng.random() < 0.2
            else None
        )
        titles = STOCK["titles"][rng.choice((self.category, "neutral"))]
        self.title = self.site or (
            f"The Genus {self.genus}"
            if self.genus and rng.random() < 0.7
            else self.words.phrase(rng.choice(titles))
        )
        self.habits: dict[str, float] = {}
        self.body = rng.uniform(11, 24)  # the height of a letter of the running text
        self.slips = rng.choice((0, 0, 0.003, 0.01, 0.03))  # for each letter
        self.recurring = {group: self.words.stock(group) for group in ("credit", "imprint", "series")}
        self.roles: dict[PrintedLine, LineRole] = {}
        self.folio, self.figure = rng.randint(1, 60), rng.choice((1, 1, rng.randint(2, 200)))

    def habit(self, name: str, share: float = 0.5) -> bool:
        """Tell whether this book has a habit that some share of all books have."""
        return self.habits.setdefault(name, self.rng.random()) < share

    def usual(self, name: str, low: float, high: float) -> float:
        """Return a measure that is much the same all through the book."""
        return (low + (high - low) * self.habits.setdefault(name, self.rng.random())) * self.rng.gauss(
            1, 0.05
        )

    def one_of(self, name: str, choices: Sequence[str]) -> str:
        return choices[int(self.habits.setdefault(name, self.rng.random()) * len(choices))]

    def put(
        self,
        leaf: Leaf,
        text: str,
        role: LineRole,
        x: float,
        y: float,
        size: float,
        wear: float = 0,
        in_prose: bool = False,
    ) -> PrintedLine:
        """Print a line with its middle at `x` and its head at `y`, and read it with some slips."""
        rng, slips = self.rng, self.slips + wear
        read = "".join(_misread(sign, rng) if rng.random() < slips else sign for sign in text) or text
        if self.habit("long s", 0.08) and not text.isupper():
            read = " ".join(word[:-1].replace("s", "f") + word[-1:] for word in read.split())
        errors = sum(a != b for a, b in zip(read, text, strict=False)) / len(text)
        width, size = min(1300, len(text) * size * rng.uniform(0.9, 1.15)), size * rng.gauss(1, 0.06)
        box = Box.from_edges(x - width / 2, y, x + width / 2, y + 1.5 * size)
        confidence = max(
            0.21,
            min(1.0, 1.02 - rng.expovariate(1 / (0.04 + 2 * wear)) - min(0.4, 2 * errors) * rng.random()),
        )
        leaf.lines.append(line := PrintedLine(read, box, size, confidence, 0, in_prose))
        self.roles[line] = role
        return line

    def block(
        self,
        leaf: Leaf,
        text: str,
        role: LineRole,
        y: float,
        size: float,
        x: float = 700,
        width: float = 1100,
        wear: float = 0,
    ) -> list[PrintedLine]:
        """Print a text as centred lines."""
        rows = textwrap.wrap(text, max(12, int(width / size)), break_on_hyphens=False)
        return [
            self.put(leaf, row, role, x, y + 2.3 * size * place, size, wear) for place, row in enumerate(rows)
        ]

    def prose(self, leaf: Leaf, y: float, rows: int, opening: str = "") -> list[PrintedLine]:
        """Print some rows of running text."""
        leaf.has_prose, letters = True, int((RIGHT - LEFT) / self.body)
        text = f"{opening} {self.words.prose(16 * rows, self.language)}".strip()
        is_known = self.rng.random() < 0.85  # as running text, which short or ragged lines are not
        return [
            self.put(leaf, row, LineRole.BODY, 700, y + 2.3 * self.body * place, self.body, in_prose=is_known)
            for place, row in enumerate(textwrap.wrap(text, letters)[:rows])
        ]

    def verses(self, leaf: Leaf, y: float, name: str) -> list[PrintedLine]:
        """Print a few ragged lines, which may speak of the picture's subject."""
        rows = [
            self.words.prose(self.rng.randint(3, 8), self.language) for _ in range(self.rng.randint(2, 7))
        ]
        rows[0] = self.rng.choice((f"The {name} {rows[0]}", f'"{rows[0]}', rows[0]))
        size = self.body * self.usual("verse size", 0.7, 1)
        return [
            self.put(leaf, row[:1].upper() + row[1:], LineRole.BODY, 700, y + 2.3 * size * at, size)
            for at, row in enumerate(rows)
        ]

    def head(self, leaf: Leaf) -> None:
        """Give a page of text its number and its running head."""
        self.folio += 1
        if self.rng.random() < 0.85:
            leaf.numerals = (str(self.folio),)
            self.put(
                leaf, str(self.folio), LineRole.NUMBER, LEFT if self.folio % 2 else RIGHT, 110, self.body
            )
        if self.habit("running head", 0.7):
            topical = self.habit("topical heads", 0.25) and self.folio % 2
            self.put(
                leaf,
                (self.thing().name if topical else self.title).upper(),
                LineRole.TITLE,
                700,
                110,
                self.body * self.usual("head size", 0.8, 1.2),
            )

    def thing(self) -> Thing:
        """Return the next thing that this book shows."""
        category = self.category if self.habit("keeps to one sort", 0.75) else self.rng.choice([*CATEGORIES])
        thing = self.words.thing(category, self.language)
        if self.genus:
            latin = self.words.binomial(self.genus)
            return replace(
                thing, name=latin, latin=latin, printed=None, category=Category.SPECIES, individual=False
            )
        if self.site and self.rng.random() < 0.85:
            part = self.rng.choice(
                [key for key, roles in lexicon_of("en").listed.items() if roles & (Role.PART | Role.FEATURE)]
            )
            printed = f"The {self.rng.choice(('', '', 'North ', 'West '))}{part.title()}"
            return Thing(
                f"{self.site} {part}",
                Category.BUILDING,
                True,
                None,
                (printed,),
                printed,
                self.words.looks("view"),
            )
        return thing

    def name_of(self, thing: Thing, is_short: bool = False) -> str:
        """Return a thing's name in the form that this book gives to names."""
        name = thing.printed if thing.printed and (not is_short or len(thing.printed) < 35) else thing.name
        if name == thing.name and name != thing.latin:
            name = (
                f"The {name}"
                if not thing.individual and self.habit("articles", 0.35) and not is_short
                else name
            )
            forms = ("{0}", "{0} ({1})", "{1}. {0}", "{0}. {1}", "{0}, {1}", "{1}—{0}")
            name = self.one_of("latin form", forms).format(name, thing.latin) if thing.latin else name
        elif self.genus and self.habit("abbreviates"):
            name = f"{self.genus[0]}. {name.split()[-1]}"
        if self.habit("capitals"):
            return name.upper() + "." * self.habit("stops", 0.7)
        return (
            name.capitalize() if not thing.individual and self.habit("lower case", 0.3) else name
        ) + "." * self.habit("stops", 0.7)

    def keys_for(self, count: int) -> list[str]:
        """Return the numbers or letters of a legend's entries."""
        if self.habit("letters", 0.25):
            return list(self.one_of("case", ("ABCDEFGHIJKLM", "abcdefghijklm"))[:count])
        self.figure = self.figure if self.habit("counts on") else 1
        keys = []
        for _ in range(count):
            first, self.figure = (
                self.figure,
                self.figure + (self.rng.choice((1, 2, 3, 4)) if self.habit("ranges", 0.35) else 1),
            )
            keys.append(
                str(first)
                if self.figure == first + 1
                else f"{first}{', ' if self.figure == first + 2 else '-'}{self.figure - 1}"
            )
        return keys

    def legend(
        self, leaf: Leaf, texts: Sequence[str], keys: Sequence[str], y: float, size: float
    ) -> list[PrintedLine]:
        """Print a legend in the form that this book gives to legends."""
        form = self.one_of(
            "legend form",
            ("{0}. {1}.", "{0}, {1};", "Fig. {0}. {1}.", "{1} ({0}),", "({0}) {1}", "{0}. {1}", "{0} {1}."),
        )
        form = "{0}, {1};" if keys[0].isalpha() and "{0}. " not in form[:5] else form
        if len(texts) < 4 and self.habit("positions", 0.25):
            keys, form = (
                self.rng.choice([it for it in POSITIONS if len(it) == max(2, len(texts))]),
                self.one_of("position form", ("{0}: {1}.", "{1} ({0});")),
            )
        items = [form.format(key, text.rstrip(".")) for key, text in zip(keys, texts, strict=False)]
        if self.habit("one to a line", 0.35):
            return [
                self.put(leaf, item, LineRole.LEGEND, 700, y + 2.4 * size * at, size)
                for at, item in enumerate(items)
            ]
        return self.block(leaf, " ".join(items), LineRole.LEGEND, y, size)


def _misread(sign: str, rng: Random) -> str:
    slips = [read for read, printed in CONFUSIONS if printed == sign.lower()] or [
        "",
        rng.choice("aeinorstul"),
    ]
    slip = rng.choice(slips)
    return slip.upper() if sign.isupper() else slip
