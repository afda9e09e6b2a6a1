"""Rate limits. They are kept in the database, so a restart gives a guesser no fresh tries."""

import hashlib
import time
from dataclasses import dataclass

from enrich.library.database import Library


@dataclass(frozen=True)
class Limit:
    name: str
    count: int
    minutes: int

    def key(self, who: str) -> str:
        """A digest, because people type passwords into the field for their name."""
        return hashlib.sha256(f"{self.name}\n{who}".encode()).hexdigest()


def take_attempt(library: Library, limit: Limit, who: str) -> bool:
    """Count one attempt, unless the limit is reached. One transaction, so parallel tries all count."""
    now, key = time.time(), limit.key(who)
    with library.transaction():
        library.execute("DELETE FROM attempts WHERE expires < ?", [now])
        if library.value("SELECT count(*) FROM attempts WHERE key = ?", [key]) >= limit.count:
            return False
        library.execute("INSERT INTO attempts VALUES (?, ?)", [key, now + 60 * limit.minutes])
    return True


def return_attempt(library: Library, limit: Limit, who: str) -> None:
    """Take back the latest attempt, for limits that count only failures."""
    library.execute(
        "DELETE FROM attempts WHERE rowid = (SELECT max(rowid) FROM attempts WHERE key = ?)", [limit.key(who)]
    )
