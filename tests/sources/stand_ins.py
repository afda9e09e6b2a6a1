"""Each service's replies in their real shape, and sources that ask a loopback server for them."""

import io

from PIL import Image

from benchmarks.loopback import Answer, json_answer
from enrich.settings import Settings
from enrich.sources import open_sources
from enrich.sources.http import ADDRESS_SETTINGS

KEY = "k3yNotToLeak"
WEB_SOURCES = ("commons", "wikidata", "openverse", "europeana", "searxng")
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


def entity(category="Abbey", **claims):
    claims = {"P373": category, **claims}
    return {"claims": {name: [{"mainsnak": {"datavalue": {"value": v}}}] for name, v in claims.items() if v}}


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
    if asked["action"] == "wbsearchentities":
        return {"search": [{"id": "Q7"}], "success": 1}
    if asked["action"] == "wbgetentities":
        return {"entities": {"Q7": entity()}}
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


REPLIES = dict(zip(WEB_SOURCES, (_mediawiki, _mediawiki, _openverse, _europeana, _searxng), strict=True))
