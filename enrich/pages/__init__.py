"""Files, folders, PDFs, archives and IIIF manifests → upright pages."""

from enrich.pages.decoding import decode_page
from enrich.pages.finding import find_pages
from enrich.pages.folders import image_files
from enrich.pages.raster import decode_image
from enrich.pages.upright.leaves import straighten
from enrich.pages.upright.mapping import region_in_input

__all__ = ["decode_image", "decode_page", "find_pages", "image_files", "region_in_input", "straighten"]
