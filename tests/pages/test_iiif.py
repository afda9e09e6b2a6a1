import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from benchmarks.loopback import Answer, LoopbackServer, json_answer
from enrich.core.errors import InputError
from enrich.core.geometry import Box
from enrich.core.http import client
from enrich.pages import decode_page
from enrich.pages.faults import UnreadableError
from enrich.pages.iiif.manifest import read_manifest
from enrich.pages.iiif.service import image_urls, tile_requests
from enrich.pages.model import CanvasImage, ImageService, Record
from tests.pages.encodings import encoded
from tests.pages.packages import leaf
from tests.pages.scans import difference, find, read, swatch, tones

SITE = "https://library.example"
# Canvases, the title's start, and the end of the first page's address. These are parsed, never loaded.
REAL_MANIFESTS = {
    "v2-e-rara": (100, "Euclides Reformatus", "/i3f/v20/14575306/full/full/0/default.jpg"),
    "v2-gallica-atlas": (5, "Atlas du plan", "/f70/full/full/0/native.jpg"),
    "v2-gallica-book": (40, "De Historia stirpium", "/f1/full/full/0/native.jpg"),
    "v2-heidelberg": (51, "(Tafelband 1)", "tafeln1%3A00_A.jpg/full/full/0/default.jpg"),
    "v2-internet-archive": (208, "A monograph", "$0/full/full/0/default.jpg"),
    "v2-internet-archive-wrong-context": (265, "The principle", "$1/full/full/0/default.jpg"),
    "v2-loc-atlas": (69, "Sanborn", "-ind1/full/full/0/default.jpg"),
    "v2-loc-newspaper": (8, "The Cordele", ":0129/full/full/0/default.jpg"),
    "v2-mdz": (340, "Strabo de situ orbis", "_00001/full/full/0/default.jpg"),
    "v3-internet-archive": (204, "The master highway", ".jp2/full/max/0/default.jpg"),
    "v3-polona": (59, "[Liber introductorius]", ".tif/full/full/0/default.jpg"),
    "v3-wellcome": (36, "Wunder der Vererbung", "_0001.JP2/full/full/0/default.jpg"),
    "extra/cookbook-0022-linking-with-a-hotspot": (2, "Picture of", "/full/max/0/default.jpg"),
    "extra/cookbook-0258-tagging-external-resource": (1, "Picture of", "/full/max/0/default.jpg"),
}


def version_2(*images, **fields):
    canvases = [
        {"@id": f"{SITE}/c{n}", "width": 30, "height": 40, "images": [{"resource": image}] if image else []}
        for n, image in enumerate(images, 1)
    ]
    return {"sequences": [{"canvases": canvases}], **fields}


def version_3(*images, **fields):
    canvases = [
        {"id": f"{SITE}/c{n}", "items": [{"items": [{"body": image}]}]} for n, image in enumerate(images, 1)
    ]
    return {"items": canvases, **fields}


def parsed(document):
    return read_manifest(json.dumps(document).encode(), "manifest.json")


@pytest.fixture
def server(monkeypatch):
    """Serves what a test puts in `server.files`."""
    monkeypatch.setenv("no_proxy", "*")

    def answer(request):
        found = server.files.get(request.path)
        if isinstance(found, Answer):
            return found
        return json_answer(found) if isinstance(found, dict) else Answer(found or b"", 200 if found else 404)

    with LoopbackServer(answer) as server:
        server.files = {}
        yield server


def publish(server, manifest):
    server.files["/manifest"] = manifest
    return f"{server.origin}/manifest"


@pytest.mark.parametrize("name", REAL_MANIFESTS)
def test_every_real_manifest_is_read(name, data):
    count, title, address = REAL_MANIFESTS[name]
    path = data / "services" / "iiif" / f"{name}.json"
    contents = find(path)
    assert [ref.number for ref in contents.pages] == list(range(1, count + 1))
    assert len({ref.key for ref in contents.pages}) == count
    assert contents.title.startswith(title)
    service = read_manifest(path.read_bytes(), path.name).pages[0].canvas.images[0].service
    assert image_urls(service, None)[0].endswith(address)


@pytest.mark.parametrize(
    ("image", "service"),
    [
        ({"@id": f"{SITE}/a.jpg"}, None),
        ({"@id": "//library.example/a.jpg", "service": f"{SITE}/a%2Fb/"}, ImageService(f"{SITE}/a%2Fb", 2)),
        (
            {"id": f"{SITE}/a.jpg", "service": {"@id": SITE, "profile": "http://iiif.io/api/auth/1/login"}},
            None,
        ),
        (
            {"@type": "oa:Choice", "default": {"@id": f"{SITE}/a.jpg"}, "item": [{"@id": f"{SITE}/b.jpg"}]},
            None,
        ),
        ({"type": "Choice", "items": [{"id": f"{SITE}/a.jpg"}, {"id": f"{SITE}/b.jpg"}]}, None),
        ({"type": "SpecificResource", "id": SITE, "source": {"id": f"{SITE}/a.jpg"}}, None),
    ],
)
@pytest.mark.parametrize("version", [version_2, version_3])
def test_the_image_is_found_however_it_is_written(version, image, service):
    (page,) = parsed(version(image)).pages
    assert page.canvas.images == (CanvasImage(f"{SITE}/a.jpg", service),)


def test_canvases_without_a_web_image_are_passed_over_and_keep_their_numbers():
    pages = parsed(version_2(None, {"@id": "file:///scan.jpg"}, {"@id": f"{SITE}/a.jpg"})).pages
    assert [(page.number, page.canvas.id) for page in pages] == [(3, f"{SITE}/c3")]


def test_texts_are_plain_and_english_comes_first():
    credit = [{"@language": "de", "@value": "Bibliothek"}, {"@language": "en", "@value": "<b>Library</b>"}]
    metadata = [{"label": "Creator", "value": [{"@value": "Strabo"}]}]
    fields = {"label": "Maps &amp; views", "metadata": metadata, "attribution": credit, "license": [SITE]}
    manifest = parsed(version_2({"@id": SITE}, **fields))
    assert manifest.record == Record("Maps & views", "Strabo", rights=SITE, credit="Library")


@pytest.mark.parametrize(
    ("version", "info", "size"),
    [
        (3, {"width": 3000, "height": 4000}, "max"),
        (1, {"width": 8000, "height": 8000}, "4000,"),
        (3, {"width": 3000, "height": 4000, "maxWidth": 2000}, "1500,"),
        (
            2,
            {"width": 3000, "height": 4000, "profile": ["level2", {"maxWidth": 900, "maxHeight": 4000}]},
            "900,",
        ),
        (3, {"width": 4000, "height": 4000, "maxArea": 1_000_000}, "999,"),
        (2, {"width": 8000, "height": 8000, "profile": "http://iiif.io/api/image/2/level0.json"}, "full"),
        (2, {"width": 30, "height": 40, "@context": "http://iiif.io/api/image/3/context.json"}, "max"),
    ],
)
def test_the_size_asked_for_is_one_that_the_service_allows(version, info, size):
    assert image_urls(ImageService(SITE, version), info)[0].startswith(f"{SITE}/full/{size}/0/")


def test_pages_come_from_the_service_in_the_full_image_s_pixels(server):
    server.files |= {
        "/a/info.json": {"width": 600, "height": 800, "maxWidth": 80},
        "/a/full/60,/0/default.jpg": encoded(swatch(1)),
        "/small.jpg": encoded(swatch(2, (6, 8))),
    }
    url = publish(server, version_2({"@id": f"{server.origin}/small.jpg", "service": f"{server.origin}/a"}))
    (ref,) = find(url).pages
    assert [request.path for request in server.requests] == ["/manifest"]
    page = decode_page(ref.load())
    assert (page.file, page.width, page.height, tones([page])) == (url, 600, 800, [1])


@pytest.mark.parametrize("reply", [None, b"<html>Sign in</html>"])
def test_the_manifest_s_own_image_stands_in_for_a_service_that_fails(reply, server):
    server.files |= {"/a/full/full/0/default.jpg": reply, "/a.jpg": encoded(swatch(2), "GIF")}
    url = publish(server, version_3({"id": f"{server.origin}/a.jpg", "service": f"{server.origin}/a"}))
    assert tones(read(url)) == [2]


def test_a_page_that_is_gone_is_named(server):
    (ref,) = find(publish(server, version_3({"id": f"{server.origin}/gone.jpg"}))).pages
    with pytest.raises(InputError, match=r"/manifest: page 1: .*404"):
        ref.load()


def test_a_manifest_file_may_not_reach_a_private_address(server, tmp_path):
    (path := tmp_path / "manifest.json").write_text(json.dumps(version_3({"id": f"{server.origin}/a.jpg"})))
    with pytest.raises(InputError, match="trusted_hosts"):
        read(path)
    assert not server.requests


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (None, "404"),
        (b"<html>A viewer</html>", "no IIIF manifest"),
        (b'{"items": [', "cut short"),
        ({"type": "Collection", "items": [{"id": SITE, "type": "Manifest"}]}, "collection"),
    ],
)
def test_an_address_that_gives_no_manifest_gets_one_line(reply, cause, server):
    url = publish(server, reply)
    (problem,) = find(url).problems
    assert str(problem).startswith(f"{url}: ")
    assert cause in str(problem)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_a_manifest_is_read_however_it_was_saved(encoding, tmp_path):
    text = json.dumps(version_3({"id": SITE}, label={"fr": ["Églises"]}), ensure_ascii=False)
    (path := tmp_path / "manifest").write_text(f"\r\n{text}", encoding)
    assert find(path).title == "Églises"


def test_a_manifest_whose_letters_cannot_be_read_is_named_in_the_warning(tmp_path, caplog):
    text = json.dumps(version_3({"id": SITE}, label="Соборы"), ensure_ascii=False)
    (path := tmp_path / "manifest.json").write_text(text, "cp1251")
    assert len(find(path).pages) == 1
    assert f"{path}: line 1 has letters that cannot be read" in caplog.text


KEYS = st.sampled_from(
    ["id", "@id", "type", "@value", "service", "profile", "width", "items", "default", "en"]
)
LEAVES = (
    st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.sampled_from([SITE, "http://["])
)
ANY_JSON = st.recursive(
    LEAVES, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner), max_leaves=6
)


def places_in(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places_in(value[key])


@settings(max_examples=150)
@given(st.sampled_from([version_2, version_3]), st.integers(0, 99), ANY_JSON)
def test_any_value_in_any_place_gives_usable_pages_or_a_cause(version, place, value):
    image = {"id": f"{SITE}/a.jpg", "type": "Image", "service": [{"id": SITE, "profile": "level1"}]}
    image = selected(image, region="1,2,3,4", rotation="90")
    document = version(image, label="A", rights=SITE, metadata=[{"label": "Title", "value": "B"}])
    places = list(places_in(document))
    holder, key = places[place % len(places)]
    holder[key] = value
    try:
        manifest = parsed(document)
    except UnreadableError:
        return
    assert "\n" not in (manifest.record.title or "")
    for page in manifest.pages:
        assert page.canvas.images[0].url.startswith("https://")
        assert min(page.canvas.width, page.canvas.height) >= 0


@given(st.integers(1, 10**5), st.integers(1, 10**5), st.integers(1, 10**4), ANY_JSON)
def test_the_width_asked_for_is_never_above_the_image_s_or_the_limit(width, height, limit, noise):
    info = {"width": width, "height": height, "maxWidth": limit, "maxArea": noise, "sizes": noise}
    size = image_urls(ImageService(SITE, 3), info)[0].split("/")[-3]
    assert 1 <= (width if size == "max" else int(size.rstrip(","))) <= min(width, limit)


def serve_image(server, name, image, regions=(), **info):
    """A service of version 3 that has the whole image, or else only these regions."""
    server.files[f"/{name}/info.json"] = {"width": image.width, "height": image.height, **info}
    for x, y, width, height, size in regions:
        part = image.crop((x, y, x + width, y + height))
        part = part if size == "max" else part.reduce(round(width / int(size.split(",")[0])))
        server.files[f"/{name}/{x},{y},{width},{height}/{size}/0/default.jpg"] = encoded(part)
    if not regions:
        server.files[f"/{name}/full/max/0/default.jpg"] = encoded(image)
    service = {"id": f"{server.origin}/{name}", "type": "ImageService3"}
    return {"id": f"{server.origin}/{name}/full/max/0/default.jpg", "service": [service]}


def opening():
    both = Image.new("L", (1200, 800))
    both.paste(leaf(1))
    both.paste(leaf(2), (600, 0))
    return both


def selected(image, **selector):
    return {"type": "SpecificResource", "source": image, "selector": selector}


HALVES = {
    "pixels": lambda image, x: selected(image, region=f"{x},0,600,800"),
    "per cent": lambda image, x: selected(image, region=f"pct:{x / 12},0,50,100"),
    "fragment selector": lambda image, x: selected(image, value=f"xywh={x},0,600,800"),
    "fragment, no service": lambda image, x: {"id": f"{image['id']}#xywh={x},0,600,800"},
    "address": lambda image, x: image | {"id": image["id"].replace("full", f"{x},0,600,800")},
}


@pytest.mark.parametrize("way", HALVES)
@pytest.mark.parametrize("version", [version_2, version_3])
def test_a_canvas_that_shows_a_region_gives_that_region(version, way, server):
    image = serve_image(server, "a", opening())
    manifest = version(HALVES[way](image, 0), HALVES[way](image, 600))
    for canvas in manifest.get("items", ()):
        canvas |= {"width": 30, "height": 40}
    pages = read(url := publish(server, manifest))
    assert [(p.width, p.height, difference(p.pixels, leaf(p.number))) for p in pages] == [(600, 800, 0)] * 2
    assert len({ref.key for ref in find(url).pages}) == 2


def test_a_region_is_asked_of_a_server_that_cuts_it_and_is_turned_here(server):
    image = serve_image(server, "a", opening().rotate(90, expand=True), [(0, 0, 800, 600, "max")])
    (page,) = read(publish(server, version_3(selected(image, region="0,0,800,600", rotation="90"))))
    assert difference(page.pixels, leaf(2)) == 0


def test_several_images_on_one_canvas_make_one_page(server):
    images = serve_image(server, "a", leaf(1)), serve_image(server, "b", leaf(2).resize((1200, 1600), 0))
    paintings = [
        {"body": image, "target": f"{SITE}/c#xywh={30 * n},0,30,40"} for n, image in enumerate(images)
    ]
    manifest = {"items": [{"id": f"{SITE}/c", "width": 60, "height": 40, "items": [{"items": paintings}]}]}
    (page,) = read(url := publish(server, manifest))
    assert (page.width, page.height, difference(page.pixels, opening())) == (1200, 800, 0)
    assert [image.target for image in find(url).pages[0].canvas.images] == [(0, 0, 30, 40), (30, 0, 30, 40)]


@pytest.mark.parametrize("size", ["{},{}", "{},"])
def test_a_server_with_tiles_only_gives_the_whole_page(size, server):
    boxes = [(x, y, min(512, 600 - x), min(512, 800 - y)) for x in (0, 512) for y in (0, 512)]
    info = {
        "profile": "level0",
        "tiles": [{"width": 512, "scaleFactors": [1, 2]}],
        "sizes": [{"width": 60, "height": 80}],
    }
    image = serve_image(server, "a", leaf(1), [(*box, size.format(*box[2:])) for box in boxes], **info)
    server.files["/a/full/60,80/0/default.jpg"] = encoded(swatch(1))
    (page,) = read(url := publish(server, version_3(image)))
    assert (page.width, page.height, difference(page.pixels, leaf(1))) == (600, 800, 0)
    del server.files[f"/a/512,512,88,288/{size.format(88, 288)}/0/default.jpg"]
    with pytest.raises(InputError, match="404"):
        read(url)


def test_a_huge_image_is_pieced_together_from_coarser_tiles():
    info = {"width": 16_000, "height": 16_000, "tiles": [{"width": 1000, "scaleFactors": [1, 2, 4, 8]}]}
    requests = tile_requests(ImageService(SITE, 2), info, Box(0, 0, 16_000, 16_000))
    assert len(requests) == 16
    assert requests[1].urls[0] == f"{SITE}/4000,0,4000,4000/1000,/0/default.jpg"


def test_a_canvas_s_alto_gives_the_page_s_words(server):
    server.files["/alto"] = (
        b'<alto><Page><String CONTENT="Nave" HPOS="5" VPOS="6" WIDTH="7" HEIGHT="8"/></Page></alto>'
    )
    manifest = version_3(serve_image(server, "a", leaf(1)))
    manifest["items"][0]["seeAlso"] = {
        "id": f"{server.origin}/alto",
        "profile": "http://www.loc.gov/standards/alto",
    }
    assert [(word.text, word.box) for word in read(publish(server, manifest))[0].words] == [
        ("Nave", (5, 6, 7, 8))
    ]


@pytest.mark.parametrize("failing", ["info.json", "full/max/0/default.jpg"])
@pytest.mark.parametrize("status", [503, 429])
def test_a_passing_failure_does_not_make_the_small_copy_the_page(server, monkeypatch, failing, status):
    monkeypatch.setattr(client, "ATTEMPTS", 1)
    serve_image(server, "scan", Image.new("L", (400, 600)))
    server.files["/small.jpg"] = encoded(Image.new("L", (40, 60)))
    service = {"id": f"{server.origin}/scan", "type": "ImageService3", "profile": "level1"}
    url = publish(server, version_3({"id": f"{server.origin}/small.jpg", "service": [service]}))
    server.files[f"/scan/{failing}"] = Answer(status=status)

    with pytest.raises(InputError, match=f"HTTP {status}.*again"):
        find(url).pages[0].load()
    assert "/small.jpg" not in [request.path for request in server.requests]


@pytest.mark.parametrize("version", [2, 3])
def test_the_way_that_pages_turn_is_read_from_either_version(version):
    image = {"id": "https://example.org/1.jpg", "type": "Image"}
    if version == 2:
        canvas = {"images": [{"resource": image}], "viewingHint": "non-paged"}
        document = {
            "viewingDirection": "right-to-left",
            "sequences": [{"viewingHint": "paged", "canvases": [canvas]}],
        }
    else:
        canvas = {"items": [{"items": [{"body": image}]}], "behavior": [{}, "non-paged"]}
        document = {
            "viewingDirection": "right-to-left",
            "behavior": ["auto-advance", "paged"],
            "items": [canvas],
        }
    manifest = read_manifest(json.dumps(document).encode(), "manifest.json")
    assert (manifest.record.viewing_direction, manifest.record.behavior) == ("right-to-left", "paged")
    assert manifest.pages[0].canvas.behavior == "non-paged"
