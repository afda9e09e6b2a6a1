"""From a page and the regions that layout proposes to its figures, with their captions and rotations.

Start at `figures`. It first mends the proposals by their printed numbers (`splitting`). The page's lines are
then described by `features`, scored by the trained `model`, and dealt out among the figures by `assignment`.
`wording` takes off the number and the credit, and `surroundings` reads what else bears on a figure. Before
any of this, `survey` gets to know the book.
"""

from enrich.captions.figures import decide_figures, observe_style
from enrich.captions.survey import TextSample, sample_text, survey_book

__all__ = ["TextSample", "decide_figures", "observe_style", "sample_text", "survey_book"]
