"""Finding texts by the words of a query."""

import math
from collections import defaultdict
from collections.abc import Iterable

from enrich.sources.model import Query
from enrich.sources.words import stems


class WordIndex:
    def __init__(self, texts: Iterable[str]) -> None:
        self._lengths: list[int] = []
        self._holders: dict[str, list[int]] = defaultdict(list)
        for position, words in enumerate(map(stems, texts)):
            self._lengths.append(len(words))
            for word in words:
                self._holders[word].append(position)

    def search(self, query: Query) -> list[int]:
        """The positions of the texts that hold any of the words, best first.

        The caption's own words decide and the book's subject only breaks ties: otherwise any view of
        "San Marco a Venezia" would beat its capitals. After that, the shorter text is the closer match.
        """
        words, subject = stems(query.text), stems(query.subject)
        own, shared = self._scores(words - subject), self._scores(words & subject)
        return sorted(own.keys() | shared.keys(), key=lambda p: (-own[p], -shared[p], self._lengths[p], p))

    def _scores(self, words: set[str]) -> dict[int, float]:
        """A word counts for more the rarer it is."""
        scores: dict[int, float] = defaultdict(float)
        for word in sorted(words & self._holders.keys()):
            rarity = math.log(1 + len(self._lengths) / len(self._holders[word]))
            for position in self._holders[word]:
                scores[position] += rarity
        return scores
