"""Curators' accounts, and the logins that are open."""

import hashlib
import hmac
import secrets
import time
import unicodedata

from enrich.errors import UsageError
from enrich.library.database import Library

MIN_PASSWORD = 8
MAX_NAME = 64
LOGIN_SECONDS = 14 * 24 * 3600
SCRYPT_COST = (2**15, 8, 3)  # N, r and p: 32 MB for each guess
SCRYPT_MEMORY = 2**27


def add_curator(library: Library, name: str, password: str, *, replace: bool = False) -> None:
    """With `replace`, a curator of this name gets the new password and is logged out everywhere."""
    name = _normalised(name).strip()
    if not (0 < len(name) <= MAX_NAME and name.isprintable()):
        raise UsageError(f"a curator's name must have from 1 to {MAX_NAME} printable characters.")
    if len(password) < MIN_PASSWORD:
        raise UsageError(f"the password must have at least {MIN_PASSWORD} characters.")
    password_hash = _hash_password(password, secrets.token_hex(16), SCRYPT_COST)
    with library.transaction():
        if replace:
            library.execute("DELETE FROM curators WHERE name = ?", [name])
        if library.value("SELECT 1 FROM curators WHERE name = ?", [name]):
            raise UsageError(f"there is already a curator named {name!r}. Give --replace for a new password.")
        library.insert("curators", name=name, password_hash=password_hash)


def remove_curator(library: Library, name: str) -> None:
    """Their logins end at once. Their decisions stay."""
    if not library.value("DELETE FROM curators WHERE name = ? RETURNING id", [_normalised(name)]):
        raise UsageError(f"there is no curator named {name!r}. `enrich curator list` names them.")


def curator_names(library: Library) -> list[str]:
    return library.values("SELECT name FROM curators ORDER BY name")


def open_login(library: Library, name: str, password: str) -> str | None:
    """A secret token for the new login, or None. An unknown name takes as long as a wrong password."""
    curator = library.row("SELECT * FROM curators WHERE name = ?", [_normalised(name).strip()])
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


def logged_in_curator(library: Library, token: str) -> str | None:
    return library.value(
        """SELECT name FROM logins JOIN curators ON curators.id = curator_id
           WHERE token_hash = ? AND expires > ?""",
        [_digest(token), time.time()],
    )


def close_login(library: Library, token: str) -> None:
    library.execute("DELETE FROM logins WHERE token_hash = ?", [_digest(token)])


def _hash_password(password: str, salt: str, cost: tuple[int, ...]) -> str:
    n, r, p = cost
    secret = _normalised(password).encode(errors="replace")
    key = hashlib.scrypt(secret, salt=salt.encode(), n=n, r=r, p=p, maxmem=SCRYPT_MEMORY)
    return f"scrypt:{n}:{r}:{p}:{salt}:{key.hex()}"


def _normalised(text: str) -> str:
    """A terminal and a browser may spell one accented letter differently."""
    return unicodedata.normalize("NFC", text)


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
