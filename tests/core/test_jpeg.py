import numpy as np
from skimage import data

from enrich.core.jpeg import decode_jpeg, encode_jpeg, encode_scan
from enrich.library import Library
from enrich.library.images import image_path, read_image, store_image


def test_a_black_and_white_scan_is_stored_without_loss_in_a_fraction_of_the_space(tmp_path):
    scan = np.where(data.page() > 128, 255, 0).astype(np.uint8)
    encoded = encode_scan(scan, 300)

    with Library(tmp_path, create=True) as library:
        stored = read_image(library, store_image(library, encoded))
        assert image_path(library, encoded.hash).suffix == ".png"

    assert np.array_equal(decode_jpeg(stored), scan)
    assert len(stored) < len(encode_jpeg(scan, 400).data) / 5


def test_a_scan_with_tones_stays_a_jpeg_that_is_close_to_it():
    encoded = encode_scan(data.camera(), 3000)

    assert encoded.suffix == ".jpg"
    assert np.abs(decode_jpeg(encoded.data) - data.camera().astype(float)).mean() < 3
