"""The default method: a small trained head on the backbone's patch tokens."""

from enrich.layout.patches.method import Patches

__all__ = ["Patches"]
