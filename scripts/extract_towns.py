"""Make enrich/matching/towns.txt.gz from GeoNames' cities15000.txt (Debian: libtimezonemap-data).

Usage: python scripts/extract_towns.py /usr/share/libtimezonemap/ui/cities15000.txt
"""

import gzip
import sys
from pathlib import Path

from enrich.matching.titles import TOWNS_FILE, town_key
from enrich.text.words import fold, words_of

CREDIT = "# A line for each town, with its names. From GeoNames (geonames.org), under CC BY 4.0."
LARGE = 100_000  # people. Smaller towns are kept only in Europe, which most old guide books are about
SHORTEST = 3  # letters


def main(path: Path) -> None:
    lines = [CREDIT]
    for row in path.read_text(encoding="utf-8").splitlines():
        fields = row.split("\t")
        if int(fields[14]) >= LARGE or fields[17].startswith("Europe/"):
            # Names in lower case are transliterations, and those in capitals are the codes of airports.
            others = (name for name in fields[3].split(",") if name[:1].isupper() and not name.isupper())
            keys = (town_key(list(map(fold, words_of(name)))) for name in (fields[1], fields[2], *others))
            lines.append(",".join(dict.fromkeys(k for k in keys if k.isascii() and len(k) >= SHORTEST)))
    TOWNS_FILE.write_bytes(gzip.compress("\n".join(filter(None, lines)).encode(), mtime=0))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
