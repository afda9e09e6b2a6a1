import csv
import io
import json
from dataclasses import asdict

import jsonschema
import pytest
from hypothesis import given
from hypothesis import strategies as st
from iiif_prezi3 import Manifest
from lxml import etree

from enrich.exports import alto, page_xml
from enrich.exports.records import PageRecord
from enrich.geometry import Box
from enrich.pages.model import Canvas
from enrich.regions import Caption, Kind, PageLayout, Region

AWKWARD = '=HYPERLINK("x") <b>Château</b> & \x0c"Söhne"'
SCHEMAS = {"page": "pagecontent-2019-07-15.xsd", "alto": "alto-4-4.xsd"}
BUILDERS = {"page": page_xml.build, "alto": alto.build}

boxes = st.builds(Box, *[st.integers(0, 500)] * 4)
texts = st.text(st.characters())
regions = st.builds(
    Region,
    st.sampled_from(Kind),
    boxes,
    rotation=st.sampled_from([0, 90, 180, 270]),
    outline=st.none() | boxes.map(lambda box: box.corners),
    caption=st.none() | st.builds(Caption, boxes, texts, st.none() | texts, st.none() | texts),
)


@pytest.fixture(scope="module")
def schemas(data):
    folder = data / "services" / "schemas"

    class Offline(etree.Resolver):
        def resolve(self, url, public_id, context):
            return self.resolve_filename(str(folder / url.rpartition("/")[2]), context)

    parser = etree.XMLParser()
    parser.resolvers.add(Offline())
    return {name: etree.XMLSchema(etree.parse(folder / file, parser)) for name, file in SCHEMAS.items()}


@pytest.fixture
def export(enrich, library):
    library.execute("UPDATE illustrations SET caption = ?", [AWKWARD])
    library.execute("UPDATE candidates SET author = ?", [AWKWARD])
    library.execute("UPDATE pages SET label = 'xii' WHERE number = 1")
    library.execute(
        "UPDATE books SET shelfmark = 'Oct. 7', rights = 'https://creativecommons.org/licenses/by/4.0/'"
    )

    def run(name, *options):
        result = enrich("export", "sample", "--library", library.path, "--format", name, *options)
        assert result.exit_code == 0, result.stderr
        return result.stdout_bytes

    return run


@pytest.mark.parametrize("name", SCHEMAS)
@given(found=st.lists(regions, max_size=4), file=texts)
def test_any_layout_is_valid_xml_of_its_schema(schemas, name, found, file):
    root = BUILDERS[name](PageRecord(PageLayout(file, 1, 1000, 1000, tuple(found))))
    schemas[name].assertValid(root)
    assert set(root.xpath("//@regionRef")) <= set(root.xpath("//@id"))


@pytest.mark.parametrize("name", SCHEMAS)
def test_a_book_is_a_valid_file_for_each_page_with_details_and_links(export, schemas, name, tmp_path):
    export(name, "--out", tmp_path / name)
    files = sorted((tmp_path / name).iterdir())

    assert len(files) == 6
    for file in files:
        schemas[name].assertValid(etree.parse(file))
    for expected in ("Oct. 7", "xii", "https://www.flickr.com/photos/", "&lt;b&gt;Château"):
        assert expected in files[0].read_text(encoding="utf-8")


def test_several_files_need_a_folder(enrich, library):
    result = enrich("export", "--library", library.path, "--format", "alto")
    assert (result.exit_code, result.stdout) == (2, "")


def test_a_spreadsheet_has_a_byte_order_mark_and_no_formula(export):
    data = export("csv")
    rows = list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline="")))

    assert data.count(b"\xef\xbb\xbf") == 1
    assert {(row["caption"], row["author"]) for row in rows} == {(f"'{AWKWARD}",) * 2}
    assert (rows[0]["page_label"], rows[0]["book_shelfmark"], rows[0]["rank"]) == ("xii", "Oct. 7", "1")


def test_a_manifest_is_valid(export, data):
    schema = json.loads((data / "services" / "schemas" / "iiif_3_0.json").read_text())
    jsonschema.validate(json.loads(export("iiif")), schema)


def test_another_library_reads_a_manifest(export):
    manifest = Manifest(**json.loads(export("iiif")))

    assert len(manifest.items) == 6
    assert [note.motivation for note in manifest.items[0].annotations[0].items][:2] == [
        "commenting",
        "linking",
    ]


def test_links_lie_on_the_books_own_canvases_in_their_units(export, library):
    canvas = Canvas("https://library.example/canvas/$0", 600, 860, "https://library.example/0.jpg")
    library.execute("UPDATE pages SET canvas = ? WHERE number = 1", [json.dumps(asdict(canvas))])
    library.execute("UPDATE illustrations SET x = 100, y = 200, width = 300, height = 400")

    first = json.loads(export("iiif"))["items"][0]

    assert (first["id"], first["width"], first["items"][0]["items"][0]["body"]["id"]) == (
        canvas.id,
        600,
        canvas.image_url,
    )
    assert {note["target"] for note in first["annotations"][0]["items"]} == {
        f"{canvas.id}#xywh=50,100,150,200"
    }


def test_a_manifest_holds_no_rejected_link_and_no_local_path(export, library):
    assert b"file:" not in export("iiif")
    library.execute("UPDATE links SET status = 'rejected'")
    assert b"linking" not in export("iiif")
