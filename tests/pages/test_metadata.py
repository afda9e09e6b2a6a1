"""What METS, ALTO and an Internet Archive item's records say of a book."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from enrich.core.geometry import Box
from enrich.pages import decode_page
from tests.pages.packages import causes, folder_of, leaf, pdf, scan, series, shown, zipped
from tests.pages.pdfs import Pdf
from tests.pages.scans import find

BY = "https://creativecommons.org/licenses/by/4.0/"
MODS = f"""<mods:mods xmlns:mods="http://www.loc.gov/mods/v3">
<mods:relatedItem><mods:titleInfo><mods:title>A series</mods:title></mods:titleInfo></mods:relatedItem>
<mods:titleInfo><mods:nonSort>L'</mods:nonSort><mods:title>Église</mods:title></mods:titleInfo>
<mods:name><mods:namePart type="given">Anon</mods:namePart><mods:namePart type="family">Writer</mods:namePart>
<mods:role><mods:roleTerm>aut</mods:roleTerm></mods:role></mods:name>
<mods:name><mods:namePart>A press</mods:namePart>
<mods:role><mods:roleTerm>prt</mods:roleTerm></mods:role></mods:name>
<mods:originInfo><mods:dateIssued>[ca. 1897]</mods:dateIssued></mods:originInfo>
<mods:accessCondition xlink:href="{BY}">Free</mods:accessCondition></mods:mods>"""
DUBLIN_CORE = f"""<dc xmlns="http://purl.org/dc/elements/1.1/"><title>L'Église</title>
<creator>Writer, Anon</creator><date>1897-01</date><rights>{BY}</rights></dc>"""
ALTO = """<alto xmlns="http://www.loc.gov/standards/alto/ns-v3#"><Layout><Page WIDTH="1500" HEIGHT="2000">
<TextLine><String CONTENT="Cloî" HPOS="250" VPOS="500" WIDTH="125.0" HEIGHT="50"/>
<HYP CONTENT="-"/></TextLine>
<String CONTENT="nowhere"/></Page></Layout></alto>"""
ITEM = {"g.pdf": pdf(1, 2), "g_jp2.zip": zipped(series("g_jp2/g_{:04}.jp2", (9, 1, 2), names=(0, 1, 2)))}
META = f"""<?xml version="1.0" encoding="UTF-8"?>
<metadata><title>L'Église</title><creator>Writer, Anon</creator><date>1897-01-01</date>
<licenseurl>{BY}</licenseurl><contributor>The Library</contributor></metadata>"""
# The names say 3, 1, 2, and nothing of which small file goes with which large one.
FILES = series("big/{} p.tif", (1, 2, 3), names="bca") | series("wee/{}.jpg", (1, 2, 3), 150, names="zyx")


def mets(description=MODS, prefix=""):
    def group(use, names):
        files = (
            f'<file ID="{use}{n}"><FLocat xlink:href="{prefix}{name}"/></file>'
            for n, name in enumerate(names, 1)
        )
        return f'<fileGrp USE="{use}">{"".join(files)}</fileGrp>\n'

    pages = "".join(
        f'<div TYPE="page" ORDER="{n}" ORDERLABEL="{label}"><fptr FILEID="S{n}"/><fptr FILEID="L{n}"/>'
        f'<fptr><area FILEID="T{n}"/></fptr></div>\n'
        for n, label in ((3, " - "), (1, "iv"), (2, "5"))
    )
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<mets xmlns="http://www.loc.gov/METS/" xmlns:xlink="http://www.w3.org/1999/xlink">
<dmdSec ID="chapter"><mdWrap><xmlData><title>A chapter</title></xmlData></mdWrap></dmdSec>
<dmdSec ID="book"><mdWrap><xmlData>{description}</xmlData></mdWrap></dmdSec>
<fileSec>{group("L", (f"big/{name}%20p.tif" for name in "bca"))}
{group("S", (f"wee/{name}.jpg" for name in "zyx"))}
{group("T", ["words/first.xml"])}</fileSec>
<structMap TYPE="LOGICAL"><div DMDID="book"><div DMDID="chapter"/></div></structMap>
<structMap TYPE="PHYSICAL"><div TYPE="physSequence">{pages}</div></structMap></mets>"""


def details(contents):
    return contents.title, contents.author, contents.year, contents.rights


def words(contents):
    return [(word.text, word.box) for word in decode_page(contents.pages[0].load()).words_in_input]


@pytest.mark.parametrize("prefix", ["", "file://./", "https://library.example/id/7/", "D:\\work\\"])
@pytest.mark.parametrize("description", [MODS, DUBLIN_CORE], ids=["MODS", "Dublin Core"])
def test_mets_gives_the_order_the_labels_the_copies_and_the_title(description, prefix, tmp_path):
    contents = find(
        folder_of(tmp_path, FILES | {"7.xml": mets(description, prefix), "words/first.xml": ALTO})
    )
    assert (shown(contents), contents.problems) == ([1, 2, 3], ())
    assert [(ref.label, ref.file[-3:]) for ref in contents.pages] == [
        ("iv", "tif"),
        ("5", "tif"),
        (None, "tif"),
    ]
    assert details(contents) == ("L'Église", "Writer, Anon", "1897", BY)
    assert words(contents) == [("Cloî-", Box(100, 200, 50, 20))]


def test_each_volume_follows_its_own_mets_file(tmp_path):
    later = series("big/{} p.tif", (4, 5, 6), 150, names="bca")
    volumes = {"v1": FILES, "v2": later}
    files = {
        f"{v}/{name}": data
        for v, own in volumes.items()
        for name, data in (own | {"mets.xml": mets()}).items()
    }
    assert shown(find(folder_of(tmp_path, {"all.zip": zipped(files)}))) == [1, 2, 3, 4, 5, 6]


def test_a_page_that_mets_leaves_out_stays_unless_that_file_is_named(tmp_path):
    folder_of(tmp_path, FILES | {"mets.xml": mets(), "big/bb p.tif": scan(4, "tif")})
    assert (shown(find(tmp_path)), shown(find(tmp_path / "mets.xml"))) == ([1, 2, 3, 4], [1, 2, 3])


def test_a_page_that_mets_lists_and_the_package_lacks_is_named(tmp_path):
    files = {name: data for name, data in FILES.items() if name not in ("big/c p.tif", "wee/y.jpg")}
    contents = find(folder_of(tmp_path, files | {"mets.xml": mets()}))
    assert shown(contents) == [1, 3]
    assert causes(contents, tmp_path)[0].startswith("mets.xml: it lists 1 file that the package lacks")


def test_a_placeholder_that_every_page_points_to_does_not_make_them_one(tmp_path):
    text = re.sub(r'FILEID="S\d"', 'FILEID="S1"', mets())
    files = series("big/{} p.tif", (1, 2, 3), names="bca") | {"wee/z.jpg": scan(9), "mets.xml": text}
    assert shown(find(folder_of(tmp_path, files)))[:3] == [1, 2, 3]


def test_mets_puts_chapters_in_order(tmp_path):
    files = {"big/b p.pdf": pdf(1, 2), "big/c p.pdf": pdf(3, 4), "big/a p.pdf": pdf(5, 6)}
    contents = find(folder_of(tmp_path, files | {"mets.xml": mets().replace(".tif", ".pdf")}))
    assert shown(contents) == [1, 2, 3, 4, 5, 6]


def test_mets_reaches_no_file_outside_its_folder(tmp_path):
    folder_of(
        tmp_path, FILES | {"in/mets.xml": mets(prefix="../"), "in/other.xml": mets(prefix=f"{tmp_path}/")}
    )
    contents = find(tmp_path / "in/mets.xml", tmp_path / "in/other.xml")
    assert not contents.pages
    assert ["none of the images" in cause for cause in causes(contents, tmp_path)] == [True, True]


def test_a_broken_mets_file_is_named_and_the_pages_go_on(tmp_path):
    contents = find(folder_of(tmp_path, series("{}.jpg") | {"mets.xml": mets()[:300]}))
    assert shown(contents) == [1, 2]
    assert causes(contents, tmp_path) == ["mets.xml: its XML is wrong or cut short at line 5."]


def test_an_entity_is_not_expanded(tmp_path):
    secret = folder_of(tmp_path, {"secret.txt": "secret"}) / "secret.txt"
    meta = f'<!DOCTYPE m [<!ENTITY e SYSTEM "{secret.as_uri()}">]><metadata><title>A &e;</title></metadata>'
    title = find(folder_of(tmp_path, ITEM | {"g_meta.xml": meta})).title
    assert title.startswith("A") and "secret" not in title


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_an_item_s_records_give_its_details_and_labels_and_leave_out_the_colour_card(encoding, tmp_path):
    scandata = """<book><pageData><page leafNum="0"><addToAccessFormats>false</addToAccessFormats></page>
    <page leafNum="2"><pageNumber>17</pageNumber></page></pageData></book>"""
    files = ITEM | {"g_meta.xml": f"\r\n{META}".encode(encoding), "g_scandata.xml": scandata}
    contents = find(folder_of(tmp_path, files))
    assert (shown(contents), [ref.label for ref in contents.pages]) == ([1, 2], [None, "17"])
    assert (*details(contents), contents.credit) == ("L'Église", "Writer, Anon", "1897", BY, "The Library")


@pytest.mark.parametrize("name", ["images/0001.xml", "alto/0001.alto.xml"])
def test_an_alto_file_is_found_by_its_name(name, tmp_path):
    assert words(find(folder_of(tmp_path, series("images/{:04}.jpg") | {name: ALTO}))) == [
        ("Cloî-", Box(100, 200, 50, 20))
    ]


@pytest.mark.parametrize("alto", [ALTO[:200], ALTO.replace("1500", "3000")], ids=["broken", "other shape"])
def test_alto_that_does_not_fit_gives_no_words(alto, tmp_path):
    assert words(find(folder_of(tmp_path, {"1.jpg": scan(1), "1.xml": alto}))) == []


def test_a_pdf_that_is_passed_over_still_gives_its_words(tmp_path):
    searchable = Pdf()
    searchable.scan((300, 400), searchable.image(leaf(1)), then="BT 3 Tr /F 12 Tf 50 300 Td (Porch) Tj ET")
    contents = find(folder_of(tmp_path, {"1.png": scan(1, "png"), "1.pdf": searchable.to_bytes()}))
    ((text, box),) = words(contents)
    assert contents.pages[0].file.endswith(".png")
    assert text == "Porch" and box.iou(Box(100, 184, 56, 16)) > 0.7


PARTS = re.split(r'("[^"]*"|<[^>"]*>)', mets())
ODD = st.sampled_from(
    ['""', '"²"', '"-1"', '"../.."', '"%00"', '"S1"', '"//["', "<div>", "</div>", "<fptr/>", "&x;"]
)


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    small = series("big/{} p.tif", (1, 2, 3), 30, names="bca")
    return folder_of(tmp_path_factory.mktemp("mets"), small)


@settings(max_examples=150)
@given(
    st.dictionaries(st.integers(0, len(PARTS) - 1), ODD | st.text(max_size=4).map('"{}"'.format), max_size=4)
)
def test_any_mets_file_loses_no_page_and_ends_in_no_traceback(package, changes):
    text = "".join(changes.get(place, part) for place, part in enumerate(PARTS))
    contents = find(folder_of(package, {"mets.xml": text}))
    assert len(contents.pages) == 3
    assert all(cause.startswith("mets.xml: ") for cause in causes(contents, package))
