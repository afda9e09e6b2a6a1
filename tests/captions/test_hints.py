from enrich.captions.surroundings import with_citations
from enrich.core.geometry import Box
from enrich.research.composing.typesetting import Wording
from enrich.text.analysis import PageAnalysis
from tests.captions.pages import needs, new_sheet, picture, read

CITING = "The ring of St. Hugh, shown in Fig. 13, was found at Lincoln."


@needs("eng")
def test_a_bare_number_gets_the_sentence_that_cites_it():
    sheet = new_sheet()
    sheet.figure(picture(), Box(300, 140, 400, 340), Wording("", "Fig. 13"))
    sheet.text([f"A plain hoop is drawn in Fig. 130. {CITING} It is of gold."], Box(100, 560, 800, 300))
    page = sheet.finish()
    (figure,) = with_citations(PageAnalysis(page.pixels), read(page))
    assert figure.mention == CITING
