"""The log of finished runs: one JSON line each, appended the moment that the run ends."""

import contextlib
import json
from pathlib import Path
from typing import Any

from chanassign.base.errors import InputError
from chanassign.experiments.dependencies import Present

FILE_NAME = "runs.jsonl"


class Store:
    """Results by fingerprint. Without a folder, they are kept in memory only."""

    def __init__(self, folder: Path | None) -> None:
        self._path = None if folder is None else folder / FILE_NAME
        self.results: dict[str, dict[str, Any]] = {}
        self._append(b"")  # Fails now, and not after the first run, if the folder is unusable.
        saved = self._path.read_bytes() if self._path else b""
        present = Present()
        for line in saved.splitlines():
            # A line is incomplete if the command was killed while it was being written.
            with contextlib.suppress(ValueError, TypeError, KeyError, AttributeError):
                entry = json.loads(line)
                ok = entry["result"]["status"] == "ok"  # A failure gets another try.
                if ok and present.match(entry.get("depends_on", {})):
                    self.results[entry["fingerprint"]] = entry["result"]
        if saved and not saved.endswith(b"\n"):
            self._append(b"\n")

    def add(self, fingerprint: str, result: dict[str, Any], depends_on: dict[str, str]) -> None:
        """Save a result, with the states of the files and modules that the run depended on."""
        entry = {"fingerprint": fingerprint, "result": result, "depends_on": depends_on}
        self._append(json.dumps(entry).encode() + b"\n")
        self.results[fingerprint] = result

    def _append(self, data: bytes) -> None:
        if self._path is not None:
            try:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                with self._path.open("ab") as file:
                    file.write(data)
            except OSError as error:
                raise InputError(f"cannot write {self._path}: {error.strerror}") from None
