import pytest
from PIL import ExifTags, Image, PngImagePlugin

from enrich.core.errors import SourceDownError, UnusableImageError
from enrich.core.settings import Settings
from enrich.sources import folder as folder_source
from enrich.sources import open_sources
from enrich.sources.model import Candidate, Collection, Query
from tests.sources.stand_ins import BY_SA, picture

CSV = 'file,title,author,licence\nnave/été.jpg,"Nef, côté sud",Musée,CC BY 4.0\n'
XMP = f"""<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:cc="http://creativecommons.org/ns#">
<dc:title><rdf:Alt><rdf:li xml:lang="x-default">Cloître</rdf:li></rdf:Alt></dc:title>
<dc:creator><rdf:Seq><rdf:li>Musée</rdf:li></rdf:Seq></dc:creator><dc:rights>Photo: Musée</dc:rights>
<cc:license rdf:resource="{BY_SA}"/></rdf:Description></rdf:RDF></x:xmpmeta>"""


@pytest.fixture
def folder(tmp_path):
    """Writes files, which are plain photographs unless their bytes are given, and opens the folder."""

    def write_and_open(*names, files=None, **settings):
        for name, content in (dict.fromkeys(names, picture()) | (files or {})).items():
            path = tmp_path / "photos" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        specs, library = [f"folder:{tmp_path / 'photos'}"], tmp_path / "photos" / "library"
        return open_sources(specs, Settings(**settings), library / "cache", library=library)[0]

    return write_and_open


def titles(source, text, subject="", language="en"):
    return [candidate.title for candidate in source.search(Query(text, language, subject), 10)]


def with_exif(**tags):
    exif = Image.Exif()
    exif.update({ExifTags.Base[name]: value for name, value in tags.items()})
    return picture(exif=exif)


def with_iptc(records):
    block = b"".join(b"\x1c\x02" + bytes([key, 0, len(text)]) + text for key, text in records.items())
    segment = b"Photoshop 3.0\x008BIM\x04\x04\0\0" + len(block).to_bytes(4) + block + b"\0"
    return b"\xff\xd8\xff\xed" + (len(segment) + 2).to_bytes(2) + segment + picture()[2:]


def with_png_text(**texts):
    chunks = PngImagePlugin.PngInfo()
    for key, text in texts.items():
        chunks.add_text(key, text)
    return picture("PNG", pnginfo=chunks)


@pytest.mark.parametrize(
    ("name", "text", "language"),
    [
        ("Façade.jpg", "FACADE", "fr"),
        ("porches/1.jpg", "porch", "en"),
        ("gallery.jpg", "galleries", "en"),
        ("flying_buttress.jpg", "the buttresses of the choir", "en"),
        ("NorthAisle02.jpg", "aisles", "en"),
        ("capitello.jpg", "capitelli", "it"),
        ("Kirchen.jpg", "Kirche", "de"),
        ("chapiteau.jpg", "chapiteaux", "fr"),
        ("храм.jpg", "Храм", "ru"),
    ],
)
def test_a_photograph_is_found_by_its_name_or_folder(folder, tmp_path, name, text, language):
    [found] = folder(name, "top of the tower.jpg").search(Query(text, language), 10)
    assert found.url == (tmp_path / "photos" / name).as_uri()


def test_the_subject_does_not_drown_the_captions_words(folder):
    source = folder("San Marco Venezia.jpg", "capitelli.jpg", "capitelli San Marco.jpg", "gondola.jpg")
    found = titles(source, "capitelli atrio san marco venezia", "San Marco a Venezia")
    assert found == ["capitelli San Marco", "capitelli", "San Marco Venezia"]


def test_everything_is_listed_and_only_that_can_be_read(folder, tmp_path):
    source = folder("a.jpg", "vault/017.JPG", files={"notes.txt": b"x", "._a.jpg": b"x"})
    assert isinstance(source, Collection)
    assert [candidate.title for candidate in source.everything()] == ["a", "vault 017"]
    assert source.download(source.everything()[0]) == picture()
    assert source.check() == "2 photographs, 0 with a licence"
    with pytest.raises(UnusableImageError):
        source.download(Candidate((tmp_path / "photos/notes.txt").as_uri(), "folder"))


def test_an_empty_folder_is_a_failure_rather_than_no_results(folder):
    with pytest.raises(SourceDownError, match="no photograph"):
        titles(folder(files={"notes.txt": b""}), "nave")


def test_a_library_inside_the_folder_is_not_its_own_source(folder):
    source = folder("a.jpg", "library/images/b.jpg")
    assert [candidate.title for candidate in source.everything()] == ["a"]


def test_only_new_and_changed_files_are_opened_again(folder, monkeypatch):
    before = folder("a.jpg", "b.jpg").everything()
    opened, read = [], folder_source.read_embedded
    monkeypatch.setattr(folder_source, "read_embedded", lambda path: opened.append(path.name) or read(path))
    after = folder("c.jpg", files={"b.jpg": with_exif(Artist="Archive")}).everything()
    assert opened == ["b.jpg", "c.jpg"]
    assert after[0] == before[0]
    assert after[1].revision != before[1].revision and after[1].author == "Archive"


@pytest.mark.parametrize(
    "content",
    [
        picture(xmp=XMP.encode()),
        with_exif(
            ImageDescription="Cloître".encode(), Artist="Musée".encode("cp1252"), Copyright="CC BY-SA 4.0"
        ),
        with_exif(
            ImageDescription="OLYMPUS DIGITAL CAMERA",
            XPTitle="Cloître\0".encode("utf-16-le"),
            XPAuthor="Musée\0".encode("utf-16-le"),
            Copyright=BY_SA,
        ),
        with_iptc({5: "Cloître".encode(), 80: "Musée".encode(), 116: b"CC BY-SA 4.0"}),
        with_png_text(Title="Cloître", Author="Musée", Copyright="CC BY-SA 4.0"),
    ],
    ids=["xmp", "exif", "windows", "iptc", "png"],
)
def test_embedded_metadata_is_read_and_searched(folder, content):
    [found] = folder(files={"1.jpg": content}).search(Query("cloitre"), 5)
    assert (found.title, found.author, found.licence) == ("Cloître", "Musée", "CC BY-SA 4.0")


def test_damaged_files_and_metadata_do_not_stop_the_scan(folder):
    files = {"a.jpg": b"", "b.jpg": picture(xmp=b"<<"), "c.jpg": picture(exif=b"Exif\0\0junk")}
    assert [candidate.title for candidate in folder(files=files).everything()] == ["a", "b", "c"]


@pytest.mark.parametrize(
    "content",
    [
        CSV.encode(),
        CSV.replace("\n", "\r\n").encode("utf-8-sig"),
        CSV.replace("\n", "\r").encode("cp1252"),
        'File name\tTitle\tCreator\tLicense\r\nnave\\été.jpg\t"Nef, côté sud"\tMusée\tCC BY 4.0'.encode(
            "utf-16"
        ),
        "sep=;\nPhotos;;;\n;;;\nLizenz;Datei;Titel;Autor;\n"
        "CC BY 4.0;ÉTÉ.JPG;Nef, côté sud;Musée;\n;;;".encode(),
        CSV.replace("nave/été.jpg", "D:\\Photos\\nave\\e\u0301te\u0301.jpg").encode(),
        CSV.replace("nave/été.jpg,", '"=""été""", ').replace("Nef, ", "Nef,\n").encode(),
    ],
)
def test_the_csv_is_read_as_spreadsheets_save_it(folder, content, caplog):
    [found] = folder("nave/été.jpg", "b.jpg", files={"Credits.CSV": content}).search(Query("cote"), 5)
    assert (found.title, found.author, found.licence) == ("Nef, côté sud", "Musée", "CC BY 4.0")
    assert not caplog.messages


def test_the_csv_overrides_the_file_and_gives_only_web_links(folder):
    csv = b"file,licence,page_url\n1.jpg,In copyright,javascript:alert(1)"
    [found] = folder(files={"1.jpg": picture(xmp=XMP.encode()), "list.csv": csv}).everything()
    assert (found.author, found.licence, found.licence_url, found.page_url) == (
        "Musée",
        "In copyright",
        None,
        None,
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"name,size\n1.jpg,5", "no row has the heading file"),
        (b'file,title\na/1.jpg,"Nave\nb/1.jpg,Crypt', "quotation mark on line 2"),
        (b"file,title\n1.jpg,Nave", "such as '1.jpg' on line 2"),
        (b"file,title\nc/1.jpg,Nave", "such as 'c/1.jpg' on line 2"),
    ],
)
def test_a_csv_that_cannot_be_trusted_is_reported_and_credits_nothing(folder, caplog, content, message):
    source = folder("a/1.jpg", "b/1.jpg", files={"list.csv": content})
    assert [candidate.title for candidate in source.everything()] == ["a 1", "b 1"]
    [warning] = source.problems() + caplog.messages
    assert "list.csv" in warning and message in warning


def test_a_column_of_addresses_goes_before_one_of_page_numbers(folder):
    csv = b"file,page,url\n1.jpg,17,https://library.example/1"
    [found] = folder("1.jpg", files={"list.csv": csv}).everything()
    assert found.page_url == "https://library.example/1"


def test_the_licences_setting_filters_a_folder(folder):
    source = folder("nave/été.jpg", "nave/b.jpg", files={"list.csv": CSV.encode()}, licences=("cc-by",))
    assert titles(source, "nave") == [c.title for c in source.everything()] == ["Nef, côté sud"]
