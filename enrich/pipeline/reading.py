"""The old home of a name that has moved."""

from enrich.text.languages import refuse_unknown_language as refuse_unknown_language
