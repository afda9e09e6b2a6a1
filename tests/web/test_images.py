import io
import json

import numpy as np
from PIL import Image

from enrich.core.jpeg import decode_jpeg
from enrich.library.images import image_path, read_image
from web import images


def likeness(*images):
    tones = [np.ravel(image.convert("L").resize((40, 30), Image.Resampling.BOX)) for image in images]
    return np.corrcoef(*tones)[0, 1]


def test_a_thumbnail_is_made_once_and_then_answered_by_its_etag(site, reader):
    url = f"/images/{site.tower.image.hash}-320.jpg"
    first = reader.get(url)
    assert max(Image.open(io.BytesIO(first.data)).size) == 320
    image_path(site.library, site.tower.image.hash).write_bytes(b"no longer an image")
    assert site.visitor().get(url).data == first.data
    again = reader.get(url, headers={"If-None-Match": first.headers["ETag"]})
    assert (again.status_code, again.data) == (304, b"")


def test_where_no_thumbnail_can_be_kept_the_whole_image_is_sent(site, reader):
    (site.library.cache_path / "thumbnails").write_text("in the way")
    assert reader.get(f"/images/{site.tower.image.hash}-320.jpg").data == read_image(
        site.library, site.tower.image.id
    )


def test_only_the_site_s_own_sizes_are_made(site, reader):
    assert reader.get(f"/images/{site.tower.image.hash}-321.jpg").status_code == 404


def test_the_photograph_is_laid_over_the_illustration_that_was_cut_from_it(site, reader):
    whole = next(link for link in site.links(site.tower) if link.candidate.title.endswith("Beijing"))
    site.library.update("links", whole.id, status="approved")
    aligned = Image.open(io.BytesIO(reader.get(f"/links/{whole.id}/aligned.jpg").data))
    engraving = Image.fromarray(decode_jpeg(read_image(site.library, site.tower.image.id)))
    assert aligned.size == engraving.size
    assert likeness(aligned, engraving) > 0.7


def test_a_curator_s_four_points_lay_any_photograph_over_its_illustration(site, reader):
    gravel = next(link for link in site.links(site.tower) if link.candidate.title == "Gravel")
    site.library.update("links", gravel.id, status="approved")
    assert reader.get(f"/links/{gravel.id}/aligned.jpg").status_code == 204
    corners = [[0, 0], [1, 0], [1, 1], [0, 1]]
    points = {"image_id": site.tower.image.id, "points": [corners, [[x / 2, y / 2] for x, y in corners]]}
    site.library.update("links", gravel.id, alignment=json.dumps(points))

    aligned = Image.open(io.BytesIO(reader.get(f"/links/{gravel.id}/aligned.jpg").data))
    photograph = Image.open(image_path(site.library, gravel.image.hash))
    quarter = photograph.crop((0, 0, photograph.width // 2, photograph.height // 2))
    assert likeness(aligned, quarter) > 0.9


def test_pictures_that_cannot_be_aligned_are_tried_once(site, reader, monkeypatch):
    gravel = next(link for link in site.links(site.tower) if link.candidate.title == "Gravel")
    site.library.update("links", gravel.id, status="approved")
    assert reader.get(f"/links/{gravel.id}/aligned.jpg").status_code == 204
    monkeypatch.delattr(images, "_overlay")
    assert reader.get(f"/links/{gravel.id}/aligned.jpg").status_code == 204
