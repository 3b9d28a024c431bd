"""Find the ECG in a bag of named arrays, such as a MATLAB, NumPy or HDF5 file."""

import math
from dataclasses import dataclass

import numpy as np

from .. import _names
from .._channel import MAX_SAMPLES, Channel, Reading, Unreadable, check_bytes, check_size
from .._table import _columns
from . import _metadata
from ._metadata import (
    MOST_LEADS,
    Labels,
    Variables,
    field_of,
    is_long,
    is_numeric,
    owner_of,
    telling,
)


@dataclass(frozen=True)
class MatlabObject:
    """A timetable, say. Only MATLAB itself can read one."""

    kind: str


def _without_cells(found: Variables) -> Variables:
    """Turn lists into arrays. A reader gives a list for a cell array, or a struct array's field."""
    variables = {name: value for name, value in found.items() if hasattr(value, "shape")}
    lists = {
        name: cells
        for name, cells in found.items()
        if isinstance(cells, list) and cells and all(hasattr(cell, "shape") for cell in cells)
    }
    for name, cells in lists.items():
        if len(cells) == 1:
            variables[name] = cells[0]
        elif all(cell.size <= 1 for cell in cells):
            variables[name] = np.array([cell.item() if cell.size else "" for cell in cells])
    for name, cells in lists.items():
        if name in variables or not any(map(is_long, cells)):
            continue
        # Cells with no names of their own may be trials, or patients, so they are left alone.
        labels = [label for label, _ in Labels(variables).of(name, len(cells))]
        if len(set(labels)) < len(cells) or not any(map(_names.signal_in, labels)):
            continue
        beside = [
            n
            for n, v in variables.items()
            if owner_of(n) == owner_of(name) and v.size == len(cells)
        ]
        for i, (cell, label) in enumerate(zip(cells, labels)):
            own = f"{name}.{i + 1}"
            variables |= {f"{own}.{field_of(n)}": np.array(variables[n].flat[i]) for n in beside}
            variables |= {own: cell, f"{own}.label": np.array(label)}
    return variables


def _is_of_one_kind(group: str) -> bool:
    """All in a group "ppg" or "ecg" is of that kind. But an "ecg_study" may hold anything."""
    is_ecg = _names.says_ecg(group) and _names.without_person(group) == group
    return is_ecg or _names.is_other_signal(group)


def _column_names(
    name: str, shape: tuple[int, ...], labels: Labels, is_alone: bool = False
) -> list[tuple[str, str]]:
    """For each column of an array, the name to choose it by, and the name to show."""
    count = min(math.prod(shape) // max(shape), MOST_LEADS)
    # In resp_study.ecg.data, the last part that tells a signal's kind is the one that counts.
    parts = name.split(".")
    is_letter = len(parts[-1]) == 1  # v may be a lead, but as well the values of ppg.v
    is_told = _names.is_time(parts[-1]) or (telling(parts[-1:]) and not is_letter)
    start = max((i for i, part in enumerate(parts) if _is_of_one_kind(part)), default=-1)
    own = parts[-1] if is_told else ".".join(parts[start:])
    if not (count == 1 and is_told) and (labelled := labels.of(name, count)):
        return labelled
    own, shown = _names.split_unit(own)[0], _names.without_person(_names.split_unit(name)[0])
    if count == 1:
        return [(own, shown)]
    # A matrix lends its name to its columns only where that rules them in or out.
    tells = _names.is_other(own) or (_names.is_ecg(own) and not is_alone)
    return [(f"{own} {i}", f"{shown} {i}") if tells else ("", "") for i in range(count)]


def _as_columns(
    name: str, names: list[tuple[str, str]], variables: Variables, reading: Reading
) -> list[_columns.Column]:
    """One column per lead. Time is taken to run along the longer side."""
    shape = [side for side in variables[name].shape if side != 1] or [1]
    if len(shape) > 2 or math.prod(shape) > MOST_LEADS * max(shape):
        raise Unreadable(
            f"it holds an array of shape {variables[name].shape}. Save one lead, or a matrix."
        )
    check_size(max(shape), MAX_SAMPLES, "samples")
    values = np.asarray(variables[name][()])
    table = values.reshape(shape[0], -1)
    table = table.T if table.shape[1] > table.shape[0] else table
    unit, alias = _names.split_unit(field_of(name))[1], name if len(names) == 1 else ""
    units = _metadata.units(variables, name, values, len(names), reading)
    return [
        _columns.Column(own, unit, _columns.in_memory(x), alias, later_unit=stated, shown=shown)
        for (own, shown), stated, x in zip(names, units, table.T)
    ]


def _listed(names: list[str]) -> str:
    return ", ".join(map(_names.without_person, names))


def channels(found: Variables, what: str, reading: Reading) -> list[Channel]:
    """The signals among the variables that were `found`. `what` is the format, for the notes."""
    variables = _without_cells(found)
    if kinds := ", ".join(sorted({v.kind for v in found.values() if isinstance(v, MatlabObject)})):
        if not any(map(is_long, variables.values())):
            raise Unreadable(
                f"it holds a MATLAB {kinds}, which only MATLAB can read. There, export it with "
                "writetimetable or writetable, or save its samples as a plain array."
            )
        reading.notes.append(f"left out, as only MATLAB can read it: a {kinds}")
    arrays = {n: v for n, v in variables.items() if is_numeric(v) and math.prod(v.shape) > 2}
    if not arrays:
        raise Unreadable("it holds no array of real numbers. Save one lead, or samples × leads.")
    lengths = {name: max(array.shape) for name, array in arrays.items()}
    labels = Labels(variables)
    names = {name: _column_names(name, array.shape, labels) for name, array in arrays.items()}

    def may_be_ecg(name: str) -> bool:
        ruled_out = (_names.is_other(own) or _names.is_time(own) for own, _ in names[name])
        return is_long(arrays[name]) and not all(ruled_out)

    # Far shorter than the others, an array such as ecg_beats is no signal.
    possible = list(filter(may_be_ecg, arrays)) or list(arrays)
    shortest = max(lengths[name] for name in possible) / 20
    long = [name for name in possible if lengths[name] > shortest]
    named = [name for name in long if any(_names.is_ecg(own) for own, _ in names[name])]
    main = max(named or long, key=lengths.__getitem__)
    used = [name for name in arrays if lengths[name] == lengths[main]]
    check_bytes(sum(8 * math.prod(arrays[name].shape) for name in used), "bytes unpacked")
    reading.notes.append(f"{what}: {_listed(used)}" if any(used) else what)
    if others := [name for name in arrays if name not in used and lengths[name] > shortest]:
        reading.notes.append(f"left out, as of another length: {_listed(others)}")
    names[main] = _column_names(main, arrays[main].shape, labels, is_alone=len(used) == 1)
    columns = [c for name in used for c in _as_columns(name, names[name], variables, reading)]
    fs = _metadata.rate(variables, main, reading)
    return _columns.channels(columns, fs, lambda row: f"sample {row}", reading)
