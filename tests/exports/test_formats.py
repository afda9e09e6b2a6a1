import csv
import io
import json
from dataclasses import asdict
from itertools import groupby

import jsonschema
import pytest
from hypothesis import given
from hypothesis import strategies as st
from iiif_prezi3 import Manifest
from lxml import etree

from enrich.core.geometry import Box
from enrich.core.regions import Caption, Kind, PageLayout, Region, Word
from enrich.core.subjects import Subject
from enrich.exports import alto, page_xml
from enrich.exports.records import PageRecord
from enrich.library.page_text import store_page_text
from enrich.library.subjects import dump_subjects
from enrich.pages.model import Canvas, CanvasImage, ImageService

AWKWARD = '=HYPERLINK("x") <b>Château</b> & \x0c"Söhne"'
PALACE = Subject("Summer Palace", id="Q4132", coordinates=(40.0, 116.27), part="tower")
SCHEMAS = {"page": "pagecontent-2019-07-15.xsd", "alto": "alto-4-4.xsd"}
BUILDERS = {"page": page_xml.build, "alto": alto.build}
CANVAS = "https://library.example/canvas/$0"
TWO_IMAGES = (
    CanvasImage("https://library.example/a.jpg", ImageService("https://library.example/a", 2, 1)),
    CanvasImage(
        "https://library.example/b.jpg",
        ImageService("https://library.example/b", 3, 2),
        "0,0,50,90",
        Box(300, 0, 300, 860),
    ),
)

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


def take_from_canvas(library, *images):
    canvas = Canvas(CANVAS, 600, 860, images=images)
    library.execute("UPDATE pages SET canvas = ? WHERE number = 1", [json.dumps(asdict(canvas))])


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
    subjects = dump_subjects([PALACE, Subject(AWKWARD, individual=False)])
    library.execute("UPDATE illustrations SET subjects = ?, picture = 'view'", [subjects])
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
@given(
    found=st.lists(regions, max_size=4), file=texts, words=st.lists(st.builds(Word, texts, boxes), max_size=4)
)
def test_any_layout_is_valid_xml_of_its_schema(schemas, name, found, file, words):
    root = BUILDERS[name](PageRecord(PageLayout(file, 1, 1000, 1000, tuple(found)), words=words))
    schemas[name].assertValid(root)
    assert set(root.xpath("//@regionRef")) <= set(root.xpath("//@id"))


@pytest.mark.parametrize("name", SCHEMAS)
def test_a_book_is_a_valid_file_for_each_page_with_details_and_links(export, schemas, name, tmp_path):
    export(name, "--out", tmp_path / name)
    files = sorted((tmp_path / name).iterdir())

    assert len(files) == 6
    for file in files:
        schemas[name].assertValid(etree.parse(file))
    for expected in ("Oct. 7", "xii", PALACE.wikidata, "https://www.flickr.com/photos/", "&lt;b&gt;Château"):
        assert expected in files[0].read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "lines", "words"),
    [
        ("page", "//*[local-name()='TextLine']", "*/*/*/text()"),
        ("alto", "//*[@WIDTH][*/@CONTENT]", "*/@CONTENT"),
    ],
)
def test_a_page_s_text_is_exported_in_lines(export, library, tmp_path, name, lines, words):
    printed = [["12", "RUNNING", "HEAD"], ["The", "<tower>"], ["stands."]]
    placed = [
        Word(text, Box(90 * x, 30 * y, 80, 20))
        for y, line in enumerate(printed)
        for x, text in enumerate(line)
    ]
    page_id = library.value("SELECT id FROM pages WHERE number = 1")
    library.update("pages", page_id, regions=json.dumps([["text", [0, 25, 300, 60], 1, None]]))
    store_page_text(library, page_id, placed, [], by_ocr=True)
    export(name, "--out", tmp_path / name)

    found = etree.parse(tmp_path / name / "sample-0001.xml").xpath(lines)
    assert [line.xpath(words) for line in found] == [*printed[1:], printed[0]]
    assert found[0].getparent() is found[1].getparent() is not found[2].getparent()


def test_a_json_line_has_picture_subjects_match_and_reasons(export, library):
    library.execute("""UPDATE links SET match = 'weak', reasons = '["Same view"]'""")
    library.execute("UPDATE links SET status = 'approved' WHERE id % 2")
    line = json.loads(export("jsonl").splitlines()[0])

    assert line["picture"] == "view"
    plain = {"latin": None, "confidence": 1.0, "named_by": None, "figures": []}
    assert line["subjects"] == [
        {"name": "Summer Palace", "id": "Q4132", "is": "individual", "coordinates": [40.0, 116.27], **plain},
        {"name": AWKWARD, "id": None, "is": "kind", "coordinates": None, **plain},
    ]
    assert {(link["status"], link["match"], link["weak"], *link["reasons"]) for link in line["links"]} == {
        ("approved", "same", False, "Same view"),
        ("suggested", "weak", True, "Same view"),
    }


@pytest.mark.parametrize("name", ["csv", "iiif", "page", "alto"])
def test_every_format_tells_a_look_alike_from_the_thing_itself(export, library, tmp_path, name):
    def written(match):
        library.execute("UPDATE links SET match = ?, medium = 'photograph'", [match])
        export(name, "--out", out := tmp_path / match)
        return (out if out.is_file() else min(out.iterdir())).read_text(encoding="utf-8")

    assert "similar" not in written("same")
    assert "similar" in (alike := written("similar")) and "Today" not in alike


def test_several_files_need_a_folder(enrich, library):
    result = enrich("export", "--library", library.path, "--format", "alto")
    assert (result.exit_code, result.stdout) == (2, "")


def test_a_spreadsheet_has_a_byte_order_mark_and_no_formula(export):
    data = export("csv")
    rows = list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline="")))

    assert data.count(b"\xef\xbb\xbf") == 1
    assert {(row["caption"], row["author"]) for row in rows if row["rank"]} == {(f"'{AWKWARD}",) * 2}
    assert f"'{AWKWARD}" in {row["subject_name"] for row in rows if not row["rank"]}  # it has no link
    assert (rows[0]["page_label"], rows[0]["book_shelfmark"], rows[0]["rank"]) == ("xii", "Oct. 7", "1")


def test_a_manifest_is_valid(export, library, data):
    take_from_canvas(library, *TWO_IMAGES)
    schema = json.loads((data / "services" / "schemas" / "iiif_3_0.json").read_text())
    jsonschema.validate(json.loads(export("iiif")), schema)


def test_another_library_reads_a_manifest(export):
    manifest = Manifest(**json.loads(export("iiif")))

    notes = manifest.items[0].annotations[0].items
    assert len(manifest.items) == 6
    assert [kind for kind, _ in groupby(note.motivation for note in notes)] == [
        "commenting",
        "linking",
        "tagging",
        "commenting",
    ]


def test_a_subject_is_a_tag_that_names_its_entity(export):
    notes = json.loads(export("iiif"))["items"][0]["annotations"][0]["items"]
    name, entity = next(note["body"] for note in notes if note["motivation"] == "tagging")
    assert (name["value"], entity["source"]) == ("Summer Palace", "http://www.wikidata.org/entity/Q4132")


@pytest.mark.parametrize(
    ("terms", "rights", "statement"),
    [
        (
            "https://creativecommons.org/licenses/by/4.0/",
            "http://creativecommons.org/licenses/by/4.0/",
            "A library",
        ),
        ("https://library.example/terms", None, "A library, https://library.example/terms"),
    ],
)
def test_a_manifest_has_both_rights_and_credit(export, library, terms, rights, statement):
    library.execute("UPDATE books SET rights = ?, credit = 'A library'", [terms])
    manifest = json.loads(export("iiif"))
    assert (manifest.get("rights"), manifest["requiredStatement"]["value"]) == (rights, {"none": [statement]})


def test_a_canvas_keeps_its_images_with_their_services_regions_and_places(export, library):
    take_from_canvas(library, *TWO_IMAGES)
    left, right = json.loads(export("iiif"))["items"][0]["items"][0]["items"]

    assert (left["target"], right["target"]) == (CANVAS, f"{CANVAS}#xywh=300,0,300,860")
    assert left["body"]["service"] == [
        {
            "@id": "https://library.example/a",
            "@type": "ImageService2",
            "profile": "http://iiif.io/api/image/2/level1.json",
        }
    ]
    assert right["body"]["selector"] == {"type": "ImageApiSelector", "region": "0,0,50,90"}
    assert right["body"]["source"]["service"] == [
        {"id": "https://library.example/b", "type": "ImageService3", "profile": "level2"}
    ]


def test_links_lie_on_the_books_own_canvases_in_their_units(export, library):
    take_from_canvas(library, CanvasImage("https://library.example/0.jpg"))
    library.execute("UPDATE illustrations SET x = 100, y = 200, width = 300, height = 400")

    first = json.loads(export("iiif"))["items"][0]

    assert (first["id"], first["width"], first["items"][0]["items"][0]["body"]["id"]) == (
        CANVAS,
        600,
        "https://library.example/0.jpg",
    )
    assert {note["target"] for note in first["annotations"][0]["items"]} == {f"{CANVAS}#xywh=50,100,150,200"}


def test_a_manifest_holds_no_rejected_link_and_no_local_path(export, library):
    assert b"file:" not in export("iiif")
    library.execute("UPDATE links SET status = 'rejected'")
    assert b"linking" not in export("iiif")
