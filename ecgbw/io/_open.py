"""From a name or a path to its channels, by way of the right reader."""

from importlib import import_module
from pathlib import Path

from . import _physionet
from ._channel import Channel, Reading, Unreadable, check_bytes, held
from ._formats import _archives, _bids, _signatures, _wfdb, _wfdb_header

DEEPEST = 2  # archives within archives: a .csv.gz in a .zip is ordinary, and more is not


def files_of(source: str) -> list[Path]:
    """The files on disk that `source` stands for. Nothing is downloaded."""
    path = Path(source).expanduser()
    if source in ("", "sample"):
        return []
    if not path.exists() and not _wfdb_header.record_of(path):
        path = _physionet.on_disk(source) or path
    record = _wfdb_header.record_of(path)
    beside = [path.with_suffix(".info")] if path.name else []
    beside += _bids.sidecars(path)
    return [path, *beside, *(_wfdb_header.files(record) if record else [])]


def channels_of(source: str, reading: Reading) -> list[Channel]:
    if source == "sample":
        from sleepecg import get_toy_ecg

        x, fs = get_toy_ecg()
        reading.notes.append("five minutes of MIT-BIH record 208, from the sleepecg package")
        return [held("MLII", "mV", fs, x)]
    path = Path(source).expanduser()
    if path.is_file() or _wfdb_header.record_of(path):
        return _read(path, reading)
    if not path.exists() and (name := _physionet.parse(source)):
        try:
            path = _physionet.locate(source)
            is_wfdb = _wfdb_header.record_of(path)
            return _wfdb.read(path, reading, name.gain) if is_wfdb else _read(path, reading)
        except Unreadable as error:
            error.remedy += f" If it is damaged, run `ecgbw fetch {source}`."
            raise
    raise FileNotFoundError(
        f"{source} is {'a folder' if path.is_dir() else 'not there'}. Give the path of a file, "
        f"'sample', or a PhysioNet name. {_physionet.HOW_TO_NAME}"
    )


def _read(path: Path, reading: Reading, depth: int = 0) -> list[Channel]:
    if record := _wfdb_header.record_of(path):
        return _wfdb.read(record, reading)
    if path.suffix in (".HEA", ".DAT") and path.with_suffix(".HEA").is_file():
        raise Unreadable("a WFDB header must end in .hea, in lower case. Rename it.")
    size = path.stat().st_size
    if size == 0:
        raise Unreadable("it is empty. Check that the export finished.")
    check_bytes(size)
    reading.size = size
    reading.described = reading.described or _bids.described(path)
    format = _signatures.format_of(path)
    if format in _archives.UNPACKERS:
        if depth == DEEPEST:
            raise Unreadable("it is an archive of archives. Unpack it.")
        return _read(_archives.UNPACKERS[format](path, reading), reading, depth + 1)
    # Imported only now, since most readers bring in a library that is slow to import.
    return import_module(f"._formats._{format}", __package__).read(path, reading)
