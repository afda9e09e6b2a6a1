import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from enrich.core.geometry import Box
from enrich.core.regions import Word
from enrich.core.subjects import Subject
from enrich.library.page_text import store_page_text
from enrich.library.pages import book_pages
from enrich.library.removal import remove_book
from enrich.library.subjects import dump_subjects
from web.likeness import Likeness


@pytest.fixture(autouse=True)
def _words_only(site, monkeypatch):
    """What pictures show is searched in test_search_by_meaning.py."""
    monkeypatch.setattr(Likeness, "showing", lambda *_: [])
    site.library.execute("UPDATE illustrations SET subjects = '[]'")
    site.library.execute("DELETE FROM page_texts")


def search(reader, words, **arguments):
    return reader.get("/api/search", query_string={"q": words, **arguments}).json


def found(reader, words):
    return [item["id"] for item in search(reader, words)["items"]]


def print_text(site, illustration, text):
    words = [Word(word, Box(100 * place, 60, 90, 30)) for place, word in enumerate(text.split())]
    store_page_text(site.library, illustration.page_id, words, [])


def test_search_is_blind_to_case_accents_and_old_letters(site, reader):
    cases = {
        "ÉGLISE DE L’ÎLE": ["eglise", "Église ile", "e\u0301glise", "l'île"],
        "Die Schloßſtraße": ["SCHLOSSSTRASSE", "schloßstraße"],
        "LE CHŒUR": ["choeur", "Chœur"],
        "İstanbul, Łódź": ["istanbul", "İSTANBUL", "lodz"],
        "Собор": ["СОБОР"],
        "The cloisters": ["cloister", "cloist", "sketches cloisters"],
    }
    for caption, searches in cases.items():
        site.library.update("illustrations", site.dahlia.id, caption=caption)
        assert {words: found(reader, words) for words in searches} == {
            words: [site.dahlia.id] for words in searches
        }


def test_a_caption_must_have_all_the_words(site, reader):
    assert found(reader, "palace tower") == [site.tower.id]
    assert found(reader, "a tower") == [site.tower.id]
    assert found(reader, "tower dahlia") == []
    assert found(reader, "tower OR dahlia") == []


def test_search_follows_corrections_and_removal(site, reader):
    site.library.update("illustrations", site.tower.id, caption="A pagoda")
    site.library.update("illustrations", site.dahlia.id, deleted=1)
    site.library.update("books", site.book.id, title="Rambles")
    assert found(reader, "rambles pagoda") == [site.tower.id]
    assert found(reader, "tower") == found(reader, "dahlia") == []
    print_text(site, site.tower, "A pagoda")
    site.library.update("illustrations", site.tower.id, subjects=dump_subjects([Subject("Pagoda")]))
    remove_book(site.library, site.book.id)
    for index in ("caption_words", "subject_words", "page_terms"):
        assert site.library.value(f"SELECT count(*) FROM {index}") == 0


def test_subjects_are_found_by_any_of_their_names_after_the_captions(site, reader):
    eagle = Subject(
        "Steinadler", latin="Aquila chrysaëtos", label="golden eagle", qualifiers=("Großglockner",)
    )
    site.library.update("illustrations", site.tower.id, subjects=dump_subjects([eagle]))
    site.library.update("illustrations", site.photographer.id, caption="Eagles")
    for words in ("steinadler", "aquila chrysaetos", "the golden eagles", "grossglockner"):
        assert found(reader, words) == [site.tower.id]
    batches = [search(reader, "eagle", per_page=1, page=number) for number in (1, 2)]
    assert [(hit["id"], hit["found_by"]) for batch in batches for hit in batch["items"]] == [
        (site.photographer.id, "caption"),
        (site.tower.id, "subject"),
    ]
    assert [bool(batch["next"]) for batch in batches] == [True, False]
    assert reader.open("/search?q=eagle").all("//ul[@class='chips']//a/@href") == [f"/subjects/{eagle.key}"]


@pytest.mark.parametrize(
    ("language", "text", "words", "marked"),
    [
        ("eng", "under the arches, where Becket's shrine stood", "the arch becket", [2, 4]),
        ("eng", "the Arch- bishop of York", "archbishops", [1, 2]),
        ("ita", "le torri dell'abbazia", "torre abbazie", [1, 2]),
        ("frk", "die Thürme des Schloſſes", "schloß", [3]),
        ("lat", "ecclesia Sanctæ Mariæ", "MARIAE", [2]),
        ("eng", "a ship in tow", "tower", None),  # though German would stem it so
        ("eng", "under the arches", "arches becket", None),
    ],
)
def test_the_text_is_searched_in_its_book_s_language(site, reader, language, text, words, marked):
    site.library.update("books", site.book.id, language=language)
    print_text(site, site.dahlia, text)
    marks = [[box[0] // 100 for box in page["marks"]] for page in search(reader, words)["pages"]]
    assert marks == ([marked] if marked else [])


def test_a_passage_leads_to_its_page_with_the_words_marked_and_markup_as_text(site, reader):
    print_text(site, site.dahlia, "so <script>Becket</script> fell <i>here- abouts")
    results = reader.open("/search?q=becket")
    page = reader.open(results.all("//ul[@class='passages']//a/@href")[0])
    for each in (results, page):
        assert "so <script>Becket</script> fell <i>hereabouts" in each.text
        assert each.all("//mark/text()") == ["<script>Becket</script>"]
    [mark] = page.all("//*[@class='found']/rect")
    assert Box(100, 60, 90, 30).iou(Box(*(int(mark.get(side)) for side in Box._fields))) > 0.6


def test_a_draft_s_text_is_found_by_curators_only(site, reader, curator):
    print_text(site, site.dahlia, "Becket")
    site.library.update("books", site.book.id, published=0)
    assert search(curator, "becket")["pages"] == []
    assert [len(each.open("/search?q=becket").all("//mark")) for each in (reader, curator)] == [0, 1]


@pytest.mark.parametrize("words", ["monk's infirmary", "Monks’ infirmary", "Fig. 31", "figure 31"])
def test_a_possessive_and_a_figure_s_number_find_their_picture(site, reader, words):
    site.library.update(
        "illustrations", site.tower.id, caption="THE MONKS' INFIRMARY", figure_number="Fig. 31"
    )
    site.library.update("illustrations", site.dahlia.id, caption="A fig of 31 ounces")
    assert found(reader, words) == [site.tower.id]


def test_a_title_finds_its_book(site, reader):
    assert [book["name"] for book in search(reader, site.book.title)["books"]] == ["sample"]
    assert reader.open(f"/search?q={site.book.title}").all("//ul[@class='titles']//a/@href") == [
        "/books/sample"
    ]


def test_a_page_names_the_words_that_it_marks_and_search_the_text_that_it_lacks(site, reader):
    assert f"Not all the text of {site.book.title} has been read" in reader.open("/search?q=yew").text
    for page in book_pages(site.library, site.book.id):
        store_page_text(site.library, page.id, [Word("yews,", Box(0, 0, 90, 30))], [])
    assert "Not all the text" not in reader.open("/search?q=yew").text
    assert "Marked on the page: “yews”." in reader.open(f"/pages/{site.tower.page_id}?q=die yew").text


def test_operators_are_only_text(reader):
    for words in ('"', "tower*", "NEAR(", "caption:", "a AND", "-", "\0", "'; --", "x " * 5000):
        assert reader.get("/search", query_string={"q": words}).status_code == 200


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.text())
def test_no_text_breaks_the_search(reader, words):
    assert isinstance(found(reader, words), list)
