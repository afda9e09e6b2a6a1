"""iNaturalist: photographs of wild animals, plants and fungi, whose species its members have agreed on."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from urllib.parse import urljoin

from enrich.core.http.client import Api, Document, Parameters
from enrich.core.http.replies import at, list_at, number_at, text_at, url_at
from enrich.core.http.throttle import Limits
from enrich.core.http.transport import Reply, TemporaryError
from enrich.core.subjects import Category, PictureType, Subject
from enrich.sources.entities import point_of
from enrich.sources.licences import CC0, is_allowed
from enrich.sources.model import Candidate, Claims, Context, Plan, Request, Route, RouteSearch
from enrich.sources.service import TRIAL_LATIN, WebSource, address_setting, page_budget
from enrich.sources.words import without_article
from enrich.text.words import stem, words_of

DEFAULT_CANDIDATES = 24
PAGE_SIZE = 30  # an observation comes with its whole discussion, and can weigh 100 kB
LIMITS = Limits(at_once=1, quotas=((1, 1.0),), strikes=3)  # iNaturalist asks for 60 a minute at most
TAXA_PAGE = 30  # of the taxa whose names have the words
CALLS_PER_DAY = 10_000
LICENCES = (CC0, "cc-by", "cc-by-sa", "cc-by-nd", "cc-by-nc", "cc-by-nc-sa", "cc-by-nc-nd")
# Replies name a square of 75 pixels. The size "medium" has 500.
SQUARE = re.compile(r"/square(?=\.\w+(\?|$))")
COPYRIGHT_HOLDER = re.compile(r"\(c\) (.+?), (?:some|all) rights reserved")


class INaturalist(WebSource):
    spec = "inaturalist"
    links_elsewhere = False
    trial_subject = Subject(TRIAL_LATIN, individual=False, category=Category.SPECIES, latin=TRIAL_LATIN)

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._api = Api(
            url=address_setting(context, "inaturalist_url"),
            throttle=self._client.throttle(self.spec, LIMITS),
            verify=verify,
            advice="Check the setting inaturalist_url.",
            daily_quota=self._client.daily_quota("inaturalist calls", CALLS_PER_DAY),
        )
        self._taxa = replace(self._api, url=urljoin(self._api.url.rstrip("/"), "taxa"))

    def plan(self, request: Request, limit: int | None) -> Plan:
        """Search for a species by its Latin name, or else its common one. Other subjects get no search."""
        limit = limit or DEFAULT_CANDIDATES
        if not (subject := request.subject) or not _is_species(subject, request.picture):
            return Plan([], limit, 1)
        latin = (subject.latin or "").capitalize()  # old books give an epithet a capital too
        names = dict.fromkeys(filter(None, (latin, without_article(subject.name, request.language))))
        return Plan(
            [RouteSearch([self._observed(name, request.language, limit) for name in names])], limit, 1
        )

    def _observed(self, name: str, language: str, limit: int) -> Iterator[Candidate]:
        if not (licences := [code for code in LICENCES if is_allowed(code, None, self._licences)]):
            return
        # Observations are asked for by id, since `taxon_name` matches words: "Bubo bubo" is the whole genus.
        taxa = self._client.ask(self._taxa, {"q": name, "per_page": TAXA_PAGE, "locale": language})
        if not (taxon := choose_taxon(taxa, name, language)):
            return
        asked: Parameters = {
            "taxon_id": taxon,
            "photos": "true",
            "photo_license": ",".join(licences),
            "quality_grade": "research",
            "order_by": "votes",
            "per_page": PAGE_SIZE,
            "locale": language,
        }
        for page in range(1, page_budget(limit, PAGE_SIZE) + 1):
            document = self._client.ask(self._api, {**asked, "page": page})
            yield from read_results(document, taxon, licences)
            if not document["results"] or page * PAGE_SIZE >= number_at(document, "total_results"):
                return


def verify(document: Document, _: Reply) -> None:
    if not isinstance(document.get("results"), list):
        raise TemporaryError(text_at(document, "error") or "the reply is not that of iNaturalist")


def choose_taxon(document: Document, name: str, language: str) -> int | None:
    """Return the id of the one taxon that has this very name: as its own, its usual one, or an old one."""
    taxa = [taxon for taxon in list_at(document, "results") if at(taxon, "is_active") is not False]
    for field in ("name", "preferred_common_name", "matched_term"):
        named = [taxon for taxon in taxa if _is_called(text_at(taxon, field), name, language)]
        if len(named) > 1:  # a genus shares its name with a subgenus, and a species with its complex
            named = [taxon for taxon in named if at(taxon, "rank") in ("genus", "species")]
        if named:
            return number_at(named[0], "id") if len(named) == 1 else None
    return None


def _is_called(text: str, name: str, language: str) -> bool:
    """Compare word by word, so that "Bubo" is not "Bubo bubo"."""
    ours, theirs = ([stem(word, language) for word in words_of(each)] for each in (name, text))
    return bool(ours) and ours == theirs


def read_results(document: Document, taxon: int, licences: list[str]) -> list[Candidate]:
    candidates = (_candidate(observation, taxon, licences) for observation in list_at(document, "results"))
    return list(filter(None, candidates))


def _is_species(subject: Subject, picture: PictureType) -> bool:
    is_unexplained_specimen = subject.category == Category.UNKNOWN and picture == PictureType.SPECIMEN
    return bool(subject.latin) or subject.category == Category.SPECIES or is_unexplained_specimen


def _candidate(observation: Any, taxon: int, licences: list[str]) -> Candidate | None:
    """Take an observation's first photograph under one of the licences. The rest show the same specimen."""
    photos = (p for p in list_at(observation, "photos") if text_at(p, "license_code").lower() in licences)
    if not (photo := next((photo for photo in photos if url_at(photo, "url")), None)):
        return None
    latin, common = (text_at(observation, "taxon", key) for key in ("name", "preferred_common_name"))
    holder = COPYRIGHT_HOLDER.match(text_at(photo, "attribution"))
    observer = text_at(observation, "user", "name") or text_at(observation, "user", "login")
    year = re.match(r"[0-9]{4}", text_at(observation, "observed_on"))
    north, _, east = text_at(observation, "location").partition(",")
    code = text_at(photo, "license_code").lower()
    return Candidate(
        url=SQUARE.sub("/medium", url_at(photo, "url") or ""),
        source=INaturalist.spec,
        title=f"{common} ({latin})" if common and latin else latin or common,
        page_url=url_at(observation, "uri"),
        author=(holder[1] if holder else observer) or text_at(photo, "attribution") or None,
        licence=code.upper().replace("CC-", "CC "),
        licence_url=_licence_url(code),
        claims=Claims(
            route=Route.TAXON,
            shows_subject=taxon
            in (at(observation, "taxon", "id"), *list_at(observation, "taxon", "ancestor_ids")),
            camera=None if at(observation, "obscured") else point_of(north, east),
            year=int(year[0]) if year else None,
            assessed=at(observation, "quality_grade") == "research",
        ),
    )


def _licence_url(code: str) -> str:
    path = "publicdomain/zero/1.0" if code == CC0 else f"licenses/{code.removeprefix('cc-')}/4.0"
    return f"https://creativecommons.org/{path}/"
