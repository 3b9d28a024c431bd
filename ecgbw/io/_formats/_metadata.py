"""What the small variables of a file say of a signal: its rate, its unit and its leads' names.

A name such as ``ecg.fs`` is a field or an attribute, and ``ecg`` is its owner.
"""

import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from .. import _names
from .._channel import GIVE_FS, Reading, Unreadable

# A value is anything with a shape, a dtype and ``[()]`` to read it, so that HDF5 can stay lazy.
Variables = dict[str, Any]

_RATE = r"fs|sr|srate|sfreq|sampl\w* ?(rate|freq\w*)|^rate$|^freq(uency)?$"
_NAMES = r"labels?|leads|channels|(sig|signal|ch|channel|lead) ?names?"
_DESCRIPTIONS = r"\w*(name|title|type|desc|description|sensor|channel|lead|column|header)s?"
_SCALE = r"gain|scale|scaling|conversion|lsb|sensitivity|^resolution$"
MOST_LEADS = 1000
SHORTEST_SIGNAL = 100  # samples: a shorter array is a list of settings


def owner_of(name: str) -> str:
    return name.rpartition(".")[0]


def field_of(name: str) -> str:
    return name.rpartition(".")[2]


def is_metadata(name: str) -> bool:
    """Whether this is the name of a rate, a unit, a gain or a list of leads."""
    return _names.has("|".join([_RATE, _NAMES, _SCALE, "units?", "isi"]), name)


def is_numeric(value: Any) -> bool:
    return value.dtype.kind in "iuf"


def is_long(value: Any) -> bool:
    return is_numeric(value) and math.prod(value.shape) >= SHORTEST_SIGNAL


def _is_anothers(name: str, pattern: str, signal: str, variables: Variables) -> bool:
    """Whether `name` describes some other signal, as ``belt.unit`` and ``fs_belt`` do."""
    owner, _, last = name.rpartition(".")
    subject = re.sub(rf"\b({pattern})\b", "", _names.words(last)).strip()
    for other, value in variables.items():
        if other == signal or not is_long(value):
            continue
        if pattern == _RATE and max(value.shape) == max(variables[signal].shape):
            continue  # the two are read as one recording
        group, _, own = other.rpartition(".")
        apart = bool(group) and owner == group and not signal.startswith(f"{group}.")
        if apart or owner == other or (subject and subject == _names.words(own)):
            return True
    return False


def _small(variables: Variables, pattern: str) -> list[str]:
    """The small variables that `pattern` names."""
    named = (name for name in variables if _names.has(pattern, field_of(name)))
    return [name for name in named if math.prod(variables[name].shape) <= MOST_LEADS]


def _nearest(names: list[str], variables: Variables, pattern: str, signal: str) -> list[Any]:
    """The values of those `names` that are the signal's own, or its neighbours', or anyone's."""
    group = owner_of(signal)
    for owner in (signal, group, None):
        found = [
            np.asarray(variables[name][()])
            for name in names
            if owner in (owner_of(name), None)
            and not _names.is_other(re.sub(pattern, "", _names.words(name.removeprefix(group))))
            and not _is_anothers(name, pattern, signal, variables)
        ]
        if found:
            break
    return found


def _about(variables: Variables, pattern: str, signal: str) -> list[Any]:
    return _nearest(_small(variables, pattern), variables, pattern, signal)


def _lists(values: Iterable[Any], count: int, mark: str = "\0") -> list[tuple[str, ...]]:
    """The different lists that have a text for each of `count` columns, or one parted by `mark`."""
    arrays = (np.asarray(value[()]) for value in values if math.prod(value.shape) in (1, count))
    texts = [[str(text) for text in array.flat] for array in arrays if array.dtype.kind == "U"]
    parted = (re.split(mark, own[0]) if len(own) < count else own for own in texts)
    return list(dict.fromkeys(tuple(map(str.strip, own)) for own in parted if len(own) == count))


def telling(names: Iterable[str]) -> int:
    """How many of the names say whether their signal is an ECG."""
    return sum(_names.is_ecg(name) or _names.is_other(name) for name in names)


class Labels:
    """What a file calls its arrays' columns. It is searched once, as it may hold thousands."""

    def __init__(self, variables: Variables) -> None:
        self._variables = variables
        self._declaring = _small(variables, _NAMES)
        self._text_owners = {n: owner_of(n) for n, v in variables.items() if not is_numeric(v)}

    def _describes(self, name: str, count: int) -> bool:
        texts = next(iter(_lists([self._variables[name]], count)), ())
        if _names.has(_DESCRIPTIONS, field_of(name)):
            return any(map(_names.signal_in, texts))
        return count > 1 and any(_names.is_ecg(t) and _names.signal_in(t) == t for t in texts)

    def _descriptions(self, signal: str, count: int) -> list[tuple[str, ...]]:
        """The lists, under any name, that say what kind of signal some column of an array is."""
        if count == 1:  # a lone text elsewhere may be about the study, or the patient
            owners = {signal, owner_of(signal)} - {""}
            own = (name for name, owner in self._text_owners.items() if owner in owners)
            return _lists((self._variables[name] for name in own if self._describes(name, 1)), 1)
        if count > MOST_LEADS:
            return []
        names = [name for name in self._text_owners if self._describes(name, count)]
        return _lists(_nearest(names, self._variables, _NAMES, signal), count)

    def of(self, signal: str, count: int) -> list[tuple[str, str]]:
        """What to choose each column of an array by, and how to show it. It may be empty."""
        declared = _lists(_nearest(self._declaring, self._variables, _NAMES, signal), count, "[,;]")
        if count == 1:  # a lone "label" may be a diagnosis, or a person
            declared = [names for names in declared if _names.is_heading(names[0])]
        described = self._descriptions(signal, count)
        names = max(declared or described, key=lambda names: telling(set(names)), default=())
        is_plain = count > 1 and declared and any(map(_names.is_heading, names))
        found = []
        for i, name in enumerate(names):
            shown = name if is_plain else _names.without_person(name)
            kinds = (_names.signal_in(texts[i]) for texts in (names, *described))
            kind = next(filter(None, kinds), "")  # as when the label is EXG1, and the type is ECG
            found.append((name if declared and telling([name]) else kind or shown, shown))
        return found


def rate(variables: Variables, signal: str, reading: Reading) -> float | None:
    stated = [v for v in _about(variables, _RATE, signal) if is_numeric(v) and v.size]
    rates = {float(value.flat[0]) for value in stated if np.ptp(value) == 0}
    if "isi" in variables and "isi_units" in variables:  # BIOPAC's interval between samples
        interval, unit = (np.asarray(variables[name][()]).item() for name in ("isi", "isi_units"))
        if seconds := interval * (_names.seconds_per(unit) or 0):
            rates.add(round(1 / seconds, 6))
    if len(rates) > 1 and not reading.fs:
        raise Unreadable(f"it states several rates, {sorted(rates)}.", GIVE_FS)
    return rates.pop() if rates else None


def units(
    variables: Variables, signal: str, values: np.ndarray, count: int, reading: Reading
) -> list[str]:
    variables = {name: value for name, value in variables.items() if name != "isi_units"}
    stated = {str(v.item()) for v in _about(variables, "units?", signal) if v.size == 1}
    voltages = [unit for unit in stated if _names.millivolts_per(unit)]
    listed = _lists(_about(variables, "units?", signal), count) if count > 1 else []
    found = [*listed[0]] if len(listed) == 1 else (voltages if len(voltages) == 1 else [""]) * count
    scaled = any(is_numeric(v) and np.any(v != 1) for v in _about(variables, _SCALE, signal))
    if scaled:
        reading.notes.append("it states a gain, which was not applied")
        some = values.flat[:10_000]
        if np.all(np.nan_to_num(some) % 1 == 0):  # counts, but to multiply or to divide?
            return [""] * count
    return found
