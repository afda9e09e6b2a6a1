"""The pages of a synthetic book that hold pictures, with the names, numbers and credits printed at them."""

import math
from collections.abc import Sequence
from dataclasses import replace

from enrich.captions.roles import LineRole
from enrich.captions.wording import part_caption
from enrich.core.geometry import Box
from enrich.core.lettering import PrintedLine
from enrich.core.regions import Caption
from enrich.core.subjects import Category
from enrich.naming import Picture
from enrich.research.naming.press import OF_MANY_FIGURES, Leaf, Press
from enrich.research.naming.things import STOCK, Thing
from enrich.research.naming.truth import Shown

ON_ONE_FIGURE = ("below", "script", "parts", "heading")


class PicturePress(Press):
    """Sets pages with pictures, and keeps what each picture truly shows."""

    def __init__(self, seed: int, real: Sequence[Thing]) -> None:
        super().__init__(seed, real)
        self.shows: dict[int, Sequence[Shown]] = {}

    def set_page(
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
