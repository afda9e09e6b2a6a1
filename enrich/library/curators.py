"""Curators' accounts, their open logins, and limits on attempts, which a restart does not reset."""

import hashlib
import hmac
import secrets
import time
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

from enrich.core.errors import UsageError
from enrich.library.database import Library

MIN_PASSWORD = 8
MAX_NAME = 64
LOGIN_SECONDS = 14 * 24 * 3600
SCRYPT_COST = (2**15, 8, 3)  # N, r and p: 32 MB for each guess
SCRYPT_MEMORY = 2**27


@dataclass(frozen=True)
class Limit:
    name: str
    count: int
    minutes: int

    def key(self, who: str) -> str:
        """Return what attempts are counted under. It is a digest, since people type passwords as names."""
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


class Account(NamedTuple):
    id: int
    name: str
    administrator: bool


def add_curator(
    library: Library, name: str, password: str, *, replace: bool = False, administrator: bool = False
) -> Account:
    """Add an account. With `replace`, one of this name gets the new password and loses its logins.

    An administrator stays one, and in a library that has none the new curator becomes one.
    """
    name = _normalised(name).strip()
    if not (0 < len(name) <= MAX_NAME and name.isprintable()):
        raise UsageError(f"a curator's name must have from 1 to {MAX_NAME} printable characters.")
    if len(password) < MIN_PASSWORD:
        raise UsageError(f"the password must have at least {MIN_PASSWORD} characters.")
    password_hash = _hash_password(password, secrets.token_hex(16), SCRYPT_COST)
    with library.transaction():
        if earlier := find_account(library, name):
            if not replace:
                raise UsageError(
                    f"there is already a curator named {name!r}. Give --replace for a new password."
                )
            library.execute("DELETE FROM curators WHERE id = ?", [earlier.id])
            administrator = administrator or earlier.administrator
        administrator = administrator or not library.value("SELECT 1 FROM curators WHERE administrator")
        columns = {"name": name, "password_hash": password_hash, "administrator": administrator}
        return Account(library.insert("curators", **columns), name, administrator)


def remove_curator(library: Library, name: str) -> None:
    """Remove an account. Its logins end at once, and its decisions stay."""
    if not (account := find_account(library, name)):
        raise UsageError(f"there is no curator named {name!r}. `enrich curator list` names them.")
    library.execute("DELETE FROM curators WHERE id = ?", [account.id])


def curator_names(library: Library) -> list[str]:
    return library.values("SELECT name FROM curators ORDER BY name")


def accounts(library: Library) -> list[Account]:
    return _select(library, "TRUE", [])


def find_account(library: Library, name: str) -> Account | None:
    """Return the account of this name in any case. Of two that an older library holds, the exact one wins."""
    alike = [account for account in accounts(library) if name_key(account.name) == name_key(name)]
    return min(alike, key=lambda account: account.name != _normalised(name).strip(), default=None)


def name_key(name: str) -> str:
    """Return what the spellings of one name share. SQLite's NOCASE knows only the letters of English."""
    return unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", name).casefold()).strip()


def open_login(library: Library, name: str, password: str) -> str | None:
    """Return a secret token for a new login, or None. An unknown name takes as long as a wrong password."""
    account = find_account(library, name)
    curator = library.row("SELECT * FROM curators WHERE id = ?", [account and account.id])
    if curator is None:
        _hash_password(password, "", SCRYPT_COST)
        return None
    _, *cost, salt, _ = curator["password_hash"].split(":")
    if not hmac.compare_digest(
        _hash_password(password, salt, tuple(map(int, cost))), curator["password_hash"]
    ):
        return None
    token, now = secrets.token_urlsafe(32), time.time()
    with library.transaction():
        library.execute("DELETE FROM logins WHERE expires < ?", [now])
        library.execute(
            "INSERT INTO logins VALUES (?, ?, ?)", [_digest(token), curator["id"], now + LOGIN_SECONDS]
        )
    return token


def logged_in_curator(library: Library, token: str) -> Account | None:
    condition = "id = (SELECT curator_id FROM logins WHERE token_hash = ? AND expires > ?)"
    return next(iter(_select(library, condition, [_digest(token), time.time()])), None)


def close_login(library: Library, token: str) -> None:
    library.execute("DELETE FROM logins WHERE token_hash = ?", [_digest(token)])


def _select(library: Library, condition: str, values: list[str | float]) -> list[Account]:
    rows = library.rows(f"SELECT * FROM curators WHERE {condition} ORDER BY name", values)
    return [Account(row["id"], row["name"], bool(row["administrator"])) for row in rows]


def _hash_password(password: str, salt: str, cost: tuple[int, ...]) -> str:
    n, r, p = cost
    secret = _normalised(password).encode(errors="replace")
    key = hashlib.scrypt(secret, salt=salt.encode(), n=n, r=r, p=p, maxmem=SCRYPT_MEMORY)
    return f"scrypt:{n}:{r}:{p}:{salt}:{key.hex()}"


def _normalised(text: str) -> str:
    """Compose a text's accents. A terminal and a browser may spell one accented letter differently."""
    return unicodedata.normalize("NFC", text)


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
