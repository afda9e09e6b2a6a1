"""Are Tesseract, its languages and the backbone here?"""

from collections.abc import Iterator

from enrich.captions import installed_languages, resolve_language
from enrich.doctor.finding import Finding, Health
from enrich.errors import OcrError
from enrich.layout import OFFLINE_METHOD
from enrich.settings import Settings
from index.backbone import load_backbone
from index.errors import ModelUnavailableError
from index.rankers import FALLBACK_RANKER

USUAL_LANGUAGES = ("en", "it", "fr", "de", "fraktur", "es")


def check_tesseract() -> Iterator[Finding]:
    try:
        languages = installed_languages()
    except OcrError as error:
        yield Finding(Health.FAULT, "Tesseract", str(error))
        return
    yield Finding(
        Health.OK if languages else Health.FAULT, "Tesseract", f"reads {', '.join(languages) or 'nothing'}"
    )
    for code in USUAL_LANGUAGES:
        try:
            resolve_language(code)
        except OcrError as error:
            yield Finding(Health.NOTE, "Tesseract", str(error))


def check_backbone(settings: Settings) -> Iterator[Finding]:
    try:
        load_backbone(settings.model_path)
    except ModelUnavailableError as error:
        stand_ins = f"Until then, {OFFLINE_METHOD} and {FALLBACK_RANKER} stand in."
        yield Finding(Health.NOTE, "backbone", f"{error} {stand_ins}")
    else:
        yield Finding(Health.OK, "backbone", "DINOv2-small is at hand")
