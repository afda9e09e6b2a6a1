"""Naming the pictures of a book, from wherever the book names them. Start at `choosing.name_pictures`.

`mentions` finds the text that may name each picture: on its own page and its neighbours (`passages`,
`legends`) and in the book's `lists` (`joining`). Rules propose `candidates` from those, `features` describes
them, and the trained `model` weighs them. `figures` finds each subject on its plate, and `reading` says which
pages to read.
"""

from enrich.naming.book import Book, BookPage, Picture
from enrich.naming.choosing import name_by_caption, name_pictures
from enrich.naming.model import NameModel, load_model

__all__ = ["Book", "BookPage", "NameModel", "Picture", "load_model", "name_by_caption", "name_pictures"]
