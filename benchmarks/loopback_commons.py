"""A stand-in for Wikimedia Commons and Wikidata that serves a folder of photographs.

    with LoopbackCommons(folder, "Canterbury Cathedral", api_delay=0.3, image_delay=0.1) as commons:
        settings = Settings(contact="...", commons_url=commons.url, wikidata_url=commons.url)
        ...
        assert not commons.broken_limits() and not commons.repeated_downloads()

Every photograph shows `subject`, the one entity that there is; each subfolder is a subcategory of it.
As on Commons, a search finds the files that hold all its words. The limits are written out here
again, from Wikimedia's policy, so that they do not depend on the client that they check.
"""

import re
import time
from collections import Counter
from itertools import pairwise
from pathlib import Path
from typing import Any
from urllib.parse import quote

from benchmarks.loopback import Answer, LoopbackServer, Request, json_answer, most_at_once, most_within
from enrich.pages import image_files

API_PATH, IMAGE_PATH = "/w/api.php", "/thumb/"
ENTITY = "Q1"
MAX_THUMBNAILS = 50
CALLS_PER_SECOND, CALLS_PER_MINUTE = 4, 200
SLOW_CALL, PAUSE_AFTER_SLOW_CALL = 1, 5
DOWNLOADS_AT_ONCE, BYTES_PER_SECOND = 2, 25e6 / 8
BANDWIDTH_WINDOW = 5  # seconds over which the rate of download is judged


class LoopbackCommons(LoopbackServer):
    def __init__(
        self, folder: Path, subject: str = "", *, api_delay: float = 0, image_delay: float = 0
    ) -> None:
        super().__init__(self._answer)
        self.url = self.origin + API_PATH
        self._subject, self._api_delay, self._image_delay = subject, api_delay, image_delay
        self._files = {
            f"{subject} {' '.join(path.relative_to(folder).parts)}".replace("_", " ").strip(): path
            for path in image_files(folder)
        }
        self._ids = {name: number for number, name in enumerate(self._files, start=1)}
        self._categories: dict[str, list[str]] = {subject: []}
        for name, path in self._files.items():
            part = "" if path.parent == folder else f"{path.parent.name.replace('_', ' ')} of "
            self._categories.setdefault(part + subject, []).append(name)

    @property
    def calls(self) -> list[Request]:
        return [request for request in self.requests if request.path == API_PATH]

    @property
    def downloads(self) -> list[Request]:
        return [request for request in self.requests if request.path.startswith(IMAGE_PATH)]

    def repeated_downloads(self) -> list[str]:
        return [path for path, count in Counter(r.path for r in self.downloads).items() if count > 1]

    def broken_limits(self) -> list[str]:
        calls, downloads = self.calls, self.downloads
        agents = (request.headers.get("User-Agent", "") for request in self.requests)
        pauses = (b.started - a.ended for a, b in pairwise(calls) if a.ended - a.started > SLOW_CALL)
        holds = {
            "a User-Agent with a contact": all(re.match(r"\S+/\S+ \(.+\)", agent) for agent in agents),
            "one call at a time": most_at_once(calls) <= 1,
            "under 5 calls a second": most_within(calls, 1) <= CALLS_PER_SECOND,
            "200 calls a minute": most_within(calls, 60) <= CALLS_PER_MINUTE,
            "a pause after a slow call": all(pause >= PAUSE_AFTER_SLOW_CALL for pause in pauses),
            "two downloads at a time": most_at_once(downloads) <= DOWNLOADS_AT_ONCE,
            "25 Mbit/s": _peak_rate(downloads) <= BYTES_PER_SECOND,
        }
        return [limit for limit, held in holds.items() if not held]

    def least_seconds(self) -> float:
        """How long the requests seen so far must take, given only the delays and the limits."""
        calls, downloads = len(self.calls), self.downloads
        minutes, rest = divmod(max(calls - 1, 0), CALLS_PER_MINUTE)
        return max(
            calls * self._api_delay,
            60 * minutes + rest // CALLS_PER_SECOND,
            len(downloads) * self._image_delay / DOWNLOADS_AT_ONCE,
            sum(request.size for request in downloads) / BYTES_PER_SECOND,
        )

    def _answer(self, request: Request) -> Answer:
        if request.path == API_PATH:
            time.sleep(self._api_delay)
            return json_answer(self._document(request.parameters))
        time.sleep(self._image_delay)
        if not (path := self._files.get(re.sub("^/thumb/|^/wiki/File:", "", request.path))):
            return Answer(status=404)
        return Answer(path.read_bytes() if request.path.startswith(IMAGE_PATH) else b"<h1>File</h1>")

    def _document(self, parameters: dict[str, str]) -> dict[str, Any]:
        match parameters:
            case {"action": "wbsearchentities", "search": name}:
                is_known = self._subject.lower().startswith(name.lower())
                return {"search": [{"id": ENTITY, "label": self._subject}] * is_known, "success": 1}
            case {"list": "search", "srsearch": text}:
                hits = [{"title": ENTITY}] * (_words(text) <= _words(self._subject))
                return {"batchcomplete": True, "query": {"search": hits}}
            case {"action": "wbgetentities"}:
                snak = {"snaktype": "value", "datavalue": {"value": self._subject, "type": "string"}}
                claims = {"P373": [{"mainsnak": snak, "rank": "normal"}]}
                return {"entities": {ENTITY: {"id": ENTITY, "claims": claims}}, "success": 1}
            case {"generator": "search", "gsrsearch": text, "gsrnamespace": "6"}:
                words = _words(re.sub(rf"filetype:\S+|haswbstatement:P180={ENTITY}", "", text))
                return self._batch([name for name in self._files if words <= _words(name)], parameters, "gsr")
            case {"gcmtitle": title, "gcmtype": "subcat"}:
                parts = list(self._categories)[1:] if title == f"Category:{self._subject}" else []
                return _listing([{"ns": 14, "title": f"Category:{part}"} for part in parts])
            case {"gcmtitle": title, "gcmtype": "file"}:
                return self._batch(
                    self._categories.get(title.removeprefix("Category:"), []), parameters, "gcm"
                )
            case {"titles": title}:
                name = title.removeprefix("File:").replace("_", " ")
                return _listing(
                    [self._page(name, 1) if name in self._files else {"title": title, "missing": True}]
                )
        return {"error": {"code": "badvalue", "info": "Unrecognized parameters."}}

    def _batch(self, names: list[str], parameters: dict[str, str], prefix: str) -> dict[str, Any]:
        position = "gsroffset" if prefix == "gsr" else "gcmcontinue"
        start = int(parameters.get(position, 0))
        end = start + min(int(parameters.get(f"{prefix}limit", 10)), MAX_THUMBNAILS)
        pages = [self._page(name, rank) for rank, name in enumerate(names[start:end], start + 1)]
        more = {"continue": {position: end, "continue": f"{position}||"}} if end < len(names) else {}
        return _listing(pages[::-1]) | more  # the order of pages is not their rank

    def _page(self, name: str, rank: int) -> dict[str, Any]:
        credit = {
            "Artist": '<a href="/wiki/User:Loopback">Loopback Commons</a>',
            "LicenseShortName": "CC BY-SA 4.0",
            "LicenseUrl": "https://creativecommons.org/licenses/by-sa/4.0",
        }
        info = {
            "thumburl": f"{self.origin}{IMAGE_PATH}{quote(name)}?utm_source=loopback",
            "descriptionurl": f"{self.origin}/wiki/File:{quote(name)}",
            "mime": "image/png" if name.endswith(".png") else "image/jpeg",
            "extmetadata": {key: {"value": value} for key, value in credit.items()},
        }
        return {
            "pageid": self._ids[name],
            "ns": 6,
            "title": f"File:{name}",
            "index": rank,
            "imageinfo": [info],
        }


def _listing(pages: list[dict[str, Any]]) -> dict[str, Any]:
    return {"batchcomplete": True} | ({"query": {"pages": pages}} if pages else {})


def _words(text: str) -> set[str]:
    return {word.removesuffix("s") for word in re.findall(r"\w+", text.lower())} - {"of", "the"}


def _peak_rate(downloads: list[Request]) -> float:
    totals = (
        sum(other.size for other in downloads if 0 <= other.started - first.started < BANDWIDTH_WINDOW)
        for first in downloads
    )
    return max(totals, default=0) / BANDWIDTH_WINDOW
