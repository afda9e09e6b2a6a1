"""What a book's pictures truly show, and how found subjects are scored against that."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from enrich.core.errors import InputError
from enrich.core.geometry import Box
from enrich.core.subjects import SURE_ENOUGH, Category
from enrich.core.textfiles import read_text
from enrich.text.words import fold, words_of

SORTS = ("below", "script", "above", "legend", "facing", "list")
LEFT_OUT = {"the", "a", "an", "of", "le", "la", "les", "l", "un", "une", "de", "du", "des", "d"}
FIRST_QUERIES = 3
CONFIDENT = 0.8

Record = Mapping[str, Any]  # an illustration, as `enrich export --format jsonl` gives it


@dataclass(frozen=True)
class Shown:
    """One subject that a page truly shows."""

    names: Sequence[str]  # any is right; none if the book gives none
    also: Sequence[str] = ()  # other true names, such as its town
    individual: bool | None = None
    category: Category | None = None
    sort: str = ""  # of the place that names it
    points: Sequence[Sequence[float]] = ()  # one in each of its figures, as shares of the page

    def is_named_by(self, text: str) -> bool:
        """Tell whether a text has all the words of one of its names, and at most one that is not true."""
        words = keys_of(text)
        is_whole = any(own and own <= words for own in map(keys_of, self.names))
        return is_whole and len(words - true_words([self])) <= 1


@dataclass(frozen=True)
class PlateBook:
    """A book whose pages are labelled with what they show."""

    name: str
    title: str
    pages: Path  # the folder of its scans
    shows: Sequence[Sequence[Shown]]  # for each page, in binding order

    @classmethod
    def read(cls, folder: Path) -> "PlateBook":
        try:
            truth = json.loads(read_text(folder / "truth.json"))
            shows = [[*map(_shown, page.get("shows", ()))] for page in truth["pages"]]
            return cls(folder.name, truth["title"], folder / "pages", shows)
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise InputError(
                f"{folder / 'truth.json'}: it does not list what each page shows: {error}"
            ) from error


def keys_of(text: str) -> frozenset[str]:
    """Return a name's words without case, accents, the long s, a plural s, articles and "of"."""
    keys = (fold(word) for word in words_of(text))
    return frozenset(key.removesuffix("s") for key in keys if key not in LEFT_OUT)


def true_words(shows: Iterable[Shown]) -> frozenset[str]:
    return keys_of(" ".join(name for shown in shows for name in (*shown.names, *shown.also)))


def is_false(name: str, shows: Iterable[Shown]) -> bool:
    """Tell whether fewer than half the words of a subject's name are true of its page."""
    words = keys_of(name)
    return 2 * len(words & true_words(shows)) < len(words) or not words


def score_page(shows: Sequence[Shown], records: Sequence[Record], page: Box) -> Counter[str]:
    """Count one page's entries that are named and placed, and its subjects that are false."""
    counts = Counter[str]()
    subjects = [
        (record, it) for record in records for it in record["subjects"] if it["confidence"] >= SURE_ENOUGH
    ]
    for _, subject in subjects:
        is_wrong, is_confident = is_false(subject["name"], shows), subject["confidence"] > CONFIDENT
        counts.update(
            subjects=1, false=is_wrong, confident=is_confident, confident_false=is_wrong and is_confident
        )
    queries = [query for record, _ in subjects for query in record["queries"][:FIRST_QUERIES]]
    for shown in (shown for shown in shows if shown.names):
        own = [it for _, it in subjects if any(map(shown.is_named_by, (it["name"], it["latin"] or "")))]
        counts.update(
            {shown.sort: 1, f"named {shown.sort}": bool(own) or any(map(shown.is_named_by, queries))}
        )
        counts.update(
            judged=bool(own), judged_right=bool(own) and (own[0]["is"] == "individual") == shown.individual
        )
        if shown.points:
            x, y = shown.points[0]
            owners = _owners(Box(round(x * page.width), round(y * page.height), 1, 1), subjects)
            is_placed = any(it in own or (not is_false(it["name"], [shown]) and not own) for it in owners)
            counts.update(
                with_point=1, placed=is_placed and (bool(own) or any(map(shown.is_named_by, queries)))
            )
            counts.update(misplaced=bool(owners) and not is_placed and any(it["figures"] for it in owners))
    return counts


def _owners(point: Box, subjects: Sequence[tuple[Record, Record]]) -> list[Record]:
    """Return the subjects of the smallest box round a point: a figure, or a picture with one subject."""
    boxes = []
    for record, subject in subjects:
        boxes += [(Box(*figure["bbox"]), subject) for figure in subject["figures"]]
        if sum(other is record for other, _ in subjects) == 1:
            boxes.append((Box(*record["bbox"]), subject))
    around = [(box.area, subject) for box, subject in boxes if point.share_inside(box)]
    return [subject for area, subject in around if area == min(area for area, _ in around)]


def _shown(entry: Record) -> Shown:
    individual = entry["is"] == "individual" if entry.get("is") else None
    return Shown(
        entry["names"], entry.get("also", ()), individual, None, entry.get("named", ""), entry.get("at", ())
    )
