"""BIDS: a table of bare numbers, whose rate, names and units are in JSON files nearby."""

import json
import re
from itertools import combinations
from pathlib import Path
from typing import Any

from .. import _names
from .._channel import Unreadable

HIGHEST = 4  # folders: the data type's, the session's, the subject's and the data set's
MOST_ENTITIES = 8  # in a file's name, such as sub-01 and task-rest


def sidecars(path: Path) -> list[Path]:
    """The JSON files that describe a table, from the most general to its own.

    One applies if its name is the table's less some entities, and it lies beside it or above it.
    """
    if not (found := re.fullmatch(r"(.*)\.tsv(\.gz)?", path.name)):
        return []
    *entities, suffix = found[1].split("_")
    names, folders = [found[1]], [path.parent]
    if suffix == "physio" and len(entities) <= MOST_ENTITIES:
        kept = (own for n in range(len(entities) + 1) for own in combinations(entities, n))
        names = ["_".join([*own, suffix]) for own in kept]
        for folder in path.absolute().parents[1:HIGHEST]:
            if (folders[0] / "dataset_description.json").is_file():
                break
            folders.insert(0, folder)
    paths = (folder / f"{name}.json" for folder in folders for name in names)
    return [path for path in paths if path.is_file()]


def described(path: Path) -> dict[str, Any]:
    """The `fs`, `headings`, `units` and `aliases` of a table; empty if it has no description."""
    stated: dict[str, Any] = {}
    for sidecar in sidecars(path):
        try:
            content = json.loads(sidecar.read_bytes())
        except ValueError:
            raise Unreadable(f"{sidecar.name}, which describes it, is no JSON. Mend it.") from None
        stated |= content if isinstance(content, dict) else {}
    if "Columns" not in stated:
        return {}
    headings, units = [], []
    for name in map(str, stated["Columns"]):
        about = stated[name] if isinstance(stated.get(name), dict) else {}
        units.append(str(about.get("Units", "")))
        kind = _names.signal_in(str(about.get("Description", "")))
        if name.lower() == "cardiac":
            kind = kind or "pulse"  # as BIDS defines it
        if kind and not (_names.is_ecg(name) or _names.is_other(name) or _names.is_time(name)):
            name += f" ({kind})"
        headings.append(name)
    fs = float(stated.get("SamplingFrequency") or 0) or None
    aliases = dict(enumerate(map(str, stated["Columns"])))
    return {"fs": fs, "headings": headings, "units": units, "aliases": aliases}
