"""Keeps all the threads that use a service within its limits, and knows when to give it up."""

import math
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from enrich.core.errors import SourceDownError
from enrich.core.http.cache import Cache

SLOW_SECONDS = 1.0  # Wikimedia's measure of a costly call
RECENT_REQUESTS = 50  # by which the time of those to come is judged
HOUR = 3600


@dataclass(frozen=True)
class Limits:
    at_once: int = 2
    quotas: tuple[tuple[int, float], ...] = ()  # at most so many requests in so many seconds
    bytes_per_second: float = math.inf
    pause_after_slow: float = 0
    strikes: int = 8  # failed requests in a row after which the service is given up
    slow_strikes: int = 3  # what a reply that does not come in time counts for
    quota_strikes: int = 0  # what a spent quota counts for, where it may concern one file alone


class Pace:
    """When the next request may start. Services under one set of limits share one."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._slots = threading.Semaphore(limits.at_once)  # held by each request under way
        self._turnstile = threading.Lock()
        self._lock = threading.Lock()
        # Ends, not starts: only once it has answered is it certain that the server has counted a request.
        self._ends: deque[float] = deque(maxlen=max((count for count, _ in limits.quotas), default=0))
        self._paused_until = self._bandwidth_free_at = 0.0
        self._costs: deque[float] = deque(maxlen=RECENT_REQUESTS)

    @contextmanager
    def slot(self) -> Iterator[None]:
        """A bare semaphore would go back to the thread that has just left it, and starve the others."""
        with self._turnstile:
            self._slots.acquire()
        try:
            yield
        finally:
            self._slots.release()

    def delay(self) -> float:
        with self._lock:
            moments = [self._paused_until, self._bandwidth_free_at]
            for count, seconds in self.limits.quotas:
                ended = count - (self.limits.at_once - 1)  # the others under way have no end yet
                if len(self._ends) >= ended:
                    moments.append(self._ends[-ended] + seconds)
        return max(moments) - time.monotonic()

    def count(self, started: float, size: int) -> None:
        """Count a request that has just ended."""
        now = time.monotonic()
        with self._lock:
            self._ends.append(now)
            transfer = size / self.limits.bytes_per_second
            self._bandwidth_free_at = max(self._bandwidth_free_at, started) + transfer
            pause = self.limits.pause_after_slow if now - started > SLOW_SECONDS else 0
            self._costs.append(now - started + pause)
        self.pause(pause)

    def seconds_per_request(self) -> float | None:
        """What recent requests took, with the waits that the limits add. None before the first."""
        with self._lock:
            if not self._costs:
                return None
            mean = sum(self._costs) / len(self._costs) / self.limits.at_once
        return max([mean, *(seconds / count for count, seconds in self.limits.quotas)])

    def pause(self, seconds: float) -> None:
        with self._lock:
            self._paused_until = max(self._paused_until, time.monotonic() + seconds)


class Throttle:
    """A service's pace, and whether it is still worth asking."""

    def __init__(self, name: str, pace: Pace, stop: threading.Event) -> None:
        self.name, self.pace, self._stop = name, pace, stop
        self._lock = threading.Lock()
        self.requests = 0  # that were answered
        self._strikes = 0
        self._why_down = ""

    @contextmanager
    def slot(self) -> Iterator[None]:
        """A place among the requests under way. A service that is down does not queue for one."""
        self.raise_if_down()
        with self.pace.slot():
            yield

    def wait_turn(self) -> None:
        self.raise_if_down()
        while (delay := self.pace.delay()) > 0:
            self._stop.wait(delay)
            self.raise_if_down()

    def raise_if_down(self) -> None:
        if self._stop.is_set():
            raise SourceDownError(f"{self.name}: the run was stopped.")
        if self._why_down:
            raise SourceDownError(self._why_down)

    def succeeded(self) -> None:
        with self._lock:
            self.requests += 1
            self._strikes = 0

    def failed(self, message: str, strikes: int) -> None:
        """Count a failure, and raise `SourceDownError` if it is one too many."""
        with self._lock:
            self._strikes += strikes
            if self._strikes >= self.pace.limits.strikes:
                raise self.give_up(message)

    def give_up(self, message: str) -> SourceDownError:
        self._why_down = message
        return SourceDownError(message)


class DailyQuota:
    """So many requests in any 24 hours. The count is kept on disk, since it outlasts a run."""

    def __init__(self, name: str, allowed: int, cache: Cache) -> None:
        self._name, self._allowed, self._cache = name, allowed, cache
        self._lock = threading.Lock()
        self._hours: dict[str, int] = cache.get(name) or {}  # requests by the hour that they were made in

    def spend(self) -> None:
        """Count one request, or raise `SourceDownError` if none is left."""
        with self._lock:
            now = int(time.time()) // HOUR
            self._hours = {hour: count for hour, count in self._hours.items() if int(hour) >= now - 24}
            if sum(self._hours.values()) >= self._allowed:
                raise SourceDownError(
                    f"{self._name}: the {self._allowed:,} of a day are used up. "
                    "Run the same command again tomorrow."
                )
            self._hours[str(now)] = self._hours.get(str(now), 0) + 1
            self._cache.put(self._name, self._hours)
