from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from enrich.library.removal import remove_book


def found(reader, words):
    return [item["id"] for item in reader.get("/api/search", query_string={"q": words}).json["items"]]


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
    assert found(reader, "tower dahlia") == []
    assert found(reader, "tower OR dahlia") == []


def test_search_follows_corrections_and_removal(site, reader):
    site.library.update("illustrations", site.tower.id, caption="A pagoda")
    site.library.update("illustrations", site.dahlia.id, deleted=1)
    site.library.update("books", site.book.id, title="Rambles")
    assert found(reader, "rambles pagoda") == [site.tower.id]
    assert found(reader, "tower") == found(reader, "dahlia") == []
    remove_book(site.library, site.book.id)
    assert site.library.value("SELECT count(*) FROM caption_words") == 0


def test_operators_are_only_text(reader):
    for words in ('"', "tower*", "NEAR(", "caption:", "a AND", "-", "\0", "'; --", "x " * 5000):
        assert reader.get("/search", query_string={"q": words}).status_code == 200


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.text())
def test_no_text_breaks_the_search(reader, words):
    assert isinstance(found(reader, words), list)
