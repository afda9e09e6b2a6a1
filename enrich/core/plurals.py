"""Counts and lengths of time in words, for messages and pages alike."""


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def in_words(seconds: float) -> str:
    """Return a length of time as one would say it: "about 5 minutes"."""
    minutes = round(seconds / 60)
    if minutes < 90:
        return f"about {counted(minutes, 'minute')}" if minutes else "under a minute"
    return f"about {counted(round(minutes / 60), 'hour')}"
