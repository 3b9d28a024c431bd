"""BIDS: a table of bare numbers, whose rate, names and units are in JSON files nearby."""

import json
import re
from contextlib import suppress
from itertools import combinations
from pathlib import Path
from typing import Any

from .. import _names
from .._channel import Unreadable

HIGHEST = 4  # folders: the data type's, the session's, the subject's and the data set's
MOST_ENTITIES = 8  # in a file's name, such as sub-01 and task-rest
_ENTITIES = r"([a-z]+-[^_]+_)+"
# The names that BIDS gives to its images, and to those of its tables that hold no ECG.
_OTHER_TABLES = "stim|physioevents|eyetrack|channels|electrodes|optodes|scans|sessions|beh|motion"
_OTHER_TABLES += r"|blood|aslcontext|dseg|desc-confounds_\w+|recording-eye[^_]*_physio"
_OTHER = rf".*\.nii|participants\.tsv|.*_events\.tsv|{_ENTITIES}({_OTHER_TABLES})\.tsv"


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


def _stated(path: Path) -> dict[str, Any]:
    stated: dict[str, Any] = {}
    for sidecar in sidecars(path):
        try:
            content = json.loads(sidecar.read_bytes())
        except ValueError:
            raise Unreadable(f"{sidecar.name}, which describes it, is no JSON. Mend it.") from None
        stated |= content if isinstance(content, dict) else {}
    return stated


def is_no_recording(path: Path) -> bool:
    """Whether this is a part of a BIDS data set that holds no ECG, such as a list of events."""
    name = path.name.removesuffix(".gz")
    if re.fullmatch(rf"{_OTHER}|{_ENTITIES}[a-zA-Z\d]+\.json", name):
        return True
    if name.endswith("_physio.tsv"):
        with suppress(Unreadable):  # the reader will report it
            return _stated(path).get("PhysioType") == "eyetrack"
    # The tables at the top of a data set, and in its folder "phenotype", are about the people.
    top = path.parent.parent if path.parent.name == "phenotype" else path.parent
    is_plain_table = name.endswith(".tsv") and not re.match(_ENTITIES, name)
    return is_plain_table and (top / "dataset_description.json").is_file()


def described(path: Path) -> dict[str, Any]:
    """The `fs`, `headings`, `units` and `aliases` of a table; empty if it has no description."""
    stated = _stated(path)
    if "Columns" not in stated:
        return {}
    headings, units = [], []
    for name in map(str, stated["Columns"]):
        about = stated[name] if isinstance(stated.get(name), dict) else {}
        units.append(str(about.get("Units", "")))
        kind = _names.signal_in(str(about.get("Description", "")))
        if name.lower() == "cardiac":
            kind = kind or "pulse"  # as BIDS defines it
        if stated.get("PhysioType") == "eyetrack" or "_stim.tsv" in path.name:
            kind = kind or "events"  # so that it is read only when asked for
        if kind and not (_names.is_ecg(name) or _names.is_other(name) or _names.is_time(name)):
            name += f" ({kind})"
        headings.append(name)
    fs = float(stated.get("SamplingFrequency") or 0) or None
    aliases = dict(enumerate(map(str, stated["Columns"])))
    return {"fs": fs, "headings": headings, "units": units, "aliases": aliases}
