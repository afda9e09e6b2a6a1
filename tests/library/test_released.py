"""A library of each released format opens whole. The archives are never made again.

Their pictures come from the demo's sample; each link carries its photograph's credit.
"""

import json
import shutil

import pytest

from enrich.library import Library, database
from enrich.library.curators import open_login
from tests.library.surface import RELEASED, surface
from web.app import create_app


def contains(present, released):
    """Later releases may add keys, but not lose or change any."""
    if isinstance(released, dict):
        return all(key in present and contains(present[key], value) for key, value in released.items())
    if isinstance(released, list):
        return len(present) == len(released) and all(map(contains, present, released))
    return present == released


@pytest.mark.parametrize("version", range(1, database.current_version() + 1))
def test_a_released_library_opens_whole(enrich, tmp_path, version):
    shutil.unpack_archive(RELEASED / f"format-{version}.zip", tmp_path)
    released = (RELEASED / f"format-{version}.jsonl").read_text(encoding="utf-8").splitlines()

    present = enrich("export", "--library", tmp_path, "--format", "jsonl").stdout.splitlines()

    assert contains([*map(json.loads, present)], [*map(json.loads, released)])
    assert enrich("doctor", "--library", tmp_path).exit_code == 0
    with Library(tmp_path) as library:
        assert open_login(library, "keeper", "a frozen library")
        assert library.value("SELECT count(*) FROM decisions") == 4
        site = create_app(library).test_client()
        assert "Approved by a curator" in site.get("/illustrations/1", follow_redirects=True).text + (
            site.get("/illustrations/2", follow_redirects=True).text
        )
        assert "Dahlia variété" in site.get("/search?q=variete").text


def test_every_released_command_flag_route_setting_and_output_key_is_still_there(enrich, tmp_path):
    lists = [path.read_text(encoding="utf-8").splitlines() for path in RELEASED.glob("surface-*.txt")]

    assert lists
    assert set().union(*lists) - surface(enrich, tmp_path) == set()
