import pickle
import re
import subprocess
from pathlib import Path

import pytest

from enrich.captions import sample_text, survey_book
from enrich.captions.survey import missing_pack
from enrich.core.errors import OcrError, UsageError
from enrich.core.geometry import Box
from enrich.pages import decode_image
from enrich.research.composing.typesetting import Wording
from enrich.text.analysis import PageAnalysis
from enrich.text.languages import iso_code, resolve_language
from enrich.text.tesseract import installed_languages
from tests.captions.pages import needs, new_sheet, picture, read, with_text


@pytest.fixture
def changing_packs():
    installed_languages.cache_clear()
    yield
    installed_languages.cache_clear()


@pytest.fixture
def only_english(tmp_path, monkeypatch, changing_packs):
    listing = subprocess.run(["tesseract", "--list-langs"], capture_output=True, text=True, check=True)
    if not (folder := re.search(r'"(.+)"', listing.stdout)):
        pytest.skip("this Tesseract does not say where its packs are")
    (tmp_path / "eng.traineddata").symlink_to(Path(folder[1], "eng.traineddata"))
    monkeypatch.setenv("TESSDATA_PREFIX", str(tmp_path))


def context_of(page):
    sample = pickle.loads(pickle.dumps(sample_text(PageAnalysis(page.pixels))))
    return survey_book([sample], "A Book", None, None)


@pytest.mark.parametrize("code", ["en", "eng", "EN", "en-GB", "English"])
def test_a_language_may_be_named_in_several_ways(code):
    assert resolve_language(code) == "eng"


@pytest.mark.parametrize(
    ("pack", "code"), [("jpn", "ja"), ("chi_sim", "zh"), ("frk", "de"), ("ita_old", "it")]
)
def test_a_pack_has_its_language_s_code(pack, code):
    assert iso_code(pack) == code


@pytest.mark.parametrize(
    ("code", "pack"), [("ja", "jpn"), ("zh-TW", "chi_tra"), ("dut", "nld"), ("Polish", "pol")]
)
def test_any_language_leads_to_its_pack(code, pack, only_english):
    with pytest.raises(OcrError, match=f"'{pack}' is missing"):
        resolve_language(code)


@pytest.mark.parametrize("code", ["", "xx", "osd", "../eng", "eng -c x"])
def test_an_unknown_language_is_a_wrong_call(code):
    with pytest.raises(UsageError, match="There is no language"):
        resolve_language(code)


def test_a_missing_pack_gets_the_command_that_installs_it(only_english):
    with pytest.raises(OcrError, match=r"'ita' is missing\. Install it: .*tesseract"):
        resolve_language("it")


def test_a_missing_tesseract_gets_the_command_that_installs_it(monkeypatch, tmp_path, changing_packs):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(OcrError, match=r"not installed\. Without it, Fraktur.* Install it: .*esseract"):
        resolve_language("en")


@needs("eng", "ita", "fra", "deu", "spa")
@pytest.mark.parametrize(
    ("code", "language", "caption"),
    [
        ("en", "eng", "The old bridge"),
        ("it", "ita", "La porta della città"),
        ("fr", "fra", "Le château et l'église"),
        ("de", "deu", "Die Säulen der großen Brücke"),
        ("es", "spa", "El pórtico de Logroño"),
    ],
)
def test_one_page_tells_the_language_and_its_caption_keeps_its_accents(code, language, caption):
    sheet = new_sheet()
    sheet.figure(picture(), Box(150, 400, 700, 400), Wording(caption, scale=1))
    page = with_text(sheet, code)
    context = context_of(page)
    assert (context.language, missing_pack(context.language)) == (language, None)
    assert len(context.vocabulary) > 20
    assert read(page, context.language)[0].caption.text.replace("’", "'") == caption


@needs("frk")
def test_real_fraktur_is_told_from_roman_type(data):
    for book, language in (("*1858__*", "frk"), ("beck_eisen01*", "deu")):
        paths = sorted((data / "pages/dta/images").glob(book))[:2]
        samples = [
            sample_text(PageAnalysis(decode_image(path.read_bytes(), path.name, 2400))) for path in paths
        ]
        assert survey_book(samples, None).language == language


@needs("eng")
def test_a_language_whose_pack_is_missing_is_named_and_kept(only_english):
    context = context_of(with_text(new_sheet(), "fr"))
    assert context.language == "fra"
    assert re.fullmatch(
        r"The book is taken to be in French.*'fra'.*Install it: .*", missing_pack(context.language)
    )


@needs("ita")
def test_a_book_of_plates_takes_its_language_from_its_captions():
    sheet = new_sheet()
    sheet.figure(
        picture(), sheet.frame, Wording("Il portale della chiesa di San Zeno, con le statue dei leoni")
    )
    assert context_of(sheet.finish()).language == "ita"


def test_a_blank_book_is_taken_for_english():
    assert context_of(new_sheet().finish()).language == "eng"


def test_what_many_pages_have_in_their_margins_is_furniture_but_a_plate_s_number_is_not():
    def sample(number, own):
        sheet = new_sheet()
        sheet.heading(f"Plate {number}. View", 40)
        sheet.heading(own, 1220)
        return sample_text(PageAnalysis(sheet.finish().pixels))

    samples = [
        sample("XI", "Town Library, 12"),
        sample("XII", "Town Library, 13"),
        sample("XIII", "The quay"),
    ]
    assert survey_book(samples, None).furniture == {"townlibrary"}
