"""Twenty readers browse on loopback while `enrich add` works on the same library."""

import random
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

import requests
from lxml import html

from benchmarks.figures import Figure
from benchmarks.running import CANTERBURY, output, start
from benchmarks.served import Server, new_session

READERS = 20
PAUSE = 1.0  # the mean seconds on a page, far less than a person takes
SEARCHES = ("tower", "cat", "norman staircase", "cloist")


@dataclass
class Reader:
    """Follows links at random, and like a browser loads each image of a page once."""

    url: str
    chance: random.Random
    session: requests.Session = field(default_factory=new_session)
    page_seconds: list[float] = field(default_factory=list)
    etags: dict[str, str] = field(default_factory=dict)
    errors: list[str] = field(default_factory=list)

    def browse_during(self, adding: subprocess.Popen[str]) -> None:
        path = "/"
        while adding.poll() is None:
            search = f"/search?q={self.chance.choice(SEARCHES)}"
            path = self.chance.choice([*self._visit(path), "/", search])
            time.sleep(self.chance.uniform(0, 2 * PAUSE))

    def _visit(self, path: str) -> list[str]:
        """Returns the page's own links."""
        if not (reply := self._get(path)):
            return []
        self.page_seconds.append(reply.elapsed.total_seconds())
        page = html.fromstring(reply.text)
        for source in set(page.xpath("//img/@src")) - set(self.etags):
            if image := self._get(source):
                self.etags[source] = image.headers["ETag"]
        links = page.xpath("//main//a/@href")
        return [link for link in links if link.startswith("/") and not link.endswith((".jpg", ".json"))]

    def _get(self, path: str) -> requests.Response | None:
        try:
            reply = self.session.get(self.url + path, timeout=60)
            reply.raise_for_status()
        except requests.RequestException as error:
            self.errors.append(str(error))
            return None
        return reply


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        library = Path(folder)
        output("demo", "--library", folder)
        with Server(library) as server:
            readers = _browse_while_adding(server, library)
            yield from _reader_figures(readers)
            yield from _thumbnail_figures(
                server, library, {k: v for r in readers for k, v in r.etags.items()}
            )


def _browse_while_adding(server: Server, library: Path) -> list[Reader]:
    readers = [Reader(server.url, random.Random(seed)) for seed in range(READERS)]
    options = ("--title", "Canterbury Cathedral", "--source", f"folder:{library / 'sample' / 'photographs'}")
    with (
        start("add", CANTERBURY, *options, "--library", library) as adding,
        ThreadPoolExecutor(READERS) as pool,
    ):
        list(pool.map(lambda reader: reader.browse_during(adding), readers))
    if adding.returncode:
        raise RuntimeError(f"`enrich add` ended with status {adding.returncode}")
    return readers


def _reader_figures(readers: list[Reader]) -> Iterator[Figure]:
    seconds = [each for reader in readers for each in reader.page_seconds]
    errors = [error for reader in readers for error in reader.errors]
    note = errors[0] if errors else f"{len(seconds):,} pages, {sum(len(r.etags) for r in readers):,} images"
    yield Figure(f"Errors for {READERS} readers during `add`", len(errors), at_most=0, note=note)
    yield Figure("Median page, ms", 1000 * statistics.median(seconds))
    yield Figure("95th percentile, ms", 1000 * statistics.quantiles(seconds, n=20)[-1])


def _thumbnail_figures(server: Server, library: Path, etags: dict[str, str]) -> Iterator[Figure]:
    def files() -> set[tuple[Path, int]]:
        return {(path, path.stat().st_mtime_ns) for path in (library / "cache" / "thumbnails").rglob("*.jpg")}

    before, session, unchanged = files(), new_session(), 0
    for path, etag in etags.items():
        session.get(server.url + path).raise_for_status()
        unchanged += session.get(server.url + path, headers={"If-None-Match": etag}).status_code == 304
    yield Figure("Thumbnails made a second time", len(files() - before), at_most=0, note=f"of {len(before)}")
    yield Figure("Share of images answered 304 by their ETag", unchanged / len(etags), at_least=1)
