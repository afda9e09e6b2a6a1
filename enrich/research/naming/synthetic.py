"""Synthetic books that name their pictures in each of the places where real books do.

They are set as lines with boxes, and misread as OCR would, so that thousands of pages cost no OCR. Each has
the look-alikes of a name too: credits, imprints, running heads, chapter headings, verses, a plan's labels.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import roman

from enrich.captions.roles import LineRole
from enrich.captions.wording import part_caption
from enrich.core.geometry import Box
from enrich.core.lettering import Depth, Lettering, PrintedLine
from enrich.core.regions import Caption
from enrich.core.subjects import Category
from enrich.naming import Book, BookPage, Picture
from enrich.research.naming.press import LEFT, OF_MANY_FIGURES, PAGE, RIGHT, Leaf, Press
from enrich.research.naming.things import STOCK, Thing
from enrich.research.naming.truth import Shown
from enrich.subjects import BookFacts

FACING = ("facing", "facing legend", "guard", "prose")
ON_ONE_FIGURE = ("below", "script", "parts", "heading")
ON_ITS_PAGE = (*ON_ONE_FIGURE, "above", "labels", "legend")
AMONG_TEXT = ("below", "parts", "legend", "nowhere", "script")  # or else on plates


@dataclass(frozen=True)
class LabelledBook:
    name: str
    book: Book
    shows: Mapping[int, Sequence[Shown]]  # by the picture's id; a picture that is not here teaches nothing
    roles: dict[PrintedLine, LineRole] = field(default_factory=dict)


class Printer(Press):
    """Lays out the pages of one synthetic book."""

    def __init__(self, seed: int, real: Sequence[Thing]) -> None:
        super().__init__(seed, real)
        self.leaves: list[Leaf] = []
        self.shows: dict[int, Sequence[Shown]] = {}
        self.listed: list[
            tuple[int, int, Sequence[Thing], Sequence[str]]
        ] = []  # plate, page, things and keys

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
                self._set_page(leaf, style, things, keys, plate, among_text)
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

    def _set_page(
        self,
        leaf: Leaf,
        style: str,
        things: Sequence[Thing],
        keys: Sequence[str],
        plate: int,
        among_text: bool,
    ) -> None:
        """Set a page with one picture, with two that have their own captions, or with a plate in pieces."""
        rng = self.rng
        width = rng.uniform(450, 1100) if among_text else rng.uniform(850, 1280)
        height = rng.uniform(350, 900) if among_text else rng.uniform(800, 1600)
        top = rng.uniform(330, 620) if among_text else (1950 - height) / 2 + rng.uniform(0, 70)
        box = Box.from_edges(700 - width / 2, top, 700 + width / 2, top + height)
        is_pair = style in ("below", "script") and rng.random() < 0.25
        box = box._replace(y=260, height=min(box.height, 560)) if is_pair else box
        if among_text:
            self.head(leaf)
        else:
            self._mark_plate(leaf, box, plate)
        self._set_picture(leaf, box, style, things, keys, plate, among_text)
        if is_pair:
            self._set_picture(leaf, box._replace(y=1180), style, [self.thing()], keys, plate, among_text)
        elif not among_text and style not in ON_ONE_FIGURE and self.habit("loose figures", 0.3):
            self._break_up(leaf, things if style in OF_MANY_FIGURES else [])

    def _break_up(self, leaf: Leaf, things: Sequence[Thing]) -> None:
        """Cut a plate into its figures, as layout does where they stand well apart."""
        plate = leaf.pictures.pop()
        shows, count = self.shows.pop(plate.id), len(things) or self.rng.choice((2, 2, 3, 4, 6))
        for place in range(count):
            box = self._cell(plate.box, place, count).grown(-25)
            is_near = plate.caption and (plate.caption.box.gap_to(box) < 150 or self.rng.random() < 0.3)
            leaf.pictures.append(
                replace(plate, id=len(self.shows), box=box, caption=plate.caption if is_near else None)
            )
            self.shows[len(self.shows)] = [shows[place]] if things else shows

    def _cell(self, box: Box, place: int, count: int) -> Box:
        """Return the room of one of a plate's figures."""
        columns = math.ceil(count**0.5) if self.habit("in a grid", 0.8) else 1
        width, height = box.width // columns, box.height // math.ceil(count / columns)
        return Box(box.x + width * (place % columns), box.y + height * (place // columns), width, height)

    def _set_picture(
        self,
        leaf: Leaf,
        box: Box,
        style: str,
        things: Sequence[Thing],
        keys: Sequence[str],
        plate: int,
        among_text: bool,
    ) -> None:
        rng, size = self.rng, self.body * self.usual("caption size", 0.65, 1.15)
        y = box.bottom + size * self.usual("gap", 0.8, 4)
        strays = self._sign(leaf, box, is_plate=not among_text)
        strays += self._fill(leaf, box, style, things, keys, size)
        caption = self._set_name(leaf, box, style, things, keys, y + size * bool(strays), size)
        y = max([y, *(line.box.bottom for line in caption)]) + 2.5 * self.body
        if style == "heading" and self.habit("verses", 0.7):
            strays += self.verses(leaf, y, things[0].name)
        elif among_text and not caption:
            strays += self.prose(
                leaf, y, 2, f"The {things[0].name} is" if style == "heading" and rng.random() < 0.5 else ""
            )
        leaf.has_prose = among_text and rng.random() < 0.85
        # The caption model misses some captions, and takes a stray line for one.
        caption = caption * (rng.random() < 0.88) + (
            rng.sample(strays, 1) if strays and rng.random() < (0.15 if caption else 0.5) else []
        )
        caption += strays * (style == "heading" and bool(caption) and rng.random() < 0.6)
        caption = sorted(set(caption), key=lambda line: line.box[1::-1])
        read = (
            Caption(Box.around(it.box for it in caption), *part_caption([it.text for it in caption]))
            if caption
            else None
        )
        cites = style == "cited" and rng.random() < 0.85
        citation = (
            f"{self.words.stock('citing', name=things[0].name.lower(), n=plate)} {self.words.prose(9)}"
            if cites
            else None
        )
        looks = (
            self.words.looks(rng.choice(("plan", "map", "diagram"))) if style == "parts" else things[0].looks
        )
        leaf.pictures.append(Picture(len(self.shows), 0, box, 0, read, citation, looks))
        whole = (
            [Shown([self.site], individual=True, category=Category.BUILDING)]
            if self.site and things[0].name.startswith(self.site)
            else []
        )
        self.shows[len(self.shows)] = [thing.shown(style) for thing in things] + whole

    def _mark_plate(self, leaf: Leaf, box: Box, plate: int) -> None:
        y = max(30, box.y - self.usual("head gap", 40, 130))
        if self.habit("plates are numbered", 0.7) and self.rng.random() < 0.85:
            number = self.words.phrase(self.one_of("number", STOCK["number"]), n=plate)
            self.put(leaf, number, LineRole.NUMBER, box.right - 60, y, self.body, wear=0.02)
        if self.habit("plates have the book's title", 0.35):
            x, y = (box.x + 200, y) if self.habit("at the head", 0.8) else (700, min(2040, box.bottom + 170))
            series = self.title if self.habit("series is the book") else self.recurring["series"]
            self.put(
                leaf, series.upper(), LineRole.TITLE, x, y, self.body * self.usual("series size", 0.5, 1.2)
            )

    def _sign(self, leaf: Leaf, box: Box, is_plate: bool) -> list[PrintedLine]:
        """Add the artist's and the engraver's names in the corners, the imprint, and a remark."""
        rng, lines = self.rng, []
        size, wear = (
            self.body * self.usual("credit size", 0.45, 0.95),
            self.usual("credit wear", 0, 0.3) * self.habit("engraved credits", 0.6),
        )
        for side, x in (("left", box.x + 110), ("right", box.right - 110)):
            if self.habit(f"signed {side}", 0.4) and rng.random() < 0.7:
                text = (
                    self.recurring["credit"]
                    if side == "right" and self.habit("one engraver", 0.7)
                    else self.words.stock("credit")
                )
                lines.append(
                    self.put(
                        leaf,
                        text,
                        LineRole.CREDIT,
                        x,
                        box.bottom + self.usual("credit gap", -45, 14),
                        size,
                        wear,
                    )
                )
        if is_plate and self.habit("imprint", 0.35) and rng.random() < 0.8:
            lines.append(
                self.put(
                    leaf,
                    self.recurring["imprint"],
                    LineRole.IMPRINT,
                    rng.gauss(700, 60),
                    min(2050, box.bottom + self.usual("imprint gap", 20, 210)),
                    size,
                    wear / 2,
                )
            )
        if rng.random() < 0.15:
            lines.append(
                self.put(
                    leaf,
                    self.words.stock("remark"),
                    LineRole.BODY,
                    rng.uniform(box.x, box.right),
                    box.bottom + rng.uniform(-60, 120),
                    size,
                )
            )
        return lines

    def _fill(
        self, leaf: Leaf, box: Box, style: str, things: Sequence[Thing], keys: Sequence[str], size: float
    ) -> list[PrintedLine]:
        """Print what stands inside the picture: its figures' numbers or names, or words that name nothing."""
        rng, lines = self.rng, []
        for place, thing in enumerate(things if style in OF_MANY_FIGURES else ()):
            cell = self._cell(box, place, len(things))
            x, y = cell.x + cell.width * rng.uniform(0.2, 0.8), cell.y + cell.height * rng.uniform(0.7, 0.97)
            if style == "labels" and rng.random() < 0.85:
                text = f"{keys[place]}. " * self.habit("numbered labels", 0.2) + self.name_of(
                    thing, is_short=True
                )
                lines += self.block(
                    leaf,
                    text,
                    LineRole.TITLE,
                    y,
                    size,
                    x,
                    rng.choice((200, 500, 500)),
                    self.usual("label wear", 0, 0.04),
                )
            elif style != "labels" and rng.random() < self.usual("legible numbers", 0.1, 1):
                self.put(
                    leaf,
                    "Fig. " * self.habit("says fig", 0.3) + keys[place].split("-")[0].split(",")[0],
                    LineRole.NUMBER,
                    x,
                    y,
                    size,
                )
        count = rng.randint(0, 22) if style == "parts" else rng.choice((0, 0, 0, 0, 1, 1, 2, 4))
        for _ in range(count):
            sorts = ("noun", "town", "thing", "surname", "adjective")
            text = " ".join(self.words.word(rng.choice(sorts)) for _ in range(rng.choice((1, 1, 1, 2))))
            is_scrawl = rng.random() < (0.3 if style == "parts" else 0.7)
            x, y = rng.uniform(box.x + 60, box.right - 60), rng.uniform(box.y, box.bottom)
            text = rng.choice((str.upper, str.lower, str))(text[: rng.randint(3, 7)] if is_scrawl else text)
            lines.append(
                self.put(
                    leaf, text, LineRole.BODY, x, y, size * rng.uniform(0.5, 1.3), 0.3 if is_scrawl else 0.03
                )
            )
        return lines

    def _set_name(
        self,
        leaf: Leaf,
        box: Box,
        style: str,
        things: Sequence[Thing],
        keys: Sequence[str],
        y: float,
        size: float,
    ) -> list[PrintedLine]:
        """Print what the picture's own page says of it, and return the lines that look like a caption."""
        rng, title = self.rng, self.name_of(things[0])
        number = f"Fig. {len(self.shows) + 1}.—" if self.habit("figures are numbered", 0.45) else ""
        if style in ("below", "parts"):
            remark = rng.choice(
                (
                    "",
                    "",
                    "",
                    self.words.stock("remark"),
                    self.words.prose(rng.randint(5, 30), self.language).capitalize(),
                )
            )
            lines = self.block(leaf, f"{number}{title.rstrip('.')}. {remark}", LineRole.TITLE, y, size)
            if style == "parts" and rng.random() < 0.7:
                parts = [
                    rng.choice((str.lower, str))(self.words.word(rng.choice(("thing", "noun"))))
                    for _ in range(rng.randint(2, 8))
                ]
                lines += self.legend(
                    leaf, parts, self.keys_for(len(parts)), lines[-1].box.bottom + size, 0.9 * size
                )
            return lines
        if style == "above" or (style == "heading" and self.habit("heading first", 0.6)):
            prefix = f"{self.title.upper()}. " * (style == "above" and self.habit("series in the title", 0.3))
            size = size * self.usual("heading size", 0.8, 2)
            line = self.put(
                leaf,
                prefix + title,
                LineRole.TITLE,
                700,
                max(20, box.y - 1.5 * size - self.usual("heading gap", 10, 170)),
                size,
            )
            if style == "heading" and self.habit("verse between", 0.3):
                self.verses(leaf, line.box.bottom + 30, things[0].name)
            return [line] * (rng.random() < 0.25)
        if style in ("heading", "script"):
            x = (
                700
                if style == "heading" or self.habit("centred script", 0.7)
                else rng.uniform(box.x + 200, box.right - 200)
            )
            y = (
                box.bottom - self.usual("script height", 30, 110)
                if style == "script" and self.habit("in the frame", 0.45)
                else y
            )
            wear = self.usual("script wear", 0, 0.05) * (style == "script")
            return self.block(
                leaf,
                title,
                LineRole.TITLE,
                y,
                size * self.usual("script size", 0.9, 1.9),
                x,
                rng.choice((450, 1100, 1100)),
                wear,
            )
        general = self.words.stock("general", group=f"{self.words.word('common species')}s")
        lines = (
            self.block(leaf, number + general + ".", LineRole.TITLE, y + 30, size)
            if style in OF_MANY_FIGURES and self.habit("general title", 0.45)
            else []
        )
        if style == "legend" and things[1:]:
            names = [self.name_of(thing, is_short=True) for thing in things]
            names[1:] = [
                name.split()[-1] if self.genus and self.habit("omits the genus") else name
                for name in names[1:]
            ]
            return lines + self.legend(leaf, names, keys, (lines[-1].box.bottom if lines else y) + size, size)
        if style == "legend":
            return self.block(leaf, title, LineRole.TITLE, y + 90 * bool(lines), size)
        return lines or (
            [self.put(leaf, f"Fig. {len(self.shows) + 1}.", LineRole.NUMBER, 700, y, size)]
            if style == "cited" or (style == "list" and self.habit("figures are numbered", 0.45))
            else []
        )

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
