"""One file from PhysioNet or a mirror of it, checked against the database's checksums."""

import hashlib
import os
import re
import shutil
import tempfile
import time
import uuid
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

LISTING = "SHA256SUMS.txt"
# A database's list can be megabytes, so a batch shares one. But not for long, since PhysioNet
# has revised headers within a version.
LISTING_LIFE = 600.0  # seconds
_listings: dict[str, tuple[float, dict[str, str]]] = {}


def is_offline() -> bool:
    return os.environ.get("ECGBW_OFFLINE", "").lower() not in ("", "0", "false", "no")


def url_of(home: str) -> str:
    mirror = os.environ.get("ECGBW_MIRROR") or "https://physionet.org/files"
    return f"{mirror.rstrip('/')}/{home}"


def checksums_in(listing: Path) -> dict[str, str]:
    text = listing.read_text(errors="replace") if listing.is_file() else ""
    return {file: digest for digest, file in re.findall(r"([0-9a-f]{64}) [ *]?(?:\./)?(\S+)", text)}


def checksums(home: str) -> dict[str, str]:
    """The checksum of each file of a database, given as database/version."""
    if is_offline():
        raise OSError("ECGBW_OFFLINE forbids a download")
    url = url_of(home)
    when, sums = _listings.get(url, (0.0, {}))
    if not sums or time.monotonic() - when > LISTING_LIFE:
        with tempfile.TemporaryDirectory() as scratch:
            sums = checksums_in(retrieve(home, LISTING, None, Path(scratch)))
        if not sums:
            raise OSError(f"{url}/{LISTING} holds no checksums. Check ECGBW_MIRROR and any proxy.")
        _listings[url] = time.monotonic(), sums
    return sums


def forget() -> None:
    """After a failure, the list itself may be what is out of date."""
    _listings.clear()


def matches(path: Path, digest: str | None) -> bool:
    """Whether a file has this checksum. With none to go by, any file does."""
    with open(path, "rb") as file:
        return digest is None or hashlib.file_digest(file, "sha256").hexdigest() == digest


def share(files: Iterable[Path]) -> None:
    """Give files the permissions of any new file. Earlier releases kept them to their owner."""
    with tempfile.TemporaryDirectory() as scratch:
        probe = Path(scratch, "probe")
        probe.touch()  # asking for the umask would change it, under other threads' feet
        mode = probe.stat().st_mode & 0o777
    for file in files:
        with suppress(PermissionError):  # it is somebody else's
            if file.stat().st_mode & 0o777 == 0o600:
                file.chmod(mode)


def retrieve(
    home: str, file: str, digest: str | None, place: Path, at_hand: Path | None = None
) -> Path:
    """Download one file, unless `place` or `at_hand` has it. It appears only once it is whole."""
    from . import _http  # its libraries are slow to import, and most runs download nothing

    path = place / file
    if path.is_file() and matches(path, digest):
        share([path])
        return path
    path.parent.mkdir(parents=True, exist_ok=True)
    # Another process may be fetching the same file, so each writes under a name of its own.
    part = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        if at_hand and (at_hand / file).is_file():  # It was checked when it was downloaded.
            shutil.copyfile(at_hand / file, part)
        else:
            _http.fetch(f"{url_of(home)}/{file}", part, lambda copy: matches(copy, digest))
        try:
            part.replace(path)
        except PermissionError:  # Windows replaces no file that the other process is reading
            if not (path.is_file() and matches(path, digest)):
                raise
        return path
    finally:
        part.unlink(missing_ok=True)
