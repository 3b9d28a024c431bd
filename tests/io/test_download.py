"""The download, cache and offline rules, against a mirror on loopback."""

import hashlib
import os
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest
import requests
import wfdb

import ecgbw
from ecgbw.cli import main
from ecgbw.io import RecordUnavailable, _download, _http

SIGNAL = np.arange(-1000, 1000) / 200


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.removeprefix(f"/{self.server.home}/")
        self.server.asked.append(name)
        if name not in self.server.files:
            return self.send_error(404)
        body = self.server.files[name]
        faults = self.server.faults.get(name)
        fault = faults.pop() if faults else None
        if fault == "busy":
            return self.send_error(503)
        if fault == "throttled":
            self.send_response(429)
            self.send_header("Retry-After", self.server.retry_after)
            return self.end_headers()
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        if fault in ("cut", "stall"):
            self.wfile.write(body[: len(body) // 2])
            self.server.released.wait(5 if fault == "stall" else 0)
        else:
            self.wfile.write(body[::-1] if fault == "corrupt" else body)

    def log_message(self, *_):
        pass


def list_checksums(server):
    sums = [f"{hashlib.sha256(body).hexdigest()} {name}" for name, body in server.files.items()]
    server.files["SHA256SUMS.txt"] = "\n".join(sums).encode()


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    scale = {"fmt": ["16"], "adc_gain": [200], "baseline": [0]}
    wfdb.wrsamp("100", 360, ["mV"], ["MLII"], SIGNAL[:, None], write_dir=str(tmp_path), **scale)
    wfdb.wrann("100", "atr", np.array([10, 400, 900]), ["+", "N", "V"], write_dir=str(tmp_path))
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.files = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    server.home = "mitdb/1.0.0"
    list_checksums(server)
    _download.forget()
    server.asked, server.faults, server.released = [], {}, threading.Event()
    server.data = tmp_path / "data"
    monkeypatch.setenv("ECGBW_MIRROR", f"http://127.0.0.1:{server.server_port}/")
    monkeypatch.setenv("ECGBW_DATA", str(server.data))
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.delenv("ECGBW_OFFLINE")
    monkeypatch.setattr("platformdirs.user_cache_path", lambda name: tmp_path / "cache")
    monkeypatch.setattr(_http, "TIMEOUT", 0.3)
    server.waits, server.retry_after = [], "7"
    monkeypatch.setattr("time.sleep", server.waits.append)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield server
    server.released.set()
    server.shutdown()
    server.server_close()


def files_in(folder):
    return sorted(path.name for path in folder.rglob("*") if path.is_file())


def test_a_record_is_downloaded_once(mirror):
    record = ecgbw.load("mitdb/100")
    assert np.array_equal(record.signal, SIGNAL) and list(record.beats) == [400, 900]
    assert files_in(mirror.data / "mitdb" / "1.0.0") == ["100.atr", "100.dat", "100.hea"]
    mirror.asked.clear()
    ecgbw.load("mitdb/100")
    assert not mirror.asked


@pytest.mark.parametrize(
    ("file", "fault", "message"),
    [
        ("100.dat", "cut", "connection was cut"),
        ("100.dat", "corrupt", "checksum differs"),
        ("100.dat", "stall", "stalled"),
        ("100.dat", "busy", "HTTP 503"),
        ("SHA256SUMS.txt", "cut", "connection was cut"),
    ],
)
def test_a_fault_is_named_leaves_no_file_and_does_not_last(mirror, file, fault, message):
    mirror.faults[file] = [fault] * (_http.ATTEMPTS + 1)
    with pytest.raises(RecordUnavailable, match=message):
        ecgbw.load("mitdb/100")
    assert files_in(mirror.data) == []
    assert np.array_equal(ecgbw.load("mitdb/100").signal, SIGNAL)  # one more fault, then a retry


def test_a_missing_record(mirror):
    with pytest.raises(RecordUnavailable, match="no such record.*RECORDS"):
        ecgbw.load("mitdb/999")
    assert files_in(mirror.data) == []


def test_a_login_page_in_place_of_the_checksums(mirror):
    mirror.files["SHA256SUMS.txt"] = b"<html>Please log in</html>"
    with pytest.raises(RecordUnavailable, match="no checksums"):
        ecgbw.load("mitdb/100")


def test_offline_asks_nothing(mirror, monkeypatch):
    monkeypatch.setenv("ECGBW_OFFLINE", "1")
    with pytest.raises(RecordUnavailable, match="ecgbw fetch mitdb/100"):
        ecgbw.load("mitdb/100")
    assert not mirror.asked


@pytest.mark.skipif(os.name != "posix", reason="a mode makes no folder read-only on Windows")
def test_a_read_only_folder_sends_downloads_to_the_cache(mirror, tmp_path):
    mirror.data.mkdir(mode=0o555)
    assert np.array_equal(ecgbw.load("mitdb/100").signal, SIGNAL)
    assert files_in(mirror.data) == [] and "100.dat" in files_in(tmp_path / "cache")


def test_a_file_that_another_process_fetched_and_holds_open_will_do(mirror, monkeypatch):
    def replace_as_windows_does(part, path):
        path.write_bytes(part.read_bytes())
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr("pathlib.Path.replace", replace_as_windows_does)
    assert np.array_equal(ecgbw.load("mitdb/100").signal, SIGNAL)


def test_fetch(mirror, capsys):
    assert main(["fetch", "mitdb/100"]) == 0
    assert "100.dat" in files_in(mirror.data)
    assert main(["fetch", "mitdb/999", "mitdb/100"]) == 1
    said = capsys.readouterr()
    assert "no such record" in said.err and "2/2 mitdb/100" in said.out


def test_a_refusal_is_not_asked_again_and_stops_a_fetch(mirror, capsys):
    del mirror.files["SHA256SUMS.txt"]
    assert main(["fetch", "mitdb/100", "mitdb/101"]) == 1
    assert "HTTP 404" in capsys.readouterr().err and mirror.asked == ["SHA256SUMS.txt"]


def publish(mirror, tmp_path, path, labels=()):
    """Add a record of two signal files to the mirror, with one beat in each annotation file."""
    name, folder = Path(path).name, Path(path).parent
    lines = [f"{name} 2 360 2000", *(f"{name}.{e} 16 200 16 0 0 0 0 {e}" for e in ("dat", "xyz"))]
    files = {".hea": "\n".join(lines).encode()}
    files |= dict.fromkeys([".dat", ".xyz"], np.round(200 * SIGNAL).astype("<i2").tobytes())
    for ending, (at, symbol) in dict(labels).items():
        wfdb.wrann("r", ending, np.array([at]), [symbol], write_dir=str(tmp_path))
        files[f".{ending}"] = (tmp_path / f"r.{ending}").read_bytes()
    mirror.files |= {
        (folder / f"{name}{ending}").as_posix(): body for ending, body in files.items()
    }
    list_checksums(mirror)


@pytest.mark.parametrize(
    ("name", "home", "path", "labels", "beats"),
    [
        ("edb/e0103", "edb/1.0.0", "e0103", {"atr": (9, "N")}, [9]),
        ("afdb/04015", "afdb/1.0.0", "04015", {"atr": (5, "+"), "qrs": (9, "N")}, [9]),
        ("afdb/05091", "afdb/1.0.0", "05091", {"qrs": (9, "N"), "qrsc": (7, "N")}, [7]),
        ("incartdb/I01", "incartdb/1.0.0", "files/I01", {"atr": (9, "V")}, [9]),
        ("nstdb/118e06", "nstdb/1.0.0", "118e06", {"atr": (9, "R")}, [9]),
        ("nstdb/bw", "nstdb/1.0.0", "bw", {}, None),
        ("ptbdb/patient001/s0010_re", "ptbdb/1.0.0", "patient001/s0010_re", {}, None),
        ("ptb-xl/records500/00000/00001_hr", "ptb-xl/1.0.3", "records500/00000/00001_hr", {}, None),
        ("ptb-xl/1.0.1/a/b.hea", "ptb-xl/1.0.1", "a/b", {}, None),
        ("other-db/2.1/x/y", "other-db/2.1", "x/y", {"atr": (9, "N")}, [9]),
    ],
)
def test_any_open_database(mirror, tmp_path, monkeypatch, name, home, path, labels, beats):
    mirror.home = home
    publish(mirror, tmp_path, path, labels)
    for _ in range(2):
        record = ecgbw.load(name, lead="xyz")
        assert np.array_equal(record.signal, SIGNAL)
        assert (record.beats if beats is None else list(record.beats)) == beats
        monkeypatch.setenv("ECGBW_OFFLINE", "1")
    assert (mirror.data / home / f"{path}.hea").is_file()


def test_a_database_of_other_files(mirror, tmp_path):
    ecgbw.save(ecgbw.Recording(SIGNAL, 100, "mV"), tmp_path / "a.edf")
    mirror.home, mirror.files["s/a.edf"] = "sleep/1.0.0", (tmp_path / "a.edf").read_bytes()
    list_checksums(mirror)
    assert np.allclose(ecgbw.load("sleep/1.0.0/s/a.edf").signal, SIGNAL, atol=1e-3)


def test_no_name_leads_out_of_the_data_folder(mirror):
    mirror.files |= {"101.hea": b"101 1 360 9\n../x.dat 16\n", "../x.dat": bytes(18)}
    list_checksums(mirror)
    with pytest.raises(RecordUnavailable, match="does not have"):
        ecgbw.load("mitdb/101")
    with pytest.raises(FileNotFoundError, match="not there"):
        ecgbw.load("mitdb/../x")
    assert files_in(mirror.data) == []


@pytest.mark.skipif(os.name != "posix", reason="permissions are POSIX's")
def test_downloads_can_be_shared_and_fetch_mends_old_ones(mirror):
    before = os.umask(0o022)
    try:
        ecgbw.load("mitdb/100")
        files = list((mirror.data / "mitdb" / "1.0.0").iterdir())
        assert {file.stat().st_mode & 0o777 for file in files} == {0o644}
        files[0].chmod(0o600)
        assert main(["fetch", "mitdb/100"]) == 0 and files[0].stat().st_mode & 0o777 == 0o644
    finally:
        os.umask(before)


@pytest.mark.parametrize("file", ["100.dat", "100.hea", "100.atr"])
def test_fetch_repairs_a_damaged_file_and_downloads_no_other_signal(mirror, capsys, file):
    ecgbw.load("mitdb/100")
    damaged = mirror.data / "mitdb" / "1.0.0" / file
    damaged.write_bytes(mirror.files[file][:-4] + b"\1\2\3\4")
    mirror.asked.clear()
    assert main(["fetch", "mitdb/100"]) == 0 and "repaired" in capsys.readouterr().out
    assert damaged.read_bytes() == mirror.files[file] and set(mirror.asked) == {file, "100.hea"}


def test_fetch_says_when_it_could_not_check(mirror, capsys, monkeypatch):
    ecgbw.load("mitdb/100")
    monkeypatch.setenv("ECGBW_OFFLINE", "1")
    assert main(["fetch", "mitdb/100"]) == 0 and "not checked" in capsys.readouterr().out


def test_too_many_requests_are_waited_out_but_not_for_ever(mirror):
    mirror.faults["100.dat"] = ["throttled"] * (_http.WAITS + 1)
    with pytest.raises(RecordUnavailable, match="HTTP 429. Try again later"):
        ecgbw.load("mitdb/100")
    assert mirror.waits == [7] * _http.WAITS
    mirror.faults["100.dat"], mirror.waits[:], mirror.retry_after = ["throttled"] * 4, [], "86400"
    assert np.array_equal(ecgbw.load("mitdb/100").signal, SIGNAL)
    assert mirror.waits == [_http.LONGEST_WAIT] * 4


def test_a_certificate_error_is_named(mirror, monkeypatch):
    def untrusted(*_, **__):
        raise requests.exceptions.SSLError("CERTIFICATE_VERIFY_FAILED")

    monkeypatch.setattr(requests.Session, "get", untrusted)
    with pytest.raises(RecordUnavailable, match="certificate.*REQUESTS_CA_BUNDLE"):
        ecgbw.load("mitdb/100")


def test_a_download_needs_no_pooch(mirror):
    trial = "import sys; sys.modules['pooch'] = None; import ecgbw; ecgbw.load('mitdb/100')"
    subprocess.run([sys.executable, "-c", trial], check=True)
    assert files_in(mirror.data) == ["100.atr", "100.dat", "100.hea"]


def test_only_a_fault_that_may_pass_is_tried_again(mirror):
    mirror.faults["100.dat"] = ["busy", "corrupt"]
    del mirror.files["100.atr"]
    with pytest.raises(RecordUnavailable, match="100.atr, the server answered HTTP 404"):
        ecgbw.load("mitdb/100")
    assert (mirror.asked.count("100.dat"), mirror.asked.count("100.atr")) == (3, 1)
    assert mirror.waits == [1, 2] and files_in(mirror.data) == ["100.dat"]


def test_an_interrupted_download_leaves_no_file(mirror, monkeypatch):
    def interrupted(url, output):
        Path(output).write_bytes(b"half")
        raise KeyboardInterrupt

    monkeypatch.setattr(_http, "_transfer", interrupted)
    with pytest.raises(KeyboardInterrupt):
        _download.retrieve(mirror.home, "100.dat", None, mirror.data)
    assert files_in(mirror.data) == []
