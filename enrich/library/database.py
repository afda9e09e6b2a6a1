"""Opening a library, bringing its format up to date, and the one door for reading and writing it."""

import ctypes
import logging
import os
import re
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import threading
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cache, cached_property, partial
from importlib.resources import files
from pathlib import Path, PurePath
from typing import Any, Self, cast
from urllib.parse import quote

from filelock import FileLock, Timeout

from enrich.core.errors import LibraryError, UsageError
from enrich.core.settings import load_settings

Migration = Callable[[sqlite3.Connection], None]

OLDEST_SQLITE = (3, 34, 0)  # as in RHEL 9 and Debian 11
EXTENSIONS = {"JSON": "SELECT json('1')", "FTS5": "CREATE VIRTUAL TABLE probe USING fts5(words)"}
NETWORK_TYPES = re.compile(
    r"nfs\d?|cifs|smb\w*|afs|afpfs|webdav|davfs2?|ncpfs|9p|drvfs|ceph|lustre|gpfs|beegfs|vboxsf"
    r"|(fuse\.)?(sshfs|glusterfs|rclone|s3fs|gcsfuse|gvfsd-fuse)"
)
WINDOWS_REMOTE_DRIVE = 4

Mount = tuple[str, str]  # its folder, and the type of its file system

DATABASE_FILE = "library.sqlite"
LOCK_FILE = "library.lock"
BUSY_SECONDS = 60  # writers hold the lock for milliseconds; only a stalled disk takes longer

Row = sqlite3.Row
Parameters = Sequence[Any] | Mapping[str, Any]

ADVICE = {
    sqlite3.SQLITE_FULL: "the disk is full. Free some space and run the same command again",
    sqlite3.SQLITE_IOERR: "the disk is full or failing. Free some space and run the same command again",
    sqlite3.SQLITE_BUSY: "another program has locked the database. Close it and try again",
    sqlite3.SQLITE_READONLY: "the library is read-only. Check who owns its folder and files",
    sqlite3.SQLITE_CANTOPEN: "the database cannot be opened. Check who owns its folder and files",
    sqlite3.SQLITE_CORRUPT: "the database is damaged. Restore the library from a backup",
    sqlite3.SQLITE_NOTADB: "this is no database, or a damaged one. Restore the library from a backup",
}

log = logging.getLogger(__name__)


def _run_scripts(version: int, connection: sqlite3.Connection) -> None:
    folder = files(__package__) / "schema" / str(version)
    for script in sorted(folder.iterdir(), key=lambda file: file.name):
        for statement in _statements(script.read_text(encoding="utf-8")):
            connection.execute(statement)


def _statements(script: str) -> Iterator[str]:
    """Split a script into statements. `executescript` would commit the migration's transaction."""
    statement = ""
    for line in script.splitlines(keepends=True):
        statement += line
        if sqlite3.complete_statement(statement):
            yield statement
            statement = ""


# Entry n takes a database from version n to n + 1. Released entries and schema files never change.
MIGRATIONS: list[Migration] = [partial(_run_scripts, version) for version in (1, 2, 3)]


def current_version() -> int:
    return len(MIGRATIONS)


def stored_version(connection: sqlite3.Connection) -> int:
    return connection.execute("PRAGMA user_version").fetchone()[0]


def migrate(connection: sqlite3.Connection) -> None:
    """Bring a database up to date, inside the caller's transaction."""
    for migration in MIGRATIONS[stored_version(connection) :]:
        migration(connection)
    connection.execute(f"PRAGMA user_version = {current_version()}")


@cache
def check_sqlite() -> None:
    advice = "Use a Python that brings its own SQLite, such as one from python.org, conda or uv."
    if sqlite3.sqlite_version_info < OLDEST_SQLITE:
        oldest = ".".join(map(str, OLDEST_SQLITE[:2]))
        raise LibraryError(
            f"this Python has SQLite {sqlite3.sqlite_version}, and Enrich needs {oldest}. {advice}"
        )
    with closing(sqlite3.connect(":memory:")) as connection:
        for name, probe in EXTENSIONS.items():
            try:
                connection.execute(probe)
            except sqlite3.OperationalError as error:
                raise LibraryError(f"this Python's SQLite was built without {name}. {advice}") from error


def network_file_system(path: Path) -> str | None:
    """Return the type of the network drive that a path lies on, if it does and the system tells."""
    with suppress(OSError, subprocess.SubprocessError):
        path = path.resolve()  # on Windows, this turns a mapped drive into its share
        if sys.platform == "win32":
            is_remote = ctypes.windll.kernel32.GetDriveTypeW(path.anchor) == WINDOWS_REMOTE_DRIVE
            return "a share" if is_remote else None
        return network_type(path, parse_mounts(_mount_table()))
    return None


def network_type(path: PurePath, mounts: Iterable[Mount]) -> str | None:
    """Return the type of a path's mount, if it is a network's.

    The innermost mount counts, and of several on one folder the last.
    """
    above = sorted((mount for mount in mounts if path.is_relative_to(mount[0])), key=lambda m: len(m[0]))
    return above[-1][1] if above and NETWORK_TYPES.fullmatch(above[-1][1]) else None


def parse_mounts(table: str) -> list[Mount]:
    """Parse Linux's /proc/mounts, or the output of `mount` on macOS and BSD."""
    if printed := re.findall(r"^.+? on (/.*) \((\w+)[,)]", table, re.MULTILINE):
        return printed
    rows = re.findall(r"^\S+ (\S+) (\S+) ", table, re.MULTILINE)
    return [
        (re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), folder), kind) for folder, kind in rows
    ]


def _mount_table() -> str:
    if sys.platform == "linux":
        return Path("/proc/mounts").read_text(errors="replace")
    return subprocess.run(["/sbin/mount"], capture_output=True, errors="replace", timeout=5).stdout


class Library:
    """An open library. Threads may share it: each gets a connection of its own."""

    def __init__(self, path: Path, *, create: bool = False) -> None:
        self.path = path.absolute()
        self.database_path = self.path / DATABASE_FILE
        if not create and not self.database_path.exists():
            raise UsageError(
                f"{path}: there is no library here. Make one with `enrich add`, or give --library."
            )
        self.settings = load_settings(self.path)
        check_sqlite()
        self.path.mkdir(parents=True, exist_ok=True)
        _warn_if_on_a_network(self.path)
        self.is_read_only = not all(map(_is_writable, (self.path, self.database_path)))
        self._database_uri = self._uri()
        self._local = threading.local()
        self._bring_up_to_date()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Close this thread's connection."""
        if connection := self._local.__dict__.pop("connection", None):
            connection.close()

    @property
    def cache_path(self) -> Path:
        """The folder for all that can be made again. A backup leaves it out."""
        return (self._scratch if self.is_read_only else self.path) / "cache"

    @contextmanager
    def exclusively(self, notice: Callable[[str], None]) -> Iterator[None]:
        """Wait for a turn at adding or removing a book. The system frees the lock if its holder dies."""
        self.require_writable()
        with self.if_idle() as is_idle, ExitStack() as held:
            if not is_idle:
                notice(f"Another Enrich is at work in {self.path}. Waiting for it to finish.")
                held.enter_context(FileLock(self.path / LOCK_FILE))
            yield

    @contextmanager
    def if_idle(self) -> Iterator[bool]:
        """Take the lock of `exclusively` unless someone has it, and say whether it was free."""
        lock = FileLock(self.path / LOCK_FILE)
        with ExitStack() as held:
            with suppress(Timeout):
                held.enter_context(lock.acquire(blocking=False))
            yield lock.is_locked

    def require_writable(self) -> None:
        if self.is_read_only:
            raise LibraryError(f"{self.path}: {ADVICE[sqlite3.SQLITE_READONLY]}.")

    def rows(self, sql: str, parameters: Parameters = ()) -> list[Row]:
        with self._explained():
            return self.connection.execute(sql, parameters).fetchall()

    def row(self, sql: str, parameters: Parameters = ()) -> Row | None:
        return next(iter(self.rows(sql, parameters)), None)

    def value(self, sql: str, parameters: Parameters = ()) -> Any:
        """Return the first column of the first row, or None."""
        return row[0] if (row := self.row(sql, parameters)) else None

    def values(self, sql: str, parameters: Parameters = ()) -> list[Any]:
        return [row[0] for row in self.rows(sql, parameters)]

    def execute(self, sql: str, parameters: Parameters = ()) -> int:
        """Run a statement, and return how many rows it changed."""
        with self._explained():
            cursor = self.connection.execute(sql, parameters)
            cursor.fetchall()
            return cursor.rowcount

    def execute_many(self, sql: str, parameters: Iterable[Parameters]) -> None:
        with self.transaction():
            self.connection.executemany(sql, parameters)

    def insert(self, table: str, **columns: Any) -> int:
        """Add a row and return its id. Table and column names come from code, never from users."""
        marks = ", ".join(f":{name}" for name in columns)
        sql = f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({marks})"
        with self._explained():
            return cast(int, self.connection.execute(sql, columns).lastrowid)

    def update(self, table: str, row_id: int, **columns: Any) -> None:
        if assignments := ", ".join(f"{name} = :{name}" for name in columns):
            self.execute(
                f"UPDATE {table} SET {assignments} WHERE id = :row_id", {**columns, "row_id": row_id}
            )

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Make all the changes or none, on disk when it ends. One inside another is part of the outer."""
        if self.connection.in_transaction:
            yield
            return
        with self._explained():
            self.connection.execute("BEGIN IMMEDIATE")
            try:
                yield
                self.connection.commit()
            finally:
                self.connection.rollback()

    @property
    def connection(self) -> sqlite3.Connection:
        if not hasattr(self._local, "connection"):
            with self._explained():
                connection = sqlite3.connect(
                    self._database_uri, timeout=BUSY_SECONDS, isolation_level=None, uri=True
                )
                connection.row_factory = Row
                connection.execute("PRAGMA foreign_keys = ON")
                connection.execute("PRAGMA synchronous = FULL")  # a decision outlasts a power cut too
            self._local.connection = connection
        return self._local.connection

    def _uri(self) -> str:
        """Return the database's address for SQLite, which can be read with no right to write.

        A reader of a database in WAL mode needs two files beside it. They are there while a writer is at
        work. If they are not, the database is whole by itself, and SQLite is told not to look for them.
        """
        uri = f"file://{quote(os.fsencode('/' + self.database_path.as_posix().removeprefix('/')))}"
        if not self.is_read_only:
            return uri
        has_writer = self.database_path.with_name(f"{DATABASE_FILE}-wal").exists()
        return f"{uri}?mode=ro" if has_writer else f"{uri}?immutable=1"

    @cached_property
    def _scratch(self) -> Path:
        """A temporary folder for what a read-only library cannot keep in its own."""
        folder = tempfile.mkdtemp(prefix="enrich-")
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        return Path(folder)

    def _read_migrated_copy(self) -> None:
        """Go on with a temporary copy of the database, since a read-only one cannot be brought up to date."""
        path = self._scratch / DATABASE_FILE
        with self._explained(), closing(sqlite3.connect(path)) as copy:
            self.connection.backup(copy)
            copy.row_factory = Row
            with copy:
                migrate(copy)
        self.close()
        self._database_uri = f"{path.as_uri()}?mode=ro"

    def _bring_up_to_date(self) -> None:
        with self._explained():
            version, newest = stored_version(self.connection), current_version()
        if version > newest:
            self.close()
            raise LibraryError(
                f"{self.path}: this library has format {version}, from a newer Enrich; this one reads up to "
                f"format {newest}. Upgrade Enrich. The library was not touched."
            )
        if version < newest and self.is_read_only:
            self._read_migrated_copy()
        elif version < newest:
            with FileLock(self.path / "format.lock"):  # SQLite does not wait its turn to switch to WAL
                self.execute("PRAGMA journal_mode = WAL")
                with self.transaction():
                    migrate(self.connection)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.DatabaseError as error:
            primary_code = getattr(error, "sqlite_errorcode", 0) & 0xFF
            if primary_code not in ADVICE:
                raise
            raise LibraryError(f"{self.database_path}: {ADVICE[primary_code]}.") from error


def _is_writable(path: Path) -> bool:
    return not path.exists() or os.access(path, os.W_OK, effective_ids=os.access in os.supports_effective_ids)


@cache
def _warn_if_on_a_network(path: Path) -> None:
    if kind := network_file_system(path):
        log.warning(
            "%s: this library is on a network drive (%s), where SQLite's locks are not safe and the "
            "database can be damaged. Keep it on a local disk, and copy it there with `enrich backup`.",
            path,
            kind,
        )
