"""A page and its regions in; each illustration's caption, number and credit out. Start at `reading`.

The lines of a `page` are described by `features`, scored by the trained `model`, and dealt out among the
figures by `assignment`. `wording` takes off the number and the credit. `survey` first gets to know the book,
and `habit` how it sets its captions. `parting` mends the figures by their captions' numbers.
"""

from enrich.captions.reading import CaptionReader
from enrich.captions.survey import SAMPLE_PAGES, TextSample, sample_text, survey_book
from enrich.core.book_context import BookContext
from enrich.text.languages import resolve_language as resolve_language
from enrich.text.tesseract import installed_languages as installed_languages

__all__ = ["SAMPLE_PAGES", "BookContext", "CaptionReader", "TextSample", "sample_text", "survey_book"]
