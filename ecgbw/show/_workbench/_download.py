"""Send a file to the browser a piece at a time, so that its size does not matter."""

import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget

from ._upload import PIECE


class Download(anywidget.AnyWidget):
    """Calls `on_progress` with the share that has been sent."""

    _esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")

    def __init__(self, on_progress: Callable[[float], None]) -> None:
        super().__init__()
        self._on_progress = on_progress
        self._root = tempfile.TemporaryDirectory(prefix="ecgbw-")
        self.path: Path | None = None
        self._offers = 0  # so that a late request for an earlier file gets no piece of this one
        self.on_msg(self._receive)

    def withdraw(self) -> None:
        if self.path:
            self.path = None
            self.send({"offer": 0})

    def empty_folder(self) -> Path:
        self.withdraw()
        folder = Path(self._root.name, "download")
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        return folder

    def offer(self, path: Path) -> None:
        self.path, self._offers = path, self._offers + 1
        self.send({"offer": self._offers})

    def _receive(self, _widget: object, asked: dict[str, Any], _buffers: object) -> None:
        if self.path is None or asked["offer"] != self._offers:
            return
        with open(self.path, "rb") as file:
            file.seek(asked["start"])
            piece = file.read(PIECE)
        sent, size = asked["start"] + len(piece), self.path.stat().st_size
        about = {"name": self.path.name, "of": self._offers, "next": sent if sent < size else None}
        self.send({"view": asked["view"], **about}, [piece])
        self._on_progress(sent / size)
