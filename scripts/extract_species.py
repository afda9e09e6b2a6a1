"""Make enrich/matching/species.txt.gz, the tree of animals, plants and fungi, from two public sources.

Princeton's WordNet 3.0 gives the kinds that people speak of, such as owls and lilies. NCBI's taxonomy adds
every species that has an English name, and old Latin names. Debian has both: wordnet-base and emboss-data.

Usage: python scripts/extract_species.py /usr/share/wordnet /usr/share/EMBOSS/data/TAXONOMY

Afterwards train the ranker again, since its model holds a vector for each of WordNet's species.
"""

import gzip
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from extract_wordnet import LICENCE_LINES, YIELDS, WordNet

from enrich.matching.species import AMBIGUOUS, SPECIES_FILE, latin_key

KINGDOMS = {
    "animal": (1, "Metazoa"),
    "plant": (2, "Viridiplantae"),
    "fungus": (1, "Fungi"),
}  # WordNet's sense
LIVING, PLACES, PERSONS = {"05", "20"}, "15", "18"  # WordNet's files. A "tiger" is first a fierce person
LEFT_OUT = {"hominid", "offspring"}  # people, and cubs and calves
BINOMIAL = re.compile(r"[A-Z][a-z]+ [a-z][a-z-]+( [a-z-]+)?")
ENGLISH = re.compile(r"[A-Za-z][A-Za-z' .-]{2,}")
LATIN_CLASSES = ("scientific name", "synonym", "genbank synonym", "equivalent name")
ENGLISH_CLASSES = ("genbank common name", "common name")


@dataclass(eq=False)
class Taxon:
    parent: "Taxon | None"
    names: list[str]
    latin: list[str]
    is_familiar: bool = True  # WordNet has it
    ncbi_orders: set[str] = field(default_factory=set)  # of the species below it

    def lineage(self) -> Iterator["Taxon"]:
        taxon: Taxon | None = self
        while taxon:
            yield taxon
            taxon = taxon.parent


class Ncbi:
    def __init__(self, folder: Path) -> None:
        self.parents: dict[str, str] = {}
        self.ranks: dict[str, str] = {}
        self.names: dict[str, dict[str, list[str]]] = defaultdict(dict)
        for id_, parent, rank, *_ in self._rows(folder / "nodes.dmp"):
            self.parents[id_], self.ranks[id_] = parent, rank
        for id_, name, _, sort in self._rows(folder / "names.dmp"):
            self.names[id_].setdefault(sort, []).append(name)
        self.lineage = cache(self._lineage)

    def _rows(self, path: Path) -> Iterator[list[str]]:
        return (line.removesuffix("\t|").split("\t|\t") for line in path.read_text("latin-1").splitlines())

    def _lineage(self, id_: str) -> tuple[str, ...]:
        return (id_,) if self.parents[id_] == id_ else (id_, *self.lineage(self.parents[id_]))

    def called(self, id_: str, classes: tuple[str, ...], shape: re.Pattern[str]) -> list[str]:
        return [name for sort in classes for name in self.names[id_].get(sort, ()) if shape.fullmatch(name)]

    def kingdom(self, id_: str) -> str | None:
        above = {self.names[other]["scientific name"][0] for other in self.lineage(id_)}
        return next((kingdom for kingdom, (_, latin) in KINGDOMS.items() if latin in above), None)

    def orders(self, id_: str) -> set[str]:
        return {other for other in self.lineage(id_) if self.ranks[other] == "order"}


def familiar_taxa(wordnet: WordNet, genera: set[str]) -> list[Taxon]:
    """Read WordNet's kinds, parents first, without those that are no taxa, such as "pet" and "female"."""
    children = defaultdict(list)
    roots = [wordnet.senses[name][sense - 1] for name, (sense, _) in KINGDOMS.items()]
    for offset, synset in wordnet.synsets.items():
        living = [parent for parent in synset.parents if wordnet.ancestors(parent).intersection(roots)]
        if living and not synset.is_instance and LEFT_OUT.isdisjoint(synset.lemmas):
            children[max(living, key=lambda parent: len(wordnet.ancestors(parent)))].append(offset)
    has_genus = {fields[0] for fields in wordnet.rows("data.noun") if "#m" in fields}

    def below(offset: str, parent: Taxon | None, is_within_taxon: bool) -> list[Taxon]:
        lemmas = [lemma.replace("_", " ") for lemma in wordnet.synsets[offset].lemmas]
        latin = [name for name in lemmas if BINOMIAL.fullmatch(name) and name.split()[0] in genera]
        latin = [name for name in latin if not _is_english(name, wordnet)]
        taxon = Taxon(parent, [name.lower() for name in lemmas if name not in latin], latin)
        is_taxon = bool(parent) and (is_within_taxon or bool(latin) or offset in has_genus)
        rest = [each for child in children[offset] for each in below(child, taxon, is_taxon)]
        return [taxon, *rest] if is_taxon or rest else []

    return [taxon for root in roots for taxon in below(root, None, False)]


def _is_english(name: str, wordnet: WordNet) -> bool:
    """Whether a name like "Virginia deer" or "Diana monkey" only happens to begin with a genus."""
    genus, epithet = name.lower().split()[:2]
    return f"genus_{genus}" not in wordnet.senses and epithet in wordnet.senses


def add_ncbi(taxa: list[Taxon], ncbi: Ncbi) -> None:
    """Give WordNet's species their further names, and add the species that it lacks."""
    by_latin = {_spelling(name): taxon for taxon in reversed(taxa) for name in taxon.latin}
    species = [id_ for id_, rank in ncbi.ranks.items() if rank in ("species", "subspecies")]
    placed: dict[str, Taxon] = {}
    relatives: dict[str, list[Taxon]] = defaultdict(list)  # WordNet's species below each of NCBI's taxa
    lacking = []
    for id_ in species:
        latin = ncbi.called(id_, LATIN_CLASSES, BINOMIAL)
        names = [name.lower() for name in ncbi.called(id_, ENGLISH_CLASSES, ENGLISH)]
        if taxon := next(filter(None, map(by_latin.get, map(_spelling, latin))), None):
            taxon.names += names
            taxon.latin += latin
            placed[id_] = taxon
            for above in ncbi.lineage(id_):
                relatives[above].append(taxon)
            for group in taxon.lineage():
                group.ncbi_orders |= ncbi.orders(id_)
        elif latin and names and ncbi.kingdom(id_) and not latin[0].startswith("Homo "):
            lacking.append((id_, Taxon(None, names, latin, is_familiar=False)))

    groups = defaultdict(list)
    for taxon in taxa:
        for name in taxon.names if not any(above.latin for above in taxon.lineage()) else ():
            groups[name].append(taxon)
    for id_, taxon in sorted(lacking, key=lambda entry: len(ncbi.lineage(entry[0]))):
        nearest = next(relatives[above] for above in ncbi.lineage(id_) if relatives[above])
        kingdom = groups[ncbi.kingdom(id_) or ""][0]
        named = (
            group
            for ending in _endings(taxon.names)
            for group in groups.get(ending, ())
            if kingdom in group.lineage() and (not group.ncbi_orders or group.ncbi_orders & ncbi.orders(id_))
        )
        taxon.parent = placed.get(ncbi.parents[id_]) or next(named, None) or _common_group(nearest) or kingdom
        placed[id_] = taxon
        taxa.append(taxon)


def _spelling(latin: str) -> tuple[str, str]:
    return latin.split()[0], latin_key(latin)


def _endings(names: list[str]) -> Iterator[str]:
    """Yield "eurasian eagle owl", "eagle owl" and "owl"."""
    for words in map(str.split, (name.replace("-", " ") for name in names)):
        yield from (" ".join(words[start:]) for start in range(len(words)))


def _common_group(taxa: list[Taxon]) -> Taxon | None:
    """Return the narrowest kind, other than a species, that holds most of these taxa."""
    lineages = [set(taxon.lineage()) for taxon in taxa[:: len(taxa) // 20 + 1]]
    groups = (group for group in taxa[0].lineage() if not any(above.latin for above in group.lineage()))
    return next((g for g in groups if 2 * sum(g in lineage for lineage in lineages) > len(lineages)), None)


def means_other_things(name: str, wordnet: WordNet, adjectives: set[str]) -> bool:
    """Whether a name more often means something else, as "kite", "turkey" and "little blue" do."""
    senses = [wordnet.synsets[offset] for offset in wordnet.senses.get(name.replace(" ", "_"), ())]
    if any(sense.is_instance and sense.file == PLACES for sense in senses):
        return True
    if " " in name and (last := name.split()[-1]) in adjectives:
        return last not in wordnet.senses or means_other_things(last, wordnet, adjectives)
    files = [sense.file for sense in senses if not sense.is_instance and sense.file != PERSONS]
    return bool(senses) and not (LIVING.intersection(files) and files[0] in LIVING | YIELDS)


def main(wordnet_folder: Path, ncbi_folder: Path) -> None:
    wordnet, ncbi = WordNet(wordnet_folder), Ncbi(ncbi_folder)
    genera = {lemma.removeprefix("genus_").title() for lemma in wordnet.senses if lemma.startswith("genus_")}
    genera |= {name.split()[0] for id_ in ncbi.ranks for name in ncbi.called(id_, LATIN_CLASSES, BINOMIAL)}
    taxa = familiar_taxa(wordnet, genera)
    add_ncbi(taxa, ncbi)

    adjectives = {fields[0] for fields in wordnet.rows("index.adj")}
    places = {taxon: place for place, taxon in enumerate(taxa)}
    licence = (wordnet_folder / "data.noun").read_text("latin-1").splitlines()[:LICENCE_LINES]
    lines = [f"# {line.strip().lstrip('0123456789 ')}" for line in licence]
    lines += [
        "# NCBI's taxonomy (Federhen, 2012) is in the public domain.",
        f"# Columns: parent's row, 1 if in WordNet, English names ({AMBIGUOUS} if ambiguous), Latin names.",
    ]
    for taxon in taxa:
        names = (
            AMBIGUOUS * means_other_things(n, wordnet, adjectives) + n for n in dict.fromkeys(taxon.names)
        )
        columns = places[taxon.parent] if taxon.parent else "", int(taxon.is_familiar), ",".join(names)
        lines.append("\t".join(map(str, (*columns, ",".join(dict.fromkeys(taxon.latin))))))
    SPECIES_FILE.write_bytes(gzip.compress("\n".join(lines).encode(), mtime=0))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
