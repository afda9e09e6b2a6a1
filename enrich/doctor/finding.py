"""What a check saw."""

from dataclasses import dataclass
from enum import StrEnum


class Health(StrEnum):
    OK = "ok"
    NOTE = "note"  # Enrich works, but could do more
    REPAIRED = "repaired"
    FAULT = "FAULT"


@dataclass(frozen=True)
class Finding:
    health: Health
    part: str
    message: str
