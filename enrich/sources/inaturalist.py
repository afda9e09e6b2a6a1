"""iNaturalist: photographs of wild animals, plants and fungi, whose species its members have agreed on."""

import re
from collections.abc import Iterator
from typing import Any

from enrich.core.http.client import Api, Document, Parameters
from enrich.core.http.replies import at, list_at, number_at, text_at, url_at
from enrich.core.http.throttle import Limits
from enrich.core.http.transport import Reply, TemporaryError
from enrich.core.subjects import Category, PictureType, Subject
from enrich.sources.licences import CC0, is_allowed
from enrich.sources.model import Candidate, Claims, Context, Plan, Request, Route, RouteSearch
from enrich.sources.service import TRIAL_LATIN, WebSource, address_setting, page_budget
from enrich.sources.words import stems, without_article

DEFAULT_CANDIDATES = 24
PAGE_SIZE = 30  # an observation comes with its whole discussion, and can weigh 100 kB
LIMITS = Limits(at_once=1, quotas=((1, 1.0),), strikes=3)  # iNaturalist asks for 60 a minute at most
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

    def plan(self, request: Request, limit: int | None) -> Plan:
        """Only a species is asked for: by its Latin name, or failing that by its common one."""
        limit = limit or DEFAULT_CANDIDATES
        species = (subject for subject in request.subjects if _is_species(subject, request.picture))
        return Plan([self._search(subject, request.language, limit) for subject in species], limit, 1)

    def _search(self, subject: Subject, language: str, limit: int) -> RouteSearch:
        latin = (subject.latin or "").capitalize()  # old books give an epithet a capital too
        names = dict.fromkeys(filter(None, (latin, without_article(subject.name, language))))
        return RouteSearch([self._observed(name, language, limit) for name in names])

    def _observed(self, name: str, language: str, limit: int) -> Iterator[Candidate]:
        if not (licences := [code for code in LICENCES if is_allowed(code, None, self._licences)]):
            return
        asked: Parameters = {
            "taxon_name": name,
            "photos": "true",
            "photo_license": ",".join(licences),
            "quality_grade": "research",
            "order_by": "votes",
            "per_page": PAGE_SIZE,
            "locale": language,
        }
        for page in range(1, page_budget(limit, PAGE_SIZE) + 1):
            document = self._client.ask(self._api, {**asked, "page": page})
            yield from read_results(document, name, language, licences)
            if not document["results"] or page * PAGE_SIZE >= number_at(document, "total_results"):
                return


def verify(document: Document, _: Reply) -> None:
    if not isinstance(document.get("results"), list):
        raise TemporaryError(text_at(document, "error") or "the reply is not that of iNaturalist")


def read_results(document: Document, name: str, language: str, licences: list[str]) -> list[Candidate]:
    candidates = (
        _candidate(observation, name, language, licences) for observation in list_at(document, "results")
    )
    return list(filter(None, candidates))


def _is_species(subject: Subject, picture: PictureType) -> bool:
    is_unexplained_specimen = subject.category == Category.UNKNOWN and picture == PictureType.SPECIMEN
    return bool(subject.latin) or subject.category == Category.SPECIES or is_unexplained_specimen


def _candidate(observation: Any, name: str, language: str, licences: list[str]) -> Candidate | None:
    """An observation's first photograph under one of the licences. Its others show the same specimen."""
    photos = (p for p in list_at(observation, "photos") if text_at(p, "license_code").lower() in licences)
    if not (photo := next((photo for photo in photos if url_at(photo, "url")), None)):
        return None
    latin, common = (text_at(observation, "taxon", key) for key in ("name", "preferred_common_name"))
    holder = COPYRIGHT_HOLDER.match(text_at(photo, "attribution"))
    observer = text_at(observation, "user", "name") or text_at(observation, "user", "login")
    year = re.match(r"[0-9]{4}", text_at(observation, "observed_on"))
    code = text_at(photo, "license_code").lower()
    return Candidate(
        url=SQUARE.sub("/medium", url_at(photo, "url") or ""),
        source=INaturalist.spec,
        title=f"{common} ({latin})" if common and latin else latin or common or name,
        page_url=url_at(observation, "uri"),
        author=(holder[1] if holder else observer) or text_at(photo, "attribution") or None,
        licence=code.upper().replace("CC-", "CC "),
        licence_url=_licence_url(code),
        claims=Claims(
            route=Route.TAXON,
            shows_subject=_is_taxon(name, latin, common, language),
            year=int(year[0]) if year else None,
            assessed=at(observation, "quality_grade") == "research",
        ),
    )


def _is_taxon(name: str, latin: str, common: str, language: str) -> bool:
    """A name can belong to several species, and the service then gives them all. A subspecies counts."""
    is_within = f"{latin} ".casefold().startswith(f"{name} ".casefold())
    return is_within or set() < stems(name, language) == stems(common, language)


def _licence_url(code: str) -> str:
    path = "publicdomain/zero/1.0" if code == CC0 else f"licenses/{code.removeprefix('cc-')}/4.0"
    return f"https://creativecommons.org/{path}/"
