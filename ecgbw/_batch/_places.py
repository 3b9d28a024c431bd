"""Where each source's output goes, so that it has one output, however the study grows or moves.

A source that has an output keeps it, which the records in the output folder tell. Any other source
gets a name that is free.
"""

import os
import zlib
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from itertools import chain
from pathlib import Path

from ..io import _write
from . import _provenance
from ._provenance import Record, is_gone

Places = dict[str, Path]  # for each source, its output


def _key(path: Path) -> str:
    """Outputs clash if they would share a picture, or on a disk that knows no letter case."""
    return str(path.with_suffix("")).lower()


def _lacking(source: str, path: Path, output: Path) -> list[str]:
    """The folders above a source that the path of its output does not repeat."""
    folders = Path("/", source).parent.parts[1:]
    return list(folders[: len(folders) - len(path.relative_to(output).parent.parts)])


def _apart(wanted: Places, output: Path, taken: set[str]) -> Places:
    """Where a name is shared or `taken`, add what differs in the sources' paths.

    No name depends on the order of the sources.
    """
    places = dict(wanted)
    above = {source: _lacking(source, path, output) for source, path in wanted.items()}

    def clashes() -> list[list[str]]:
        sharing = defaultdict(list)
        for source, path in places.items():
            sharing[_key(path)].append(source)
        return [group for key, group in sharing.items() if len(group) > 1 or key in taken]

    def can_rise(group: list[str]) -> bool:
        if len(group) > 1:
            return any(above[source] != above[group[0]] for source in group)
        # If its own folder gave the name that is taken, no folder above would tell the two apart.
        record = _provenance.read(places[group[0]])
        return not record or Path(record.origin.source).parent != Path(group[0]).parent

    # ward/b/ecg.csv and ward/c/ecg.csv get the folders above them, as many as it takes.
    while rising := [s for group in filter(can_rise, clashes()) for s in group if above[s]]:
        for source in rising:
            places[source] = output / above[source].pop() / places[source].relative_to(output)
    # a.csv and a.edf keep their endings. "a b.csv" and "a_b.csv" need a checksum as well.
    for with_checksum in (False, True):
        for source in chain(*clashes()):
            extra = f"_{zlib.crc32(os.fsencode(source)):08x}" * with_checksum
            name = _write.clean_name(f"{source}{extra}.x", places[source].suffix)
            places[source] = places[source].with_name(name)
    return places


def _records(output: Path, is_worth_a_look: Callable[[str], bool]) -> Iterator[tuple[Path, Record]]:
    """The outputs in a folder and below it, each with its record."""
    for folder, below, names in os.walk(output):
        below[:] = sorted(name for name in below if name[0] != "." and is_worth_a_look(name))
        present = set(names)
        for path in (Path(folder, name) for name in sorted(names)):
            has_record = _provenance.beside(path).name in present
            if has_record and path.suffix != ".png" and (record := _provenance.read(path)):
                yield path, record


def _is_of_this_folder(path: Path, record: Record, output: Path) -> bool:
    """Whether a batch into `output` made it, and not one into a folder below, or by its name."""
    folders = path.relative_to(output).parent.parts
    if record.depth is not None:
        return len(folders) <= record.depth and path.stem.endswith("_clean")
    # A record of version 1 does not say. But an output's folders were always those of its source.
    source = Path(record.origin.source).parent.parts
    return source[len(source) - len(folders) :] == folders and path.stem.endswith("_clean")


def _owned(usual: Places, records: Mapping[Path, Record], output: Path) -> Places:
    """The sources that have an output already. `usual` has the names that a new study would get."""
    real = {source: _provenance.real(source) for source in usual}
    owned: Places = {}

    @cache
    def checksums(source: str) -> tuple[str, ...]:
        with suppress(OSError, ValueError):  # A file that cannot be read will fail in its own turn.
            return tuple(_provenance.checksums_of(source))
        return ()

    def match(
        of_source: Callable[[str], Hashable], of_output: Callable[[Path, Record], Hashable]
    ) -> None:
        """Pair the sources and the outputs that are left, where these two give the same."""
        outputs, used = defaultdict(list), set(map(_key, owned.values()))
        for path, record in records.items():
            if _key(path) not in used and (sign := of_output(path, record)):
                outputs[sign].append(path)
        for source in sorted(set(usual) - set(owned)) if outputs else []:
            free = (path for path in outputs[of_source(source)] if _key(path) not in used)
            if found := next(free, None):
                owned[source] = found
                used.add(_key(found))

    def name(record: Record) -> str:
        return Path(record.origin.source).name

    # It is where it was, ...
    match(lambda s: (real[s], _key(usual[s])), lambda path, r: (r.origin.source, _key(path)))
    usual_keys = set(map(_key, usual.values()))
    records = {
        path: record
        for path, record in records.items()
        if _key(path) in usual_keys or _is_of_this_folder(path, record, output)
    }
    match(lambda s: real[s], lambda _, r: r.origin.source)
    # ... or it was moved, copied or renamed, and holds the same bytes, ...
    names = {Path(source).name for source in set(usual) - set(owned)}
    match(
        lambda s: (Path(s).name, checksums(s)),
        lambda _, r: name(r) in names and (name(r), tuple(r.origin.checksums)),
    )
    match(checksums, lambda _, r: is_gone(r.origin) and tuple(r.origin.checksums))
    # ... or it was both moved and changed, and its output has its usual name, or its folder's.
    match(
        lambda s: (Path(s).name, _key(usual[s])),
        lambda path, r: is_gone(r.origin) and (name(r), _key(path)),
    )
    match(
        lambda s: Path(s).parts[-2:],
        lambda path, r: (
            is_gone(r.origin)
            and path.parent in (output, output / Path(r.origin.source).parent.name)
            and Path(r.origin.source).parts[-2:]
        ),
    )
    return owned


def places(wanted: Places, output: Path, overwrite: bool) -> tuple[Places, list[Path]]:
    """Each source's output, and the outputs that bear the former name of a renamed source.

    Those would pass for another patient's, so they are to be set aside. With `overwrite`, a new
    source may take the name of one that is not in this batch.
    """
    # One file's output lies under the names of its own folders, so a home folder is not searched.
    own_folders = set(Path(next(iter(wanted))).parts)
    records = dict(_records(output, lambda name: len(wanted) > 1 or name in own_folders))
    usual = _apart(wanted, output, set())
    owned, misnamed = {}, []
    for source, path in _owned(usual, records, output).items():
        if Path(records[path].origin.source).name == Path(_provenance.real(source)).name:
            owned[source] = path.with_name(_write.as_name(path.stem, usual[source].suffix))
        else:
            misnamed.append(path)
    taken = set(map(_key, [*owned.values(), *([] if overwrite else records)]))
    new = {source: path for source, path in usual.items() if source not in owned}
    return owned | _apart(new, output, taken - set(map(_key, misnamed))), misnamed
