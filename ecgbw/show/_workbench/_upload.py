"""An upload button for large files.

ipywidgets' own sends a file as one message, and Jupyter drops the connection at 10 MB. This one
learns the sizes first, and then asks for a piece at a time, so it works on any server.
"""

import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget

MAX_UPLOAD = 200 * 2**20  # bytes, of all the files of one choice
PIECE = 4 * 2**20  # bytes: well under Jupyter's limit on a message


class Upload(anywidget.AnyWidget):
    """Calls `on_progress` with a percentage, and then `on_done` or `on_failure`."""

    _esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")

    def __init__(
        self,
        on_progress: Callable[[int], None],
        on_done: Callable[[list[Path]], None],
        on_failure: Callable[[Exception], None],
    ) -> None:
        super().__init__()
        self._on_progress, self._on_done, self._on_failure = on_progress, on_done, on_failure
        self._root = tempfile.TemporaryDirectory(prefix="ecgbw-")
        self._ticket: object = None
        self._sizes: dict[Path, int] = {}
        self.on_msg(self._receive)

    def _receive(self, _widget: object, message: dict[str, Any], buffers: list[Any]) -> None:
        try:
            if "files" in message:
                self._begin(message)
            elif message["ticket"] != self._ticket:
                return  # a piece of an upload that another has replaced
            else:
                self._store(b"".join(buffers))
            self._ask()
        except (ValueError, OSError) as error:
            self._ticket = None
            self._on_failure(error)

    def _begin(self, message: dict[str, Any]) -> None:
        total = sum(file["size"] for file in message["files"])
        if total > MAX_UPLOAD:
            raise ValueError(
                f"That is {total / 2**20:.1f} MB, and an upload can be at most "
                f"{MAX_UPLOAD / 2**20:.0f} MB. Type the file's path instead, or zip it."
            )
        folder = Path(self._root.name, "upload")
        shutil.rmtree(folder, ignore_errors=True)  # the last upload
        folder.mkdir()
        self._ticket = message["ticket"]
        self._sizes = {folder / Path(file["name"]).name: file["size"] for file in message["files"]}
        for path in self._sizes:
            path.touch()

    def _unfinished(self) -> Path | None:
        return next((p for p, size in self._sizes.items() if p.stat().st_size < size), None)

    def _store(self, piece: bytes) -> None:
        path = self._unfinished()
        if path is None or not piece:
            raise ValueError("The browser could not read the file. Choose it again.")
        with open(path, "ab") as file:
            file.write(piece)

    def _ask(self) -> None:
        if (path := self._unfinished()) is None:
            self._ticket = None
            self._on_done(list(self._sizes))
            return
        arrived, start = sum(p.stat().st_size for p in self._sizes), path.stat().st_size
        self._on_progress(100 * arrived // sum(self._sizes.values()))
        place = {"file": list(self._sizes).index(path), "start": start, "stop": start + PIECE}
        self.send({"ticket": self._ticket, **place})
