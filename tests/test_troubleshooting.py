import re
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_every_message_that_the_manual_quotes_is_one_that_enrich_gives():
    sources = (path for package in ("enrich", "index", "web") for path in (ROOT / package).rglob("*.py"))
    code = re.sub(r'"\s+f?"', "", "".join(path.read_text(encoding="utf-8") for path in sources))
    quoted = re.findall(
        r"^\| `(.+?)` \|", (ROOT / "docs/troubleshooting.md").read_text(encoding="utf-8"), re.M
    )
    assert quoted and [message for message in quoted if message not in code] == []
