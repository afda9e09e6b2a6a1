"""Telling a host that has gone from one that is down for the moment."""

from pathlib import Path

from enrich.sources.cache import Cache


class Outages:
    """The image hosts that failed in recent runs. Losing the record costs one more report of each."""

    def __init__(self, folder: Path) -> None:
        self._record = Cache(folder)
        self._lasting: dict[str, bool] = {}

    def note(self, host: str) -> bool:
        """Note that a host has failed, and say whether it did in an earlier run too."""
        if host not in self._lasting:
            self._lasting[host] = bool(self._record.get(key := f"outage of {host}"))
            self._record.put(key, True)
        return self._lasting[host]
