"""The download, cache and offline rules, against a mirror on loopback."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
import wfdb

import ecgbw
from ecgbw.cli import main
from ecgbw.io import RecordUnavailable, _physionet

SIGNAL = np.arange(-1000, 1000) / 200


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.removeprefix("/mitdb/1.0.0/")
        self.server.asked.append(name)
        if name not in self.server.files:
            return self.send_error(404)
        body = self.server.files[name]
        faults = self.server.faults.get(name)
        fault = faults.pop() if faults else None
        if fault == "busy":
            return self.send_error(503)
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


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    scale = {"fmt": ["16"], "adc_gain": [200], "baseline": [0]}
    wfdb.wrsamp("100", 360, ["mV"], ["MLII"], SIGNAL[:, None], write_dir=str(tmp_path), **scale)
    wfdb.wrann("100", "atr", np.array([10, 400, 900]), ["+", "N", "V"], write_dir=str(tmp_path))
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.files = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    sums = [f"{hashlib.sha256(body).hexdigest()} {name}" for name, body in server.files.items()]
    server.files["SHA256SUMS.txt"] = "\n".join(sums).encode()
    server.asked, server.faults, server.released = [], {}, threading.Event()
    server.data = tmp_path / "data"
    monkeypatch.setenv("ECGBW_MIRROR", f"http://127.0.0.1:{server.server_port}/")
    monkeypatch.setenv("ECGBW_DATA", str(server.data))
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.delenv("ECGBW_OFFLINE")
    monkeypatch.setattr("platformdirs.user_cache_path", lambda name: tmp_path / "cache")
    monkeypatch.setattr(_physionet, "TIMEOUT", 0.3)
    monkeypatch.setattr(_physionet, "PAUSE", 0)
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
    mirror.faults[file] = [fault] * (_physionet.ATTEMPTS + 1)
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


def test_a_read_only_folder_sends_downloads_to_the_cache(mirror, tmp_path):
    mirror.data.mkdir(mode=0o555)
    assert np.array_equal(ecgbw.load("mitdb/100").signal, SIGNAL)
    assert files_in(mirror.data) == [] and "100.dat" in files_in(tmp_path / "cache")


def test_fetch(mirror, capsys):
    assert main(["fetch", "mitdb/100"]) == 0
    assert "100.dat" in files_in(mirror.data)
    assert main(["fetch", "mitdb/999"]) == 1
    assert "no such record" in capsys.readouterr().err
