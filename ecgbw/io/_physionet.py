"""PhysioNet records: where they are kept, and how a missing one is fetched."""

import logging
import os
import re
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

TIMEOUT = 15.0  # seconds of silence before an attempt is given up
ATTEMPTS = 3
PAUSE = 0.5  # seconds between attempts


@dataclass(frozen=True)
class Database:
    version: str
    annotations: tuple[str, ...] = ()
    folder: str = ""


TWELVE_LEADS = ("i", "ii", "iii", "avr", "avl", "avf", "v1", "v2", "v3", "v4", "v5", "v6")
DATABASES = {
    "mitdb": Database("1.0.0", ("atr",)),
    "nstdb": Database("1.0.0"),
    "qtdb": Database("1.0.0", ("pu0", "pu1")),
    "ludb": Database("1.0.1", TWELVE_LEADS, "data/"),
}
_NAME = re.compile(rf"({'|'.join(DATABASES)})/(?:data/)?(\w+)")


class RecordUnavailable(FileNotFoundError):
    """A PhysioNet record is not on disk, and could not be downloaded."""


def is_name(source: str) -> bool:
    return _NAME.fullmatch(source) is not None


def folders() -> list[Path]:
    """The folders to look in. Downloads go to the last."""
    import platformdirs

    cache = platformdirs.user_cache_path("ecgbw") / "physionet"
    checkout = Path(__file__).resolve().parents[2]
    if given := os.environ.get("ECGBW_DATA"):
        first = Path(given).expanduser().absolute()
    elif (checkout / "pyproject.toml").is_file() and (checkout / "data").is_dir():
        first = checkout / "data" / "physionet"
    else:
        return [cache]
    nearest = next(path for path in (first, *first.parents) if path.exists())
    writable = os.access(nearest, os.W_OK) and nearest.stat().st_mode & 0o222
    return [first] if writable else [first, cache]


def _parts(name: str) -> tuple[str, str, list[str]]:
    """A record's database folder, its path in there without an extension, and its files."""
    match = _NAME.fullmatch(name)
    if match is None:
        raise ValueError(
            f"{name!r} is no PhysioNet name. Write it like 'mitdb/108'; "
            f"the databases are {', '.join(DATABASES)}."
        )
    database = DATABASES[match[1]]
    stem = database.folder + match[2]
    files = [f"{stem}.{extension}" for extension in ("dat", *database.annotations, "hea")]
    return f"{match[1]}/{database.version}", stem, files


def on_disk(name: str) -> Path | None:
    """The path, without extension, of a record such as ``"mitdb/108"``, if all of it is here."""
    if is_name(name):
        home, stem, files = _parts(name)
        for folder in folders():
            if all((folder / home / file).is_file() for file in files):
                return folder / home / stem
    return None


def locate(name: str) -> Path:
    """As `on_disk`, but a record that is not here is fetched."""
    if found := on_disk(name):
        return found
    home, stem, files = _parts(name)
    place = folders()[-1] / home
    by_hand = (
        f"You can also copy its files from https://physionet.org/files/{home}/ into "
        f"{(place / stem).parent}, or set ECGBW_DATA to a folder that holds {home}. "
        "The record 'sample' needs no network."
    )
    if os.environ.get("ECGBW_OFFLINE", "").lower() not in ("", "0", "false", "no"):
        raise RecordUnavailable(
            f"{name} is not on disk, and ECGBW_OFFLINE forbids a download. "
            f"Unset it and run `ecgbw fetch {name}`. {by_hand}"
        )
    mirror = os.environ.get("ECGBW_MIRROR") or "https://physionet.org/files"
    try:
        _download(f"{mirror.rstrip('/')}/{home}", files, place)
    except OSError as error:
        raise RecordUnavailable(f"{name} could not be downloaded: {error} {by_hand}") from None
    return place / stem


def _download(url: str, files: list[str], place: Path) -> None:
    # The list is fetched afresh each time: PhysioNet has revised headers within a version.
    with tempfile.TemporaryDirectory() as scratch:
        listing = _retrieve(url, "SHA256SUMS.txt", Path(scratch), None).read_text(errors="replace")
    sums = {file: digest for digest, file in re.findall(r"([0-9a-f]{64}) [ *]?(\S+)", listing)}
    if not sums:
        raise OSError(f"{url}/SHA256SUMS.txt holds no checksums. Check ECGBW_MIRROR and any proxy.")
    if absent := [file for file in files if file not in sums]:
        raise OSError(
            f"there is no such record (no {absent[0]} at {url}). "
            f"Check the name against {url}/RECORDS."
        )
    for file in files:
        _retrieve(url, file, place, sums[file])


def _retrieve(url: str, file: str, place: Path, digest: str | None) -> Path:
    """Download one file. pooch gives it its name only once it is whole and checked."""
    import pooch
    import requests

    pooch.get_logger().setLevel(logging.WARNING)
    target = place / file
    downloader = pooch.HTTPDownloader(progressbar=file.endswith(".dat"), timeout=TIMEOUT)
    for attempt in range(ATTEMPTS):
        time.sleep(PAUSE * attempt)
        try:
            pooch.retrieve(f"{url}/{file}", digest, target.name, target.parent, None, downloader)
            return target
        except requests.HTTPError as error:
            status = error.response.status_code if error.response is not None else 0
            cause = f"the server answered HTTP {status}"
            if status < 500:
                break
        except requests.RequestException as error:
            if isinstance(error, requests.Timeout) or "timed out" in str(error):
                cause = f"the transfer stalled and timed out after {TIMEOUT:g} s"
            elif isinstance(error, requests.exceptions.ChunkedEncodingError):
                cause = "the connection was cut"
            else:
                cause = "no connection could be made"
        except ValueError:
            cause = "the checksum differs from the one in SHA256SUMS.txt"
    raise OSError(f"{cause} ({url}/{file}). Check the network or ECGBW_MIRROR, and try again.")
