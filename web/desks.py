"""Which illustrations each curator has in hand, so that the queue gives each of them others.

It only steers the queue, and locks nothing. It lives in the server's memory, and a restart loses no work.
"""

import threading
import time
from dataclasses import dataclass, field

IN_HAND = 4  # the sheet on the screen, the two that are loaded ahead, and the one that these lead to
AWAY_SECONDS = 600  # after which a curator is taken to have left


@dataclass
class Desk:
    on_screen: int = 0
    in_hand: list[int] = field(default_factory=list)
    last_seen: float = 0


class Desks:
    def __init__(self) -> None:
        self._desks: dict[str, Desk] = {}
        self._lock = threading.Lock()

    def take(self, curator: str, illustration_id: int, *, on_screen: bool = False) -> None:
        with self._lock:
            desk = self._desks.setdefault(curator, Desk())
            desk.on_screen = illustration_id if on_screen else desk.on_screen
            desk.in_hand = [*(each for each in desk.in_hand if each != illustration_id), illustration_id]
            desk.in_hand, desk.last_seen = desk.in_hand[-IN_HAND:], time.monotonic()

    def in_other_hands(self, curator: str) -> set[int]:
        return {each for desk in self._others(curator).values() for each in (desk.on_screen, *desk.in_hand)}

    def on_other_screens(self, curator: str) -> dict[int, str]:
        """Return the colleagues' names, by the id of the illustration that each is looking at."""
        return {desk.on_screen: name for name, desk in self._others(curator).items()}

    def _others(self, curator: str) -> dict[str, Desk]:
        since = time.monotonic() - AWAY_SECONDS
        with self._lock:
            return {
                name: desk for name, desk in self._desks.items() if name != curator and desk.last_seen > since
            }
