"""What a stand-in for Wikimedia holds, and how its searches match: as CirrusSearch and Wikibase do.

It shares no code with the client that it checks.
"""

import gzip
import json
import math
import re
import unicodedata
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, Self

KEYWORD = re.compile(r'(-?\w+):(?:"((?:[^"\\]|\\.)*)"|(\S+))')
STOP_WORDS = {"a", "an", "in", "of", "the"}
DEEPCAT_LEVELS = 5
FIRST_MADE_UP_ID = 900_000_000
METRES_PER_DEGREE = 111_195

Point = tuple[float, float]


@dataclass
class File:
    name: str  # without `File:`
    data: bytes | Path = b""
    categories: tuple[str, ...] = ()
    depicts: tuple[str, ...] = ()
    mime: str = "image/jpeg"
    width: int = 2000
    date: str = "2019-06-01"
    assessments: str = ""
    point: Point | None = None
    can_scale: bool = True
    has_older_version: bool = False


@dataclass
class Item:
    id: str
    labels: dict[str, str]  # by language
    description: str = ""  # in English
    claims: dict[str, str | Point | list[str]] = field(default_factory=dict)
    aliases: tuple[str, ...] = ()  # in every language
    articles: dict[str, str] = field(default_factory=dict)  # titles on Wikipedia, by language
    other_wikis: int = 0
    record: dict[str, Any] | None = None  # a real one, which is served as it is

    def values(self, claim: str) -> list[str | Point]:
        value = self.claims.get(claim, [])
        return [*value] if isinstance(value, list) else [value]


@dataclass
class World:
    files: list[File] = field(default_factory=list)
    items: list[Item] = field(default_factory=list)  # in the order that searches rank them
    subcategories: dict[str, list[str]] = field(default_factory=dict)
    redirects: dict[tuple[str, str], str] = field(default_factory=dict)  # on Wikipedia, by language and title

    @classmethod
    def of_site(cls, name: str, photographs: dict[Path, str]) -> Self:
        """One building, and its photographs with the part that each shows."""
        parts = {path: f"{part} of {name}" if part else name for path, part in photographs.items()}
        files = [
            File(
                f"{name} {part} {path.name}".replace("_", " ").replace("  ", " ").strip(),
                path,
                (parts[path],),
                ("Q1",),
            )
            for path, part in photographs.items()
        ]
        site = Item(
            "Q1", {"en": name}, "building", {"P373": name, "P625": (51.0, 1.0)}, articles={"en": name}
        )
        return cls(files, [site], {name: sorted(set(parts.values()) - {name})})

    @classmethod
    def real(cls, folder: Path, picture: bytes) -> Self:
        """Real entities, and the real names and category chains of cathedrals' files, all with one picture.

        The cathedrals' own entities are not among the real ones, so those are made up.
        """
        world = cls(items=[_real_item(json.loads(line)) for line in _lines(folder / "entities.jsonl.gz")])
        buildings: dict[str, None] = {}
        for line in _lines(folder / "commons-files.tsv.gz")[1:]:
            building, name, _, categories, _, _, is_split = line.split("\t")
            if building and is_split == "1":
                buildings[building], chain = None, [building, *categories.split("|")]
                world.files.append(File(name.replace("_", " "), picture, (chain[-1],)))
                for parent, child in pairwise(chain):
                    if child not in (children := world.subcategories.setdefault(parent, [])):
                        children.append(child)
        for number, name in enumerate(buildings, FIRST_MADE_UP_ID):
            claims: dict[str, Any] = {"P373": name, "P625": (51.0, 1.0)}
            world.items.append(Item(f"Q{number}", {"en": name}, "cathedral", claims, articles={"en": name}))
        return world

    def search_files(self, text: str, language: str) -> list[File]:
        """Every keyword must hold. The words must all occur, or name an entity that the file is tied to."""
        plain = KEYWORD.sub("", text).strip()
        files = self.files
        for keyword, quoted, bare in KEYWORD.findall(text):
            files = self._filtered(files, keyword, quoted.replace('\\"', '"') or bare)
        if not plain:
            return files
        named = self.search_items(plain, language)[:1] + self.article(plain, language)[1]
        tied = [file for file in files if any(_is_tied(file, item) for item in named)]
        worded = (f for f in files if words(plain) <= words(" ".join((f.name, *f.categories))))
        return list({file.name: file for file in (*tied, *worded)}.values())

    def search_items(self, text: str, language: str) -> list[Item]:
        """Full text over labels and descriptions, or an exact statement."""
        if statements := re.fullmatch(r'haswbstatement:"?(P.+?)"?', text):
            wanted = set(statements[1].lower().split("|"))
            stated = (
                (it, {f"{c}={v}".lower() for c in it.claims for v in it.values(c)}) for it in self.items
            )
            return [item for item, own in stated if own & wanted]
        texts = ((item, " ".join((*item.labels.values(), item.description))) for item in self.items)
        return [item for item, known in texts if words(text) <= words(known)]

    def complete_label(self, prefix: str, language: str) -> list[Item]:
        """Case, accents, hyphens and apostrophes are folded, but not articles, stops or word order."""
        names = (
            (item, (item.labels.get(language, ""), item.labels.get("en", ""), *item.aliases))
            for item in self.items
        )
        return [
            item for item, each in names if any(_folded(name).startswith(_folded(prefix)) for name in each)
        ]

    def article(self, title: str, language: str) -> tuple[list[str], list[Item]]:
        """The title as asked, normalised and redirected, and the item of the page that it leads to."""
        normal = title[:1].upper() + title[1:]
        target = self.redirects.get((language, normal), normal)
        return [title, normal, target], [item for item in self.items if item.articles.get(language) == target]

    def _filtered(self, files: list[File], keyword: str, value: str) -> list[File]:
        match keyword:
            case "filetype":
                return [file for file in files if file.mime.startswith("image/")]
            case "incategory" | "deepcat":
                names = set(value.split("|")) if keyword == "incategory" else self._below(value)
                return [file for file in files if names.intersection(file.categories)]
            case "-incategory":
                return [file for file in files if set(value.split("|")).isdisjoint(file.categories)]
            case "haswbstatement":
                depicted = set(re.findall(r"P180=(Q\d+)", value))
                return [file for file in files if depicted.intersection(file.depicts)]
            case "custommatch":
                items = [item for item in self.items if value == f"depicts_or_linked_from={item.id}"]
                return [file for file in files if any(_is_tied(file, item) for item in items)]
            case "nearcoord":
                radius, north, east = map(float, value.replace("m,", ",").split(","))
                return [file for file in files if file.point and _metres(file.point, (north, east)) <= radius]
        return []  # an unknown keyword is searched for as a word

    def _below(self, category: str) -> set[str]:
        names = {category}
        for _ in range(DEEPCAT_LEVELS):
            names |= {child for name in names for child in self.subcategories.get(name, [])}
        return names


def _lines(path: Path) -> list[str]:
    return gzip.decompress(path.read_bytes()).decode().rstrip("\n").split("\n")


def _real_item(record: dict[str, Any]) -> Item:
    """Take from a real record what searches go by."""
    labels, descriptions, aliases, sitelinks, claims = (
        record.get(part) or {} for part in ("labels", "descriptions", "aliases", "sitelinks", "claims")
    )
    texts = {
        claim: [s["mainsnak"]["datavalue"]["value"] for s in claims[claim] if "datavalue" in s["mainsnak"]]
        for claim in ("P18", "P225", "P373")
        if claim in claims
    }
    return Item(
        record["id"],
        {language: label["value"] for language, label in labels.items()},
        descriptions.get("en", {}).get("value", ""),
        {claim: values[0] for claim, values in texts.items() if values},
        tuple(alias["value"] for alias in aliases.get("en", ())),
        {site.removesuffix("wiki"): link["title"] for site, link in sitelinks.items()},
        record=record,
    )


@cache
def words(text: str) -> frozenset[str]:
    return frozenset(word.removesuffix("s") for word in re.findall(r"\w+", _folded(text))) - STOP_WORDS


def _folded(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.lower().replace("-", " ").replace("'", " "))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _is_tied(file: File, item: Item) -> bool:
    return (
        item.id in file.depicts
        or item.claims.get("P18") == file.name
        or item.claims.get("P373") in file.categories
    )


def _metres(one: Point, other: Point) -> float:
    across = (one[1] - other[1]) * math.cos(math.radians(one[0]))
    return METRES_PER_DEGREE * math.hypot(one[0] - other[0], across)
