"""What is known of a book as a whole."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class BookContext:
    language: str = "eng"  # Tesseract's name for it; always an installed one
    subject: str = ""
    vocabulary: Mapping[str, int] = field(default_factory=dict)  # how often each folded word was seen
    notice: str | None = None  # one line for the user, when the book's own language is not installed
