"""A stand-in for Wikimedia Commons, Wikidata and Wikipedia, with their quirks.

    with LoopbackWikimedia(world, api_delay=0.3, image_delay=0.1) as wikimedia:
        settings = Settings(**wikimedia.settings)
        ...
        assert not wikimedia.broken_limits() and not wikimedia.repeated_downloads()

The limits are written out here again, from Wikimedia's policy, so that they do not depend on the client.
"""

import re
import time
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, Self
from urllib.parse import quote

from benchmarks.loopback import Answer, LoopbackServer, Request, json_answer, most_at_once, most_within
from benchmarks.loopback_world import File, Item, World

API_PATH, THUMBNAIL_PATH, ORIGINAL_PATH, PAGE_PATH = "/w/api.php", "/thumb/", "/original/", "/wiki/File:"
MAX_TITLES = 50
DISAMBIGUATION = "Q4167410"
CALLS_PER_SECOND, CALLS_PER_MINUTE = 4, 200
SLOW_CALL, PAUSE_AFTER_SLOW_CALL = 1, 5
DOWNLOADS_AT_ONCE, BYTES_PER_SECOND = 2, 25e6 / 8
BANDWIDTH_WINDOW = 5  # seconds over which the rate of download is judged
CONTACT = re.compile(r"\S+/\S+ \(.*(\S@[\d-]*[A-Za-z]|https?://|\[\[User:).*\)")
TIMED_OUT = {"search": {"warnings": "The search timed out, only partial results are available."}}
TOO_MANY_CATEGORIES = {
    "search": {
        "warnings": "Deep category search timed out. Most likely the category has too many subcategories."
    }
}

Document = dict[str, Any]


class LoopbackWikimedia(LoopbackServer):
    def __init__(self, world: World, *, api_delay: float = 0, image_delay: float = 0) -> None:
        super().__init__(self._answer)
        self.world, self.url = world, self.origin + API_PATH
        self.settings: dict[str, Any] = {
            "contact": "desk@library.example",
            "commons_url": self.url,
            "wikidata_url": self.url,
            "wikipedia_url": f"{self.origin}/{{language}}{API_PATH}",
        }
        self.times_out = ""  # a search with this text in it finds nothing, with a warning
        self.rejects = ""  # and one with this text is an error
        self.too_deep = ""  # a category of which `deepcat` searches only the top, with a warning
        self.slow_calls: dict[int, float] = {}  # the seconds that some calls take, by their number from 1
        self._api_delay, self._image_delay = api_delay, image_delay

    @classmethod
    def of_folder(cls, folder: Path, site: str, **delays: float) -> Self:
        """Every photograph shows `site`, and each subfolder is a part of it."""
        paths = sorted(path for path in folder.rglob("*") if path.suffix.lower() in (".jpg", ".png"))
        parts = {path: "" if path.parent == folder else path.parent.name.replace("_", " ") for path in paths}
        return cls(World.of_site(site, parts), **delays)

    @property
    def environment(self) -> dict[str, str]:
        return {f"ENRICH_{name.upper()}": value for name, value in self.settings.items()}

    @property
    def calls(self) -> list[Request]:
        return [request for request in self.requests if request.path.endswith(API_PATH)]

    @property
    def searches(self) -> list[str]:
        """The texts that Commons was searched for."""
        return [call.parameters["gsrsearch"] for call in self.calls if "gsrsearch" in call.parameters]

    @property
    def downloads(self) -> list[Request]:
        return [
            request for request in self.requests if request.path.startswith((THUMBNAIL_PATH, ORIGINAL_PATH))
        ]

    def repeated_downloads(self) -> list[str]:
        return [path for path, count in Counter(r.path for r in self.downloads).items() if count > 1]

    def broken_limits(self) -> list[str]:
        calls, downloads = self.calls, self.downloads
        agents = (request.headers.get("User-Agent", "") for request in self.requests)
        pauses = (b.started - a.ended for a, b in pairwise(calls) if a.ended - a.started > SLOW_CALL)
        holds = {
            "a User-Agent with a contact": all(map(CONTACT.match, agents)),
            "one call at a time": most_at_once(calls) <= 1,
            "under 5 calls a second": most_within(calls, 1) <= CALLS_PER_SECOND,
            "200 calls a minute": most_within(calls, 60) <= CALLS_PER_MINUTE,
            "a pause after a slow call": all(pause >= PAUSE_AFTER_SLOW_CALL for pause in pauses),
            "two downloads at a time": most_at_once(downloads) <= DOWNLOADS_AT_ONCE,
            "no originals": not any(request.path.startswith(ORIGINAL_PATH) for request in downloads),
            "25 Mbit/s": _peak_rate(downloads) <= BYTES_PER_SECOND,
        }
        return [limit for limit, held in holds.items() if not held]

    def least_seconds(self) -> float:
        """How long the requests seen so far must take, given only the delays and the limits."""
        calls, downloads = len(self.calls), self.downloads
        minutes, rest = divmod(max(calls - 1, 0), CALLS_PER_MINUTE)
        return max(
            calls * (self._api_delay + (PAUSE_AFTER_SLOW_CALL if self._api_delay > SLOW_CALL else 0)),
            60 * minutes + rest // CALLS_PER_SECOND,
            len(downloads) * self._image_delay / DOWNLOADS_AT_ONCE,
            sum(request.size for request in downloads) / BYTES_PER_SECOND,
        )

    def _answer(self, request: Request) -> Answer:
        if request.path.endswith(API_PATH):
            time.sleep(self.slow_calls.get(len(self.calls), self._api_delay))
            language = request.path.removesuffix(API_PATH).strip("/")
            asked = request.parameters
            return json_answer(self._wikipedia(asked, language) if language else self._document(asked))
        time.sleep(self._image_delay)
        if not (file := self._file(request.path.rpartition("/")[2])):
            return Answer(status=404)
        if request.path.startswith(ORIGINAL_PATH):
            return Answer(status=429, headers={"Retry-After": "600"})
        if request.path.startswith(PAGE_PATH):
            return Answer(b"<h1>File</h1>")
        return Answer(file.data.read_bytes() if isinstance(file.data, Path) else file.data)

    def _document(self, asked: dict[str, str]) -> Document:
        text, language = asked.get("gsrsearch") or asked.get("srsearch", ""), asked.get("uselang", "en")
        if self.rejects and self.rejects in text:
            return _error("badvalue")
        if self.times_out and self.times_out in text:
            return {"batchcomplete": True, "warnings": TIMED_OUT}
        if (deep := f'deepcat:"{self.too_deep}"') in text:
            shallow = text.replace(deep, deep.replace("deepcat", "incategory"))
            return self._document({**asked, "gsrsearch": shallow}) | {"warnings": TOO_MANY_CATEGORIES}
        match asked:
            case {"action": "wbsearchentities", "search": name, "language": language}:
                items = self.world.complete_label(name, language)[: int(asked.get("limit", 7))]
                return {"search": [{"id": item.id} for item in items], "success": 1}
            case {"list": "search"}:
                items = self.world.search_items(text, language)[: int(asked.get("srlimit", 10))]
                return {"batchcomplete": True, "query": {"search": [{"title": item.id} for item in items]}}
            case {"action": "wbgetentities", "ids": ids} if ids.count("|") < MAX_TITLES:
                items = [item for item in self.world.items if item.id in ids.split("|")]
                known = {item.id: entity_record(item, asked["props"].split("|")) for item in items}
                return {"entities": {i: known.get(i, {"id": i, "missing": ""}) for i in ids.split("|")}}
            case {"generator": "search", "gsrnamespace": "6"}:
                files, start = self.world.search_files(text, language), int(asked.get("gsroffset", 0))
                end = start + min(int(asked.get("gsrlimit", 10)), MAX_TITLES)
                more = {"continue": {"gsroffset": end, "continue": "gsroffset||"}} if end < len(files) else {}
                return more | self._describe(files[start:end], asked, start)
            case {"gcmtitle": title, "gcmtype": "subcat"}:
                names = self.world.subcategories.get(title.removeprefix("Category:"), [])
                return _listing([{"ns": 14, "title": f"Category:{name}"} for name in names])
            case {"titles": titles} if titles.count("|") < MAX_TITLES:
                return self._describe(list(filter(None, map(self._file, titles.split("|")))), asked, 0)
        return _error("badvalue")

    def _wikipedia(self, asked: dict[str, str], language: str) -> Document:
        query: Document = {"normalized": [], "redirects": [], "pages": []}
        for title in asked["titles"].split("|")[:MAX_TITLES]:
            forms, items = self.world.article(title, language)
            for step, (before, after) in zip(("normalized", "redirects"), pairwise(forms), strict=True):
                query[step] += [{"from": before, "to": after}] * (before != after)
            found = {"pageprops": {"wikibase_item": items[0].id}} if items else {"missing": True}
            if items and items[0].claims.get("P31") == DISAMBIGUATION:
                found = {"pageprops": {"wikibase_item": items[0].id, "disambiguation": ""}}
            query["pages"].append({"title": forms[-1], **found})
        return {"batchcomplete": True, "query": query}

    def _describe(self, files: Sequence[File], asked: dict[str, str], start: int) -> Document:
        width = int(asked.get("iiurlwidth", 0))
        if width and not all(file.can_scale for file in files):
            return _error("urlparamnormal")
        version = "old/" if "iistart" in asked else ""
        pages = [self._page(file, rank, width, version) for rank, file in enumerate(files, start + 1)]
        if len(files) == 1 and files[0].has_older_version and not version:
            return {
                "continue": {"iistart": "2010-01-01T00:00:00Z", "continue": "||"},
                "query": {"pages": pages},
            }
        return _listing(pages[::-1])  # the order of pages is not their rank

    def _page(self, file: File, rank: int, width: int, version: str) -> Document:
        metadata = {
            "Artist": '<a href="/wiki/User:Loopback">Loopback Commons</a>',
            "LicenseShortName": "CC BY-SA 4.0",
            "LicenseUrl": "https://creativecommons.org/licenses/by-sa/4.0",
            "Categories": "|".join(file.categories),
            "DateTimeOriginal": file.date,
            "Assessments": file.assessments,
            **dict(zip(("GPSLatitude", "GPSLongitude"), map(str, file.point or ()), strict=False)),
        }
        name = quote(file.name)
        original = f"{self.origin}{ORIGINAL_PATH}{version}{name}?utm_content=original"
        thumbnail = f"{self.origin}{THUMBNAIL_PATH}{version}{width}px/{name}?utm_content=thumbnail"
        info: Document = {"mime": file.mime, "width": file.width}
        if width:
            info |= {
                "url": original,
                "thumburl": thumbnail if file.width > width else original,
                "descriptionurl": f"{self.origin}{PAGE_PATH}{name}",
                "extmetadata": {key: {"value": value} for key, value in metadata.items()},
            }
        return {"ns": 6, "title": f"File:{file.name}", "index": rank, "imageinfo": [info]}

    def _file(self, title: str) -> File | None:
        name = title.removeprefix("File:").replace("_", " ")
        return next((file for file in self.world.files if file.name == name), None)


def entity_record(item: Item, props: Sequence[str] = ()) -> Document:
    def statement(value: str | tuple[float, float]) -> Document:
        said: object = value
        if isinstance(value, tuple):
            said = {"latitude": value[0], "longitude": value[1], "globe": "http://www.wikidata.org/entity/Q2"}
        elif re.fullmatch(r"Q\d+", value):
            said = {"entity-type": "item", "id": value}
        return {"rank": "normal", "mainsnak": {"snaktype": "value", "datavalue": {"value": said}}}

    titles = item.articles | {f"other{number}": item.id for number in range(item.other_wikis)}
    record = item.record or {
        "labels": {language: {"value": label} for language, label in item.labels.items()},
        "aliases": {language: [{"value": alias} for alias in item.aliases] for language in item.labels},
        "descriptions": {"en": {"value": item.description}},
        "claims": {claim: [*map(statement, item.values(claim))] for claim in item.claims},
        "sitelinks": {f"{language}wiki": {"title": title} for language, title in titles.items()},
    }
    return {"id": item.id} | {name: value for name, value in record.items() if name in props or not props}


def _listing(pages: list[Document]) -> Document:
    return {"batchcomplete": True} | ({"query": {"pages": pages}} if pages else {})


def _error(code: str) -> Document:
    return {"error": {"code": code, "info": "The request cannot be answered."}}


def _peak_rate(downloads: list[Request]) -> float:
    totals = (
        sum(other.size for other in downloads if 0 <= other.started - first.started < BANDWIDTH_WINDOW)
        for first in downloads
    )
    return max(totals, default=0) / BANDWIDTH_WINDOW
