"""Carrying out a source's plan, so that every route gets its share of the places."""

from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import replace

from enrich.core.errors import SourceError
from enrich.core.http.guard import RejectedError
from enrich.sources.model import Candidate, Plan, RouteSearch


class Gathering:
    """A plan under way. An attempt that fails leaves its places to the others."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._found: dict[str, Candidate] = {}
        self._attempts = {search: deque(search.attempts) for search in plan.searches}
        self._offered: Counter[RouteSearch] = Counter()
        self._was_answered = False
        self._errors: list[SourceError] = []

    @property
    def candidates(self) -> list[Candidate]:
        return list(self._found.values())

    @property
    def failures(self) -> list[SourceError]:
        """The errors that another run may cure. One way being rejected while another is answered is none."""
        return [e for e in self._errors if not (self._was_answered and isinstance(e, RejectedError))]

    def steps(self) -> Iterator[list[Candidate]]:
        """Yield each attempt's new candidates: first every search's share, then the places left over."""
        searches, limit = self._plan.searches, self._plan.limit
        shares = sum(search.share for search in searches)
        for search in searches:
            if search.share:
                places = max(1, limit * search.share // shares)
                yield from self._draw(search, min(limit, len(self._found) + places))
        for search in searches:
            if search.share or len(self._found) < self._plan.enough:
                yield from self._draw(search, limit)

    def finish(self) -> list[Candidate]:
        """Take all the steps at once, and raise the first failure."""
        deque(self.steps(), maxlen=0)
        if self.failures:
            raise self.failures[0]
        return self.candidates

    def _draw(self, search: RouteSearch, up_to: int) -> Iterator[list[Candidate]]:
        attempts = self._attempts[search]
        while attempts and (before := len(self._found)) < up_to:
            try:
                is_spent = self._read(search, attempts[0], up_to)
                self._was_answered = True
            except SourceError as error:
                is_spent = True
                self._errors.append(error)
            if is_spent:
                attempts.popleft()
                if self._offered[search] >= self._plan.enough:
                    attempts.clear()
            yield self.candidates[before:]

    def _read(self, search: RouteSearch, offers: Iterator[Candidate], up_to: int) -> bool:
        """Take offers until there are `up_to` candidates, and say whether they ran out first."""
        for candidate in offers:
            if earlier := self._found.get(candidate.url):
                self._found[candidate.url] = replace(earlier, claims=earlier.claims.merged(candidate.claims))
                continue
            self._found[candidate.url] = candidate
            self._offered[search] += 1
            if len(self._found) >= up_to:
                return False
        return True
