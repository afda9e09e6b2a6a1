"""Check that an installed Enrich has its weights, and that its site has templates and static files."""

import re
import sys
from urllib.parse import urljoin

import requests
from requests.adapters import HTTPAdapter, Retry

from enrich.layout import METHODS, load_method
from index.rankers import RANKERS, load_ranker


def main(site: str) -> None:
    for method in METHODS:
        load_method(method)
    for ranker in RANKERS:
        load_ranker(ranker)
    session = requests.Session()
    session.trust_env = False
    session.mount(
        site, HTTPAdapter(max_retries=Retry(connect=10, backoff_factor=0.2))
    )  # it is still starting
    book = session.get(f"{site}/books/sample", timeout=30)
    book.raise_for_status()
    files = set(re.findall(r'(?:src|href)="(/static/[^"]+)"', book.text))
    if not files:
        sys.exit("The book's page names no static file.")
    for file in files:
        session.get(urljoin(site, file), timeout=30).raise_for_status()
    print(f"The installed Enrich has its weights, templates and {len(files)} static files.")


if __name__ == "__main__":
    main(sys.argv[1])
