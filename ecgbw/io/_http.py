"""The transfer itself: its waits, its repeats, and what to say when it fails."""

import time
from collections.abc import Callable
from pathlib import Path

import requests
import urllib3
from tqdm import tqdm

TIMEOUT = 15.0  # seconds of silence before an attempt is given up
ATTEMPTS = 3  # at a file that arrives cut or damaged, or not at all
WAITS = 5  # times that we wait for a server that says "too many requests"
BACKOFF = 2.0  # seconds: the scale of those waits, which double, unless the server names one
LONGEST_WAIT = 120.0  # seconds
PIECE = 2**16  # bytes written at a time
_AGAIN = "Check the network or ECGBW_MIRROR, and try again."
_REMEDIES = dict.fromkeys([401, 403], "Only an open database can be downloaded.")
_REMEDIES |= {404: "Check the database's name and version.", 429: "Try again later."}


class _Retry(urllib3.Retry):
    def parse_retry_after(self, retry_after: str) -> float:
        """A server may ask for a wait of hours, which to a reader would be a hang."""
        return min(super().parse_retry_after(retry_after), LONGEST_WAIT)


def _transfer(url: str, output: Path) -> None:
    """One attempt. It waits for a busy server, and raises a plain OSError if it is refused."""
    waits = _Retry(
        status=WAITS,
        status_forcelist=[429],
        backoff_factor=BACKOFF,
        raise_on_status=False,
        connect=0,  # `fetch` repeats a broken transfer, since only it sees the checksum.
        read=False,
        other=0,
    )
    with requests.Session() as session, open(output, "wb") as file:
        for scheme in ("http://", "https://"):
            session.mount(scheme, requests.adapters.HTTPAdapter(max_retries=waits))
        response = session.get(url, stream=True, timeout=TIMEOUT)
        if not response.ok:
            status = response.status_code
            kind = requests.HTTPError if status >= 500 else OSError
            raise kind(f"the server answered HTTP {status}. {_REMEDIES.get(status, _AGAIN)}")
        size = int(response.headers.get("Content-Length", 0))
        with tqdm.wrapattr(file, "write", size, disable=not url.endswith(".dat")) as counted:
            for piece in response.iter_content(PIECE):
                counted.write(piece)


def _explain(error: Exception) -> str:
    """The cause of a failure, and its remedy."""
    if isinstance(error, requests.exceptions.SSLError):
        return (
            "the server's certificate could not be verified. Check this computer's date. "
            "Behind a proxy that inspects traffic, set REQUESTS_CA_BUNDLE to its certificate."
        )
    stalled_midway = isinstance(error.__context__, urllib3.exceptions.ReadTimeoutError)
    if isinstance(error, requests.Timeout) or stalled_midway:
        return f"the transfer stalled and timed out after {TIMEOUT:g} s. {_AGAIN}"
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return f"the connection was cut. {_AGAIN}"
    if isinstance(error, requests.RequestException) and not isinstance(error, requests.HTTPError):
        return f"no connection could be made. {_AGAIN}"
    return str(error)


def fetch(url: str, output: Path, is_whole: Callable[[Path], bool]) -> None:
    """Write what is at `url` to `output`. Try again if the transfer breaks or is damaged."""
    for attempt in range(ATTEMPTS):
        if attempt:
            time.sleep(attempt)  # We wait a second longer after each failure.
        try:
            _transfer(url, output)
        except (OSError, ValueError) as error:
            cause = _explain(error)
            if not isinstance(error, requests.RequestException):
                break  # A refusal or a full disk would only happen again.
        else:
            if is_whole(output):
                return
            cause = f"the checksum differs from the one that the database lists. {_AGAIN}"
    raise OSError(f"at {url}, {cause}")
