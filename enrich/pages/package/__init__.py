"""A folder or an archive → each of its pages once, from its best copy, and what it says of the book.

Start with `reading.py`, which joins the steps. `archives` lists what is packed, and `inventory` opens the
files. `internet_archive`, `bagit`, `epub` and `mets` know what a package means by them. Where nothing says
so, `copies` finds the pages that are there twice, by their `names` and their pixels.
"""
