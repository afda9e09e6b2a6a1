"""The source `folder:PATH`: a library's own photographs, found by the words of a query."""

import logging
import math
import re
import threading
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cache
from itertools import filterfalse
from pathlib import Path

from enrich.core.errors import SourceDownError, SourceError, UnusableImageError, UsageError
from enrich.core.folders import files_in, image_files, revision_of, unread_images
from enrich.core.http.cache import Cache
from enrich.core.http.replies import one_line, url_at
from enrich.core.plurals import counted
from enrich.sources.folder.catalogue import catalogued
from enrich.sources.folder.embedded import Description, read_embedded, read_sidecar
from enrich.sources.licences import is_allowed, name_from_url
from enrich.sources.model import Candidate, Context, Plan, Query, Request, RouteSearch
from enrich.sources.words import stems

DEFAULT_CANDIDATES = 500
READER_VERSION = 2  # raise it whenever `embedded` reads more, so that files are opened again

log = logging.getLogger(__name__)


class WordIndex:
    def __init__(self, texts: Iterable[str]) -> None:
        self._texts = list(texts)
        self._holders = cache(self._list_holders)  # words are stemmed in the language of the query

    def search(self, query: Query) -> list[int]:
        """Return the positions of the texts that hold any of the words, best first.

        The caption's own words decide and the book's subject only breaks ties: otherwise any view of
        "San Marco a Venezia" would beat its capitals. After that, the shorter text is the closer match.
        """
        words, subject = stems(query.text, query.language), stems(query.subject, query.language)
        own, shared = (
            self._scores(words - subject, query.language),
            self._scores(words & subject, query.language),
        )
        return sorted(own.keys() | shared.keys(), key=lambda p: (-own[p], -shared[p], len(self._texts[p]), p))

    def _scores(self, words: set[str], language: str) -> dict[int, float]:
        """Score each text by the words that it holds. A word counts for more the rarer it is."""
        holders = self._holders(language)
        scores: dict[int, float] = defaultdict(float)
        for word in sorted(words & holders.keys()):
            rarity = math.log(1 + len(self._texts) / len(holders[word]))
            for position in holders[word]:
                scores[position] += rarity
        return scores

    def _list_holders(self, language: str) -> dict[str, list[int]]:
        holders = defaultdict(list)
        for position, text in enumerate(self._texts):
            for word in stems(text, language):
                holders[word].append(position)
        return holders


@dataclass(frozen=True)
class _Contents:
    candidates: list[Candidate]  # those that the licences setting keeps
    index: WordIndex
    paths: dict[str, Path]  # of every photograph, by URL


class Folder:
    """The folder is read once, when first asked; the next run notices what has changed."""

    links_elsewhere = False

    def __init__(self, context: Context, path: str) -> None:
        self._root = _existing_folder(path)
        self.spec = f"folder:{self._root}"
        self._licences = context.settings.licences
        self._cache = Cache(context.cache_dir)
        self._library = context.library.resolve() if context.library else None
        self._lock = threading.Lock()
        self._contents: _Contents | None = None
        self._problems: list[str] = []

    def plan(self, request: Request, limit: int | None) -> Plan:
        limit = limit or DEFAULT_CANDIDATES
        return Plan(
            [RouteSearch([iter(self.search(query, limit)) for query in request.queries])], limit, limit
        )

    def search(self, query: Query, limit: int) -> list[Candidate]:
        contents = self._read()
        return [contents.candidates[position] for position in contents.index.search(query)[:limit]]

    def everything(self) -> list[Candidate]:
        return list(self._read().candidates)

    def download(self, candidate: Candidate) -> bytes:
        if not (path := self._read().paths.get(candidate.url)):
            raise UnusableImageError(f"{candidate.url}: this is no photograph in {self._root}.")
        try:
            return path.read_bytes()
        except OSError as error:
            raise SourceError(f"{path}: it cannot be read ({error.strerror}).") from error

    def problems(self) -> list[str]:
        return list(self._problems)

    def check(self) -> str:
        candidates = self._read().candidates
        licensed = sum(bool(candidate.licence) for candidate in candidates)
        return f"{counted(len(candidates), 'photograph')}, {licensed:,} with a licence"

    def _read(self) -> _Contents:
        with self._lock:
            self._contents = self._contents or self._scan()
            return self._contents

    def _scan(self) -> _Contents:
        unread = unread_images(self._root)
        self._problems = [f"{path}: {cause}" for path, cause in unread if not self._is_in_library(path)]
        revisions = self._revisions()
        if not revisions:  # as when a network drive is not mounted, which must not pass for "no results"
            raise SourceDownError(f"{self._root}: there is no photograph in this folder.")
        embedded, listed = (
            self._embedded(revisions),
            catalogued(self._root, list(revisions), self._problems.append),
        )
        candidates, texts = [], []
        for path, revision in revisions.items():
            description = listed.get(path, Description()).completed_by(embedded[path])
            candidate = _candidate(path, revision, description)
            if is_allowed(candidate.licence, candidate.licence_url, self._licences):
                candidates.append(candidate)
                name = path.relative_to(self._root).with_suffix("")
                texts.append(f"{name} {description.title} {description.keywords}")
        if not candidates:
            log.warning("%s: the setting licences keeps none of these photographs.", self._root)
        return _Contents(candidates, WordIndex(texts), {path.as_uri(): path for path in revisions})

    def _revisions(self) -> dict[Path, str]:
        paths = filterfalse(self._is_in_library, image_files(self._root))
        return {path: revision for path in paths if (revision := revision_of(path))}

    def _is_in_library(self, path: Path) -> bool:
        """Whether a file is the library's own.

        With `folder:.` the library lies inside, and each illustration would find its own copy.
        """
        library = self._library
        return library is not None and self._root in library.parents and library in path.parents

    def _embedded(self, revisions: dict[Path, str]) -> dict[Path, Description]:
        """Return what each photograph's sidecar and header say. Only new and changed files are opened."""
        sidecars = _sidecars(self._root, revisions)
        known = self._cache.get(self.spec) or {}
        current, descriptions = {}, {}
        for path, revision in revisions.items():
            sidecar = sidecars.get(path)
            key = f"{READER_VERSION} {path} {revision} {sidecar and revision_of(sidecar)}"
            if key in known:
                current[key], descriptions[path] = known[key], Description(**known[key])
            elif beside := (read_sidecar(sidecar) if sidecar else Description()):
                descriptions[path] = beside.completed_by(read_embedded(path))
                current[key] = asdict(descriptions[path])
            else:
                self._problems.append(f"{sidecar}: it is damaged or holds no XMP, so it is not used.")
                descriptions[path] = read_embedded(path)
        if current != known:
            self._cache.put(self.spec, current)
        return descriptions


def _sidecars(root: Path, photographs: Iterable[Path]) -> dict[Path, Path]:
    """Find each photograph's `NAME.jpg.xmp`, as darktable writes it, or else `NAME.xmp`, as Adobe does."""
    xmp_files = (path for path in files_in(root) if path.suffix.lower() == ".xmp")
    by_name = {(path.parent, path.stem.casefold()): path for path in xmp_files}
    return {
        path: by_name[key]
        for path in photographs
        for name in (path.stem, path.name)
        if (key := (path.parent, name.casefold())) in by_name
    }


def _existing_folder(path: str) -> Path:
    with suppress(OSError, RuntimeError, ValueError):
        if (folder := Path(path).expanduser().resolve()).is_dir():
            return folder
    raise UsageError(f"{path}: there is no such folder of photographs.")


def _candidate(path: Path, revision: str, description: Description) -> Candidate:
    licence_url = url_at(description.licence_url) or url_at(description.licence)
    licence = "" if url_at(description.licence) else description.licence
    return Candidate(
        url=path.as_uri(),
        source="folder",
        title=description.title or _title_from_name(path),
        page_url=url_at(description.page_url),
        author=description.author or None,
        licence=licence or name_from_url(licence_url) or licence_url,
        licence_url=licence_url,
        revision=revision,
    )


def _title_from_name(path: Path) -> str:
    """Make a title of a file's name. A name such as 017 or IMG_0404 says little without its folder's."""
    is_serial = re.fullmatch(r"(img|dsc[nf]?|p)?[\d\W_]*", path.stem, re.IGNORECASE)
    return one_line((f"{path.parent.name} {path.stem}" if is_serial else path.stem).replace("_", " "))
