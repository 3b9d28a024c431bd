"""gzip and zip: unpack one recording into a scratch folder, within the limit on a file's size."""

import gzip
import zipfile
from pathlib import Path, PurePosixPath

from .._channel import Reading, Unreadable, check_bytes
from .._folders import recordings_in

PIECE = 2**20  # bytes unpacked at a time


def _gunzip(path: Path, reading: Reading) -> Path:
    inner = reading.scratch() / path.stem
    with gzip.open(path) as packed, open(inner, "wb") as file:
        while piece := packed.read(PIECE):  # gzip's own record of the size stops at 4 GiB
            check_bytes(file.tell() + len(piece), "bytes or more unpacked")
            file.write(piece)
    reading.notes.append("unpacked from gzip")
    return inner


def unpacked_size(path: Path) -> int:
    """zipfile never gives more of a member than the archive's list says, so the list will do."""
    with zipfile.ZipFile(path) as archive:
        return sum(member.file_size for member in archive.infolist())


def _unzip(path: Path, reading: Reading) -> Path:
    check_bytes(unpacked_size(path), "bytes unpacked")
    folder = reading.scratch()
    with zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            if member.flag_bits & 1:
                raise Unreadable("it has a password. Unpack it.")
            if "__MACOSX" not in PurePosixPath(member.filename).parts:
                archive.extract(member, folder)  # which keeps every member inside the folder
    files = [file for file in folder.rglob("*") if file.is_file()]
    found = files if len(files) == 1 else recordings_in(folder).recordings
    if len(found) != 1:
        raise Unreadable(
            f"it holds {len(found)} recordings, and an archive can be read only if it holds one. "
            "Unpack it. `ecgbw clean` takes the whole folder."
        )
    # No member's name goes into the notes, since it may be the patient's.
    reading.notes.append("unpacked from zip, where it was the only recording")
    return found[0]


UNPACKERS = {"gzip": _gunzip, "zip": _unzip}
