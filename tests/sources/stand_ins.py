"""Each service's replies in their real shape, and sources that ask a loopback server for them."""

import io

from PIL import Image

from benchmarks.loopback import Answer, json_answer
from enrich.core.http.client import ADDRESS_SETTINGS
from enrich.core.settings import Settings
from enrich.sources import open_sources
from enrich.sources.gathering import Gathering
from enrich.sources.model import Request

KEY = "k3yNotToLeak"
WEB_SOURCES = ("commons", "openverse", "europeana", "searxng")
BY_SA = "https://creativecommons.org/licenses/by-sa/4.0/"
BY_NC = "https://creativecommons.org/licenses/by-nc/4.0/"


def picture(kind="JPEG", size=(8, 6), mode="RGB", **options):
    file = io.BytesIO()
    Image.new(mode, size).save(file, kind, **options)
    return file.getvalue()


def settings_for(server, **changes):
    addresses = dict.fromkeys(ADDRESS_SETTINGS, f"{server.origin}/api")
    return Settings(**{"contact": "desk@library.example", **addresses, **changes})


def open_at(server, name, cache_dir=None, **changes):
    spec = f"searxng:{server.origin}" if name == "searxng" else name
    return open_sources([spec], settings_for(server, **changes), cache_dir)[0]


def open_wikimedia(server, cache_dir=None, **changes):
    """The default sources, `commons` and `wikidata`."""
    return open_sources([], Settings(**{**server.settings, **changes}), cache_dir)


def search(source, request, limit=None):
    """All that a source finds for a request, or for plain words."""
    request = Request((request,)) if isinstance(request, str) else request
    return Gathering(source.plan(request, limit)).finish()


def titles(candidates):
    return [candidate.title for candidate in candidates]


def service(name, total):
    """Answers as the service would if it held `total` images, of which the odd ones are non-commercial."""

    def answer(request):
        if request.path.startswith("/image/"):
            return Answer(picture())
        origin = f"http://{request.headers['Host']}"
        images = [
            (f"View {n}", f"{origin}/image/{n}", f"{origin}/page/{n}", BY_NC if n % 2 else BY_SA)
            for n in range(total)
        ]
        return json_answer(REPLIES[name](request.parameters, images))

    return answer


def _mediawiki(asked, images):
    start, size = int(asked.get("gsroffset", 0)), int(asked.get("gsrlimit", 0))
    pages = [
        {
            "pageid": rank + 1,
            "index": rank + 1,
            "title": f"File:{title}.jpg",
            "imageinfo": [
                {
                    "thumburl": url,
                    "descriptionurl": page,
                    "extmetadata": {"Artist": {"value": "<b>Archive</b>"}, "LicenseUrl": {"value": licence}},
                }
            ],
        }
        for rank, (title, url, page, licence) in enumerate(images[start : start + size], start)
    ]
    more = {"continue": {"gsroffset": start + size}} if pages and start + size < len(images) else {}
    return {"batchcomplete": True, **more, **({"query": {"pages": pages[::-1]}} if pages else {})}


def _openverse(asked, images):
    page, size = int(asked["page"]), int(asked["page_size"])
    results = [
        {
            "title": title,
            "url": url,
            "foreign_landing_url": page,
            "license_url": licence,
            "creator": "Archive",
        }
        for title, url, page, licence in images[(page - 1) * size : page * size]
    ]
    return {"page_count": -(-len(images) // size), "results": results}


def _europeana(asked, images):
    start, size = int(asked["cursor"].strip("*+/=") or 0), int(asked["rows"])
    items = [
        {
            "title": [title],
            "edmPreview": [url],
            "guid": f"{page}?utm_campaign={KEY}",
            "rights": [licence],
            "dcCreator": ["Archive"],
        }
        for title, url, page, licence in images[start : start + size]
    ]
    more = {"nextCursor": f"+/{start + size}="} if start + size < len(images) else {}
    return {"apikey": KEY, "success": True, **more, **({"items": items} if items else {})}


def _searxng(asked, images):
    start = (int(asked["pageno"]) - 1) * 35
    results = [
        {"title": title, "img_src": url, "url": page, "author": "Archive"}
        for title, url, page, _ in images[start : start + 35]
    ]
    return {"results": results, "unresponsive_engines": []}


def _inaturalist(asked, images):
    if "q" in asked:
        eagle = {"id": 5074, "name": "Aquila chrysaetos", "preferred_common_name": "Golden Eagle"}
        return {"results": [{"id": 5073, "name": "Aquila", "preferred_common_name": "True Eagles"}, eagle]}
    page, size = int(asked["page"]), int(asked["per_page"])
    results = [
        {
            "uri": page_url,
            "quality_grade": "research",
            "observed_on": "2023-03-23",
            "location": "57.1,-3.7",
            "taxon": {"id": 5074, "name": "Aquila chrysaetos", "preferred_common_name": "Golden Eagle"},
            "user": {"login": "observer", "name": ""},
            "photos": [
                {"url": f"{url}/0/square.jpg", "license_code": None},
                {
                    "url": f"{url}/square.jpg",
                    "license_code": f"cc-{licence.split('/')[4]}",
                    "attribution": "(c) Archive, some rights reserved",
                },
            ],
        }
        for _, url, page_url, licence in images[(page - 1) * size : page * size]
    ]
    return {"total_results": len(images), "results": results}


REPLIES = {
    "commons": _mediawiki,
    "openverse": _openverse,
    "europeana": _europeana,
    "searxng": _searxng,
    "inaturalist": _inaturalist,
}
