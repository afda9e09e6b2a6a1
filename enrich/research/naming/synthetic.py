"""Synthetic books that name their pictures in each of the places where real books do.

They are set as lines with boxes, and misread as OCR would, so that thousands of pages cost no OCR. Each has
the look-alikes of a name too: credits, imprints, running heads, chapter headings, verses, a plan's labels.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import roman

from enrich.captions.roles import LineRole
from enrich.core.lettering import Depth, Lettering, PrintedLine
from enrich.naming import Book, BookPage
from enrich.research.naming.picture_pages import ON_ONE_FIGURE, PicturePress
from enrich.research.naming.press import LEFT, OF_MANY_FIGURES, PAGE, RIGHT, Leaf
from enrich.research.naming.things import STOCK, Thing
from enrich.research.naming.truth import Shown
from enrich.subjects import BookFacts

FACING = ("facing", "facing legend", "guard", "prose")
ON_ITS_PAGE = (*ON_ONE_FIGURE, "above", "labels", "legend")
AMONG_TEXT = ("below", "parts", "legend", "nowhere", "script")  # or else on plates


@dataclass(frozen=True)
class LabelledBook:
    name: str
    book: Book
    shows: Mapping[int, Sequence[Shown]]  # by the picture's id; a picture that is not here teaches nothing
    roles: dict[PrintedLine, LineRole] = field(default_factory=dict)


class Printer(PicturePress):
    """Lays out the pages of one synthetic book."""

    def __init__(self, seed: int, real: Sequence[Thing]) -> None:
        super().__init__(seed, real)
        self.leaves: list[Leaf] = []
        # The number of each plate and of its page, its things and their keys.
        self.listed: list[tuple[int, int, Sequence[Thing], Sequence[str]]] = []

    def book(self) -> LabelledBook:
        rng, plate = self.rng, 1 if self.habit("is whole") else self.rng.randint(2, 60)
        for _ in range(rng.choice((1, 3, 5, 7, 8, 10))):
            self._add_picture(plate)
            while (
                not self.habit("is whole") and self.style == "list" and rng.random() < 0.5
            ):  # a plate that is lost
                plate, self.folio = plate + 1, self.folio + rng.randint(2, 8)
                self.listed.append((plate, self.folio, [self.thing()], []))
            plate += 1
        front = self._front_matter() or [self._title_page()] * self.habit("has its title page", 0.3)
        leaves = [*front, *self.leaves] if self.habit("list in front", 0.8) else [*self.leaves, *front]
        pages, pictures = {}, []
        for number, leaf in enumerate(leaves, 1):
            ink = (
                sum(line.box.area for line in leaf.lines) / PAGE.area / 3
                + 0.06 * leaf.has_prose
                + 0.2 * bool(leaf.pictures)
            )
            lines = tuple(leaf.lines) if leaf.pictures or leaf.depth else ()
            prose = rng.uniform(0.1, 0.8) * leaf.has_prose
            lettering = Lettering(
                leaf.depth,
                lines,
                (),
                self.body if leaf.has_prose else None,
                prose,
                ink * rng.uniform(0.6, 1.5),
            )
            pages[number] = BookPage(number, PAGE, leaf.numerals, lettering)
            pictures += [
                replace(it, page=number, seen=it.seen if self.habit("is seen", 0.9) else {})
                for it in leaf.pictures
            ]
        book = Book(BookFacts(self.title, self.language, self.site), pages, pictures)
        return LabelledBook(f"synthetic {self.seed}", book, self.shows, self.roles)

    def _add_picture(self, plate: int) -> None:
        """Add a page with pictures, and the pages on either side of it."""
        rng = self.rng
        style = self.style if rng.random() < 0.92 else rng.choice(("nowhere", "below"))
        count = rng.choice((1, 2, 2, 2, 3, 3, 4, 4, 6, 9, 13)) if style in OF_MANY_FIGURES else 1
        things, keys = (
            [self.thing() for _ in range(count)],
            self.keys_for(count) if style in OF_MANY_FIGURES else [],
        )
        among_text = style in ("heading", "cited") or (
            style in AMONG_TEXT and self.habit("in the text", 0.45)
        )
        is_read = style not in ON_ITS_PAGE or rng.random() < 0.4
        leaf, before, after = (Leaf(depth=Depth.HEADINGS if is_read else Depth.GLANCE) for _ in range(3))
        naming, other = (before, after) if self.habit("names come first") else (after, before)
        is_facing = style in FACING or (style == "script" and self.habit("also facing", 0.4))
        # Plates may be bound together, or take turns with the pages that name them.
        is_bound_in = not (among_text or is_facing) and self.habit("plates are bound together", 0.35)
        left_out = [before, after] if is_bound_in else [other] * (not among_text and self.habit("alternates"))
        for page in (before, leaf, after):
            if page is leaf:
                self.set_page(leaf, style, things, keys, plate, among_text)
            elif any(page is it for it in left_out):
                continue
            elif page is naming and is_facing:
                self._set_facing(page, style, things, keys, plate)
            else:
                self._set_text(page)
            has_blank_back = (
                not among_text
                and self.habit("blank backs")
                and page is (leaf if naming is before else before)
            )
            self.leaves += [page, *[Leaf()] * has_blank_back]
        folio = next((int(it.numerals[0]) for it in (leaf, naming) if it.numerals), self.folio)
        self.listed.append((plate, folio, things, keys))
        self.folio += rng.randint(0, 9) * (not left_out)

    def _set_facing(
        self, leaf: Leaf, style: str, things: Sequence[Thing], keys: Sequence[str], plate: int
    ) -> None:
        rng, y = self.rng, self.usual("facing top", 150, 900 if style == "guard" else 420)
        if style != "guard" and self.habit("facing pages have heads", 0.45):
            self.head(leaf)
        number = (
            self.words.phrase(self.one_of("plate heading", STOCK["plate_heading"]), n=plate)
            if self.habit("facing number", 0.6)
            else ""
        )
        in_the_title = number and self.habit("number in the title", 0.25) and style == "facing"
        if self.habit("series heading", 0.2):
            y = self.put(leaf, self.title.upper(), LineRole.TITLE, 700, y, 1.4 * self.body).box.bottom + 50
        if number and not in_the_title:
            y = self.put(leaf, number, LineRole.NUMBER, 700, y, 1.1 * self.body).box.bottom + 40
        if style == "facing legend":
            texts = [
                self.words.phrase(
                    self.one_of("explaining", STOCK["explaining"][:2] + STOCK["explaining"][5:8]),
                    name=self.name_of(it, is_short=True).rstrip("."),
                )
                for it in things
            ]
            y = self.legend(leaf, texts, keys, y, self.body)[-1].box.bottom + 60
        elif style != "prose":
            size = self.body * self.usual("facing size", 0.9, 1.9)
            y = (
                self.block(
                    leaf, f"{number} " * bool(in_the_title) + self.name_of(things[0]), LineRole.TITLE, y, size
                )[-1].box.bottom
                + 50
            )
        for place in range(int(self.usual("subheadings", 0, 4)) * (style == "facing")):
            text = (
                self.one_of(f"subheading {place}", STOCK["heading"])
                if rng.random() < 0.6
                else rng.choice(
                    (self.words.binomial(), self.words.stock("credit"), self.words.prose(5).title())
                )
            )
            y = (
                self.put(
                    leaf, self.words.phrase(text), LineRole.BODY, 700, y, self.body * rng.uniform(0.75, 1.05)
                ).box.bottom
                + 50
            )
        if style == "prose" or (style in ("facing", "script") and self.habit("text follows", 0.85)):
            describes = style == "prose" or rng.random() < 0.35
            self.prose(
                leaf,
                y,
                6,
                self.words.stock("describing", name=rng.choice((str, str, str.lower))(things[0].name))
                if describes
                else "",
            )

    def _set_text(self, leaf: Leaf) -> None:
        """Set a page that names no picture, though it may open a chapter or speak of something else."""
        self.head(leaf)
        rng, y = self.rng, 190.0
        if leaf.depth is Depth.GLANCE:
            leaf.has_prose = True
            return
        if rng.random() < 0.12:
            y = (
                self.put(
                    leaf, self.words.stock("heading"), LineRole.TITLE, 700, 380, 1.2 * self.body
                ).box.bottom
                + 40
            )
            y = (
                self.put(
                    leaf,
                    rng.choice((self.thing().name, self.words.prose(4))).upper(),
                    LineRole.TITLE,
                    700,
                    y,
                    self.body * rng.uniform(0.9, 1.5),
                ).box.bottom
                + 50
            )
        self.prose(leaf, y, 6, rng.choice(("", "", "", f"The {self.thing().name} is")))
        if rng.random() < 0.25:
            self.put(
                leaf,
                self.name_of(self.thing(), is_short=True),
                LineRole.TITLE,
                700,
                rng.uniform(700, 1800),
                self.body,
            )

    def _title_page(self) -> Leaf:
        leaf, rows = Leaf(depth=Depth.HEADINGS), (self.title.upper(), "BY", self.words.word("person").upper())
        for place, text in enumerate((*rows, self.words.prose(6).title(), self.recurring["imprint"])):
            role = (
                LineRole.IMPRINT
                if text is self.recurring["imprint"]
                else LineRole.BODY
                if place
                else LineRole.TITLE
            )
            self.put(leaf, text, role, 700, 350 + 280 * place, self.body * (1.2 if place else 2.2))
        return leaf

    def _front_matter(self) -> list[Leaf]:
        """Set the list that names the pictures, or a table of contents that does not."""
        rng, leaf = self.rng, Leaf(depth=Depth.CLOSE)
        is_listed = self.style in ("list", "explanation") or self.habit("lists its pictures", 0.25)
        if not is_listed and not self.habit("has contents", 0.35):
            return []
        explains = self.style == "explanation"
        heading = (
            self.words.stock("explanation_heading" if explains else "list_heading")
            if is_listed
            else "CONTENTS"
        )
        self.put(leaf, heading, LineRole.TITLE, 700, 120, 1.4 * self.body)
        entries = (
            self.listed
            if is_listed
            else [(n, n * rng.randint(3, 14), [self.thing()], []) for n in range(1, rng.randint(4, 14))]
        )
        rows = [
            row
            for entry in entries
            for row in (self._explained(*entry) if explains else [self._entry(*entry)])
        ]
        size = min(self.body, 700 / len(rows))
        for place, (text, page) in enumerate(rows):
            y = 220 + 2.5 * size * place
            self.put(
                leaf,
                text,
                LineRole.LEGEND if explains else LineRole.TITLE,
                LEFT + min(1000, len(text) * size) / 2,
                y,
                size,
                in_prose=self.habit("list is justified", 0.5) and rng.random() < len(text) / 60,
            )
            if page and rng.random() < 0.92:
                self.put(leaf, page, LineRole.NUMBER, RIGHT + 60, y, size)
        return [leaf, Leaf(has_prose=True), Leaf(has_prose=True)]

    def _entry(self, plate: int, page: int, things: Sequence[Thing], _keys: Sequence[str]) -> tuple[str, str]:
        number = self.one_of(
            "list numbers",
            ("", "", "{n}. ", "{roman}. ", "Plate {roman}. ", "{roman}. Fig. {n}. ", "{roman}. {n}. "),
        ).format(n=plate, roman=roman.toRoman(plate))
        title = self.name_of(things[0], is_short=self.rng.random() < 0.7)
        title = self.words.phrase(self.rng.choice(STOCK["forms"]["listed"]), name=title.rstrip("."))
        credit = f" {self.words.stock('credit')}" if self.habit("credits in the list", 0.15) else ""
        return number + title + credit, str(page) if self.habit("list has pages", 0.7) else ""

    def _explained(
        self, plate: int, _page: int, things: Sequence[Thing], keys: Sequence[str]
    ) -> list[tuple[str, str]]:
        heading = [(f"PLATE {roman.toRoman(plate)}.", "")] * (
            self.habit("plate headings", 0.7) or not self.habit("counts on")
        )
        texts = (
            self.words.stock(
                "explaining",
                name=thing.name if thing.latin or self.habit("keeps capitals") else thing.name.lower(),
            )
            for thing in things
        )
        word = "Fig. " * self.habit("says fig", 0.7)
        return heading + [
            (f"{word}{key}. {text[0].upper()}{text[1:]}", "") for key, text in zip(keys, texts, strict=False)
        ]


def synthetic_book(seed: int, real: Sequence[Thing] = ()) -> LabelledBook:
    """Return the same book for the same seed. `real` are figures of real books that it may show."""
    return Printer(seed, real).book()
