"""The grammar of captions: some words and their book go in, and the subjects that they may name come out.

It proposes; `enrich.naming` decides. Start with `identification.interpret`. `clauses` and `phrases` take the
words apart, and `parsing` says what they name. Nothing needs a network. All words of a language are in
`words/`.
"""

from enrich.subjects.books import BookFacts, site_of
from enrich.subjects.identification import identify, name_subject
from enrich.subjects.queries import queries_for

__all__ = ["BookFacts", "identify", "name_subject", "queries_for", "site_of"]
