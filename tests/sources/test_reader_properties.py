import copy
import csv
import io
import re
from contextlib import suppress
from dataclasses import astuple

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.loopback_wikimedia import entity_record
from benchmarks.loopback_world import Item
from enrich.core.errors import InputError
from enrich.core.http.guard import RefusedError, RejectedError
from enrich.core.http.replies import html_at
from enrich.core.http.transport import Reply, TemporaryError
from enrich.sources import commons_files, europeana, inaturalist, mediawiki, openverse, searxng
from enrich.sources.entities import read_entity
from enrich.sources.folder.catalogue import parse_catalogue
from enrich.sources.words import printed_text, search_text
from tests.sources.stand_ins import BY_SA, REPLIES

AWKWARD = st.sampled_from(["javascript:a()", "//a/b c", "http://[", "\ud800", "a\x00\nb", "<p", "<!--"])
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=9) | AWKWARD,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=4,
)
READERS = {
    "commons": (
        mediawiki.verify,
        lambda document: commons_files.read_files(mediawiki.pages_of(document), "commons"),
    ),
    "inaturalist": (
        inaturalist.verify,
        lambda document: inaturalist.read_results(document, 5074, ["cc-by-sa"]),
    ),
    "openverse": (openverse.verify, openverse.read_results),
    "europeana": (europeana.verify, europeana.read_items),
    "searxng": (searxng.verify_first_page, searxng.read_results),
}
FIRST_PAGE = {
    "action": "query",
    "gsrlimit": 5,
    "page": 1,
    "page_size": 5,
    "cursor": "*",
    "rows": 5,
    "per_page": 5,
    "pageno": 1,
}
CELLS = (
    st.text("abcé€ ,;|\"'", min_size=1, max_size=12)
    .map(lambda text: " ".join(text.split()))
    .filter(lambda text: text and "||" not in text)
)


def places(value):
    """Every (container, key) in a document."""
    keys = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    for key in keys:
        yield value, key
        yield from places(value[key])


def damaged_copies(document, junk):
    """The document with each of its values in turn replaced by `junk`."""
    document = copy.deepcopy(document)
    for container, key in list(places(document)):
        original, container[key] = container[key], junk
        yield document
        container[key] = original


@pytest.mark.parametrize("name", READERS)
@given(junk=JSON)
def test_any_value_anywhere_gives_clean_candidates_or_a_clean_failure(name, junk):
    verify, read = READERS[name]
    reply = REPLIES[name](FIRST_PAGE, [("Nave", "https://a.example/1", "https://a.example/p", BY_SA)])
    assert len(read(reply)) == 1
    for document in damaged_copies(reply, junk):
        with suppress(TemporaryError, RefusedError, RejectedError):
            verify(document, Reply(200, {}, b""))
        for candidate in read(document):
            links = filter(None, (candidate.url, candidate.page_url, candidate.licence_url))
            assert all(link.startswith(("http://", "https://")) for link in links)
            assert min(
                "".join(filter(None, (*astuple(candidate)[:-1], *candidate.claims.categories))).encode()
            ) >= ord(" ")


@given(junk=JSON)
def test_any_value_anywhere_gives_a_usable_entity_or_none(junk):
    item = Item(
        "Q1", {"en": "Elm"}, "abbey", {"P373": "Elm", "P625": (1, 2), "P131": "Q2"}, ("Elme",), {"en": "Elm"}
    )
    for record in damaged_copies(entity_record(item), junk):
        if found := read_entity(record, "Q1", "en"):
            assert found.id == "Q1"
            assert all(isinstance(name, str) for name in (found.category, *found.names, *found.related))
            assert found.coordinates is None or abs(found.coordinates[0]) <= 90


@pytest.mark.parametrize(
    ("markup", "text"),
    [
        ('Unknown<span style="display: none;">Unknown author</span>', "Unknown"),
        ("<ul><li>Smith &amp; Sons</li><li>Arch<b>ive</b></li></ul>", "Smith & Sons Archive"),
        ("<script>a()</script><!-- note -->Musée<br>1900", "Musée 1900"),
    ],
)
def test_html_becomes_the_text_that_a_browser_shows(markup, text):
    assert html_at(markup) == text


@given(st.text(), st.integers(1, 30))
def test_search_text_fits_and_holds_no_operator(text, length):
    name = printed_text(text, length)
    assert len(name) <= length
    assert not re.search(r'[!"*~:?/\\<>()|+]|(^| )-', name)
    words = search_text(text, length)
    assert len(words) <= length
    assert not set(words) & set('-!"*~:?/\\<>()|+')


@given(
    rows=st.lists(st.tuples(CELLS, CELLS, CELLS), max_size=4),
    delimiter=st.sampled_from(",;\t"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_a_written_catalogue_reads_back(rows, delimiter, quoting, encoding):
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter, quoting=quoting).writerows([("File", "Title", "Author"), *rows])
    entries = parse_catalogue(file.getvalue().encode(encoding), "list.csv").rows
    assert [(e.file, e.description.title, e.description.author) for e in entries] == rows


@given(st.sampled_from([b"", b"file,title\n"]), st.binary() | st.text(',;"\n\ra').map(str.encode))
def test_any_bytes_give_entries_or_a_message_that_names_the_file(header, body):
    try:
        assert all(entry.file for entry in parse_catalogue(header + body, "list.csv").rows)
    except InputError as error:
        assert str(error).startswith("list.csv: ")
