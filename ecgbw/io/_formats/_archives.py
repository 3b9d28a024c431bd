"""gzip and zip: unpack one recording into a scratch folder, within the limit on a file's size."""

import gzip
import zipfile
from pathlib import Path, PurePosixPath

from .._channel import Reading, Unreadable, check_bytes
from .._folders import JSON_ENDINGS, recordings_in

PIECE = 2**20  # bytes unpacked at a time
LARGEST_RATIO = 100  # of unpacked to packed bytes. An ECG has 2 to 10, and one repeated byte 1000
ANY_RATIO = 2**26  # bytes that may unpack at any ratio, as a flat lead does


def _check_unpacked(size: int, packed: int) -> None:
    check_bytes(size, "bytes or more unpacked")
    if size > ANY_RATIO + LARGEST_RATIO * packed:
        raise Unreadable(
            f"it is too large: unpacked, it is over {LARGEST_RATIO} times its size, as no ECG is. "
            "If you trust it, unpack it yourself and load what it holds."
        )


def _gunzip(path: Path, reading: Reading) -> Path:
    inner = reading.scratch() / path.stem
    with open(path, "rb") as packed, gzip.open(packed) as unpacked, open(inner, "wb") as file:
        while piece := unpacked.read(PIECE):  # gzip's own record of the size stops at 4 GiB
            _check_unpacked(file.tell() + len(piece), packed.tell())
            file.write(piece)
    reading.notes.append("unpacked from gzip")
    return inner


def unpacked_size(path: Path) -> int:
    """zipfile never gives more of a member than the archive's list says, so the list will do."""
    with zipfile.ZipFile(path) as archive:
        return sum(member.file_size for member in archive.infolist())


def _unzip(path: Path, reading: Reading) -> Path:
    _check_unpacked(unpacked_size(path), path.stat().st_size)
    folder = reading.scratch()
    with zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            if member.flag_bits & 1:
                raise Unreadable("it has a password. Unpack it.")
            if "__MACOSX" not in PurePosixPath(member.filename).parts:
                archive.extract(member, folder)  # which keeps every member inside the folder
    files = [file for file in folder.rglob("*") if file.is_file()]
    found = files if len(files) == 1 else recordings_in(folder).recordings
    found = [file for file in found if file.suffix.lower() not in JSON_ENDINGS] or found[:1]
    if len(found) != 1:
        raise Unreadable(
            f"it holds {len(found)} recordings, and an archive can be read only if it holds one. "
            "Unpack it. `ecgbw clean` takes the whole folder."
        )
    # No member's name goes into the notes, since it may be the patient's.
    reading.notes.append("unpacked from zip, where it was the only recording")
    return found[0]


UNPACKERS = {"gzip": _gunzip, "zip": _unzip}
