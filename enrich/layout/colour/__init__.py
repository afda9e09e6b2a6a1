"""Method `colour`: a page parted into layers of colour, so that stamps and notes come off the print."""

from enrich.layout.colour.lifting import lift_marks

__all__ = ["lift_marks"]
