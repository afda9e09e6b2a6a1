"""What is known about a photograph."""

from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class Description:
    title: str = ""
    author: str = ""
    licence: str = ""
    licence_url: str = ""
    page_url: str = ""
    keywords: str = ""  # further words to find it by

    def completed_by(self, other: "Description") -> Self:
        """Fill the gaps from `other`. A licence's name and address stay a pair, and all words count."""
        terms = self if self.licence or self.licence_url else other
        return type(self)(
            title=self.title or other.title,
            author=self.author or other.author,
            licence=terms.licence,
            licence_url=terms.licence_url,
            page_url=self.page_url or other.page_url,
            keywords=f"{self.keywords} {other.title} {other.keywords}".strip(),
        )
