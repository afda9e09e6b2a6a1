import sqlite3
from contextlib import closing

import pytest

from enrich.core.errors import LibraryError, UsageError
from enrich.library import Library, database
from enrich.library.books import all_books, create_book


@pytest.fixture
def empty(tmp_path):
    with Library(tmp_path, create=True) as library:
        yield library


def test_a_missing_library_is_not_made_by_reading_it(tmp_path):
    with pytest.raises(UsageError, match="no library here"):
        Library(tmp_path / "typo")
    assert not (tmp_path / "typo").exists()


def test_a_newer_format_is_refused_untouched(empty):
    empty.execute("PRAGMA user_version = 99")
    empty.close()
    before = {path: path.read_bytes() for path in empty.path.iterdir()}

    with pytest.raises(LibraryError, match="format 99"):
        Library(empty.path)

    assert {path: path.read_bytes() for path in empty.path.iterdir()} == before


def test_a_migration_happens_whole_or_not_at_all(empty, monkeypatch):
    def add_column(connection):
        connection.execute("ALTER TABLE books ADD COLUMN binding TEXT")

    released = list(database.MIGRATIONS)
    monkeypatch.setattr(database, "MIGRATIONS", [*released, add_column, lambda connection: 1 / 0])
    with pytest.raises(ZeroDivisionError):
        Library(empty.path)

    monkeypatch.setattr(database, "MIGRATIONS", [*released, add_column])
    with Library(empty.path) as migrated:
        assert migrated.value("PRAGMA user_version") == len(released) + 1
        assert migrated.rows("SELECT binding FROM books") == []


def test_a_full_disk_undoes_the_transaction_and_says_so(empty):
    empty.execute(f"PRAGMA max_page_count = {empty.value('PRAGMA page_count')}")

    with pytest.raises(LibraryError, match="the disk is full"), empty.transaction():
        create_book(empty, "small", "", "Small", published=True)
        create_book(empty, "large", "", "x" * 100_000, published=True)

    assert all_books(empty) == []


def test_a_file_that_is_no_database_is_named(tmp_path):
    (tmp_path / "library.sqlite").write_text("Dear diary. " * 100)
    with pytest.raises(LibraryError, match=r"library\.sqlite: this is no database"):
        Library(tmp_path)


def test_readers_go_on_while_a_writer_works(empty):
    with empty.transaction(), closing(sqlite3.connect(empty.database_path, timeout=0)) as reader:
        create_book(empty, "new", "", "New", published=True)
        assert reader.execute("SELECT count(*) FROM books").fetchone() == (0,)
