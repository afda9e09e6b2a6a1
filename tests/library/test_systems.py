import re
import sqlite3
from pathlib import Path, PurePosixPath

import pytest

from enrich.core.errors import LibraryError
from enrich.library import Library, database

LINUX = r"""/dev/sda1 / ext4 rw 0 0
systemd-1 /mnt/shared\040drive autofs rw 0 0
files:/scans /mnt/shared\040drive nfs4 rw 0 0
/dev/sdb1 /mnt/shared\040drive/local xfs rw 0 0
"""
MACOS = """/dev/disk3s1 on / (apfs, local, journaled)
//staff@files/scans on /mnt/shared drive (smbfs, nodev, nosuid)
/dev/disk4 on /mnt/shared drive/local (apfs)
"""


@pytest.mark.parametrize(("table", "kind"), [(LINUX, "nfs4"), (MACOS, "smbfs")])
def test_the_innermost_mount_tells_a_network_drive(table, kind):
    paths = ("/mnt/shared drive/library", "/mnt/shared drive/local/library", "/mnt/shared drive 2")
    found = [database.network_type(PurePosixPath(path), database.parse_mounts(table)) for path in paths]
    assert found == [kind, None, None]


def test_a_library_on_a_network_drive_opens_with_one_warning(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(database, "_mount_table", lambda: f"files:/scans {tmp_path.resolve()} cifs rw 0 0\n")
    for _ in range(2):
        Library(tmp_path / "library", create=True).close()
    (warning,) = caplog.messages
    assert "network drive (cifs)" in warning


def test_an_sqlite_that_is_too_old_is_named_before_anything_is_made(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 26, 0))
    monkeypatch.setattr(sqlite3, "sqlite_version", "3.26.0")
    database.check_sqlite.cache_clear()
    with pytest.raises(LibraryError, match=r"has SQLite 3\.26\.0, and Enrich needs 3\.34"):
        Library(tmp_path / "library", create=True)
    assert not any(tmp_path.iterdir())


def test_the_sql_uses_nothing_that_came_after_the_oldest_sqlite():
    newer = re.compile(
        r"\b(RETURNING|MATERIALIZED|STRICT|DROP COLUMN|(RIGHT|FULL)( OUTER)? JOIN|DISTINCT FROM)\b|->>"
        r"|\b(unixepoch|string_agg|concat|concat_ws|jsonb|contentless_delete)\b"
    )
    folder = Path(database.__file__).parent
    files = [*folder.rglob("*.py"), *folder.rglob("*.sql")]
    assert len(files) > 20
    assert [
        (file.name, found[0]) for file in files for found in newer.finditer(file.read_text("utf-8"))
    ] == []
