"""Opening a source makes no request."""

import pytest

from enrich.core.errors import UsageError
from enrich.core.http.client import user_agent
from enrich.core.settings import Settings
from enrich.sources import contact_warning, default_specs, needs_contact, open_sources
from enrich.sources.licences import is_allowed, licence_kind

MIRROR = "http://127.0.0.1/w/api.php"


@pytest.mark.parametrize(
    ("spec", "settings", "message"),
    [
        ("commons", Settings(), "setting contact"),
        ("wikidata", Settings(contact=" "), "ENRICH_CONTACT"),
        ("commons", Settings(contact="www.library.example"), "takes 'www.library.example' for no address"),
        ("flickr", Settings(), "Choose from: commons, .*folder:PATH"),
        ("folder:", Settings(), "no source"),
        ("openverse:x", Settings(), "no source"),
        ("folder:no/such/folder", Settings(), "no such folder"),
        ("searxng:localhost", Settings(), "whole address"),
        ("searxng:http://me:secret@localhost", Settings(), "no password"),
        ("openverse", Settings(openverse_url="localhost"), "openverse_url"),
        ("europeana", Settings(), "ENRICH_EUROPEANA_KEY"),
    ],
)
def test_a_wrong_call_names_what_to_change(spec, settings, message, monkeypatch):
    monkeypatch.delenv("ENRICH_EUROPEANA_KEY")
    with pytest.raises(UsageError, match=message):
        open_sources([spec], settings, None)


def test_only_wikimedia_needs_a_contact():
    assert needs_contact([], Settings())
    assert not needs_contact(["openverse", "folder:x"], Settings())
    assert not needs_contact([], Settings(contact="desk@library.example"))


def test_a_stand_in_for_commons_does_not_bring_the_public_wikidata_along():
    assert default_specs(Settings()) == ("commons", "wikidata")
    assert default_specs(Settings(commons_url=MIRROR)) == ("commons",)
    assert default_specs(Settings(commons_url=MIRROR, wikidata_url=MIRROR)) == ("commons", "wikidata")


@pytest.mark.parametrize(
    "contact", ["Desk, desk@library.example", "https://library.example/a", "de; User:Desk"]
)
def test_a_contact_is_what_wikimedia_counts_as_one(contact):
    assert not needs_contact([], Settings(contact=contact))


@pytest.mark.parametrize(
    ("contact", "sent", "is_counted"),
    [
        ("User:Jane Roe", "[[User:Jane Roe]]", True),
        ("[[User:Jane]]", "[[User:Jane]]", True),
        ("wikipedia:en; User:Jane", "wikipedia:en; User:Jane", True),
        ("HTTPS://library.example/User:Jane", "https://library.example/User:Jane", True),
        ("jane@bücher.example", "jane@xn--bcher-kva.example", True),
        ("jane@163.example", "jane@163.example", False),
        ("User:Jöran", "[[User:J%C3%B6ran]]", False),
    ],
)
def test_a_contact_is_sent_as_wikimedia_counts_it_or_else_warned_of(contact, sent, is_counted):
    settings = Settings(contact=contact)
    assert user_agent(contact).endswith(f" ({sent})")
    assert (contact_warning([], settings) is None) == is_counted
    assert not needs_contact([], settings)
    assert contact_warning(["openverse"], settings) is None


def test_a_source_named_twice_is_opened_once(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    specs = [
        "folder:.",
        f"folder:{tmp_path}/",
        "searxng:http://localhost/",
        "searxng:http://localhost/search",
    ]
    opened = open_sources(specs, Settings(), None)
    assert [source.spec for source in opened] == [f"folder:{tmp_path}", "searxng:http://localhost"]


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("CC BY-SA 3.0 de", "cc-by-sa"),
        ("CC-BY 4.0", "cc-by"),
        ("by-nc-nd", "cc-by-nc-nd"),
        ("Creative Commons Attribution-Share Alike 4.0", "cc-by-sa"),
        ("Creative Commons Attribution Non Commercial No Derivatives", "cc-by-nc-nd"),
        ("CC BY-NC4.0", "cc-by-nc"),
        ("http://creativecommons.org/licenses/by-nc-sa/2.0/", "cc-by-nc-sa"),
        ("CC0 1.0", "cc0"),
        ("Public Domain Mark", "public-domain"),
        ("PD-old", "public-domain"),
        ("Not in the public domain", "not-in-the-public-domain"),
        ("By permission", "by-permission"),
        ("", "unknown"),
    ],
)
def test_a_licence_is_known_however_it_is_written(name, kind):
    assert licence_kind(name) == kind


def test_only_the_licences_listed_are_kept():
    assert is_allowed(None, None, ())
    assert is_allowed("CC BY 2.0", None, ["cc-by"])
    assert is_allowed("Some rights reserved", "https://creativecommons.org/licenses/by/4.0/", ["cc-by"])
    assert is_allowed("Library’s own", None, ["library's own"])
    assert is_allowed(None, None, ["cc0", "unknown"])
    assert not is_allowed("CC BY-NC 2.0", None, ["cc-by"])
    assert not is_allowed(None, None, ["cc-by"])
