"""A library's settings: its `enrich.toml`, overridden by `ENRICH_<NAME>` in the environment."""

import os
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from enrich.core.errors import UsageError
from enrich.core.files import write_atomically
from enrich.core.textfiles import read_text

SETTINGS_FILE = "enrich.toml"
PHOTOGRAPHS = "photographs"  # the library's folder of uploaded sets, and the prefix of one in `sources`
TRUTH_VALUES = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class Settings:
    contact: str = ""
    sources: tuple[str, ...] = ("commons", "wikidata")
    licences: tuple[str, ...] = ()  # none listed keeps them all
    trusted_hosts: tuple[str, ...] = ()
    commons_url: str = "https://commons.wikimedia.org/w/api.php"
    wikidata_url: str = "https://www.wikidata.org/w/api.php"
    openverse_url: str = "https://api.openverse.org/v1/images/"
    europeana_url: str = "https://api.europeana.eu/record/v2/search.json"
    wikipedia_url: str = "https://{language}.wikipedia.org/w/api.php"
    inaturalist_url: str = "https://api.inaturalist.org/v1/observations"
    model_dir: str = ""
    caption_weights: str = ""  # made by `enrich train --method captions`; empty means the shipped model
    name_weights: str = ""  # made by `enrich train --method names`; likewise
    page_timeout: int = 300
    site_name: str = "Enrich"
    public_url: str = ""
    behind_proxy: bool = False
    show_suggestions: bool = True
    max_upload_mb: int = 1024
    map_tiles: str = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"  # empty: places are listed, with no map
    map_credit: str = "© OpenStreetMap contributors"

    @property
    def model_path(self) -> Path | None:
        return Path(self.model_dir).expanduser() if self.model_dir else None


def load_settings(library: Path | None = None) -> Settings:
    """The settings of a library, or those of the environment alone."""
    defaults = {field.name: field.default for field in fields(Settings)}
    values = {}
    if library and (path := library / SETTINGS_FILE).exists():
        for name, value in _read_document(path).unwrap().items():
            if name not in defaults:
                raise UsageError(f"{path}: there is no setting {name!r}. Choose from: {', '.join(defaults)}.")
            values[name] = _convert(value, defaults[name], f"{path}: {name}")
    for name, default in defaults.items():
        if value := os.environ.get(variable := variable_of(name)):
            values[name] = _convert(value, default, variable)
    if values.get("public_url"):
        values["public_url"] = _with_scheme(values["public_url"])
    if library and "sources" in values:
        values["sources"] = tuple(full_spec(library, spec) for spec in values["sources"])
    return Settings(**values)


def variable_of(name: str) -> str:
    return f"ENRICH_{name.upper()}"


def full_spec(library: Path, spec: str) -> str:
    """`photographs:NAME` is a folder inside the library, and so stays right when the library moves."""
    kind, _, name = spec.partition(":")
    return f"folder:{(library / PHOTOGRAPHS / name).resolve()}" if kind == PHOTOGRAPHS and name else spec


def saved_setting(library: Path, name: str) -> Any:
    """As the file has it, or None."""
    path = library / SETTINGS_FILE
    return _read_document(path).unwrap().get(name) if path.exists() else None


def save_setting(library: Path, name: str, value: str | bool | list[str] | None) -> None:
    """Change one setting, or remove it with None, and keep the file's comments and order."""
    path = library / SETTINGS_FILE
    document = _read_document(path) if path.exists() else tomlkit.document()
    if value is None:
        document.pop(name, None)
    else:
        document[name] = value
    write_atomically(path, tomlkit.dumps(document).encode())


def _read_document(path: Path) -> tomlkit.TOMLDocument:
    try:
        return tomlkit.parse(read_text(path))
    except TOMLKitError as error:
        raise UsageError(f"{path}: this is not valid TOML: {error}.") from error


def _with_scheme(address: str) -> str:
    """A bare host would be taken for a path, and spoil every address in the API and the manifests."""
    return address if address.lower().startswith(("http://", "https://", "/")) else f"https://{address}"


def _convert(value: Any, default: Any, where: str) -> Any:
    """Give `value` the type of `default`. Text stands for any type, since the environment has no other."""
    text = str(value).strip()
    match default:
        case bool() if text.lower() in TRUTH_VALUES:
            return TRUTH_VALUES[text.lower()]
        case bool():
            expected = "true or false"
        case int() if text.isdecimal() and int(text) > 0:
            return int(text)
        case int():
            expected = "a whole number above 0"
        case tuple() if isinstance(value, str | list):
            items = value.split(",") if isinstance(value, str) else value
            return tuple(filter(None, (str(item).strip() for item in items)))
        case str() if isinstance(value, str):
            return text
        case _:
            expected = "text in quotes"
    raise UsageError(f"{where} must be {expected}, not {value!r}.")
