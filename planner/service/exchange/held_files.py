"""Uploaded files that wait for their sender to finish with the preview."""

from dataclasses import dataclass
from pathlib import Path
from secrets import token_urlsafe
from shutil import copyfileobj
from tempfile import TemporaryDirectory
from time import monotonic
from typing import IO

from planner.errors import NotFound

HELD_SECONDS = 3600
MOST_HELD = 10


@dataclass
class HeldFile:
    upload: str
    name: str
    """For messages and the log. It is never used as a path."""
    sender: str
    path: Path
    used_at: float


class HeldFiles:
    """The last few, each for an hour after its last use. One thread at a time may call it."""

    def __init__(self) -> None:
        self._folder: TemporaryDirectory[str] | None = None
        self._files: dict[str, HeldFile] = {}

    def hold(self, content: IO[bytes], name: str, sender: str) -> HeldFile:
        self._keep_newest(MOST_HELD - 1)
        self._folder = self._folder or TemporaryDirectory(prefix="planner-uploads-")
        upload = token_urlsafe(16)
        held = HeldFile(upload, name, sender, Path(self._folder.name, upload), monotonic())
        # A system's cleaning of old temporary files may have taken the folder.
        held.path.parent.mkdir(mode=0o700, exist_ok=True)
        self._files[upload] = held
        with held.path.open("wb") as file:
            copyfileobj(content, file)
        return held

    def find(self, upload: str, sender: str) -> HeldFile:
        self._keep_newest(MOST_HELD)
        held = self._files.get(upload)
        if held is None or held.sender != sender:
            raise NotFound("This upload is no longer kept. Nothing was changed. Send it again.")
        held.used_at = monotonic()
        return held

    def close(self) -> None:
        if self._folder:
            self._folder.cleanup()

    def _keep_newest(self, most: int) -> None:
        newest_first = sorted(self._files.values(), key=lambda held: -held.used_at)
        for place, held in enumerate(newest_first):
            if place >= most or monotonic() - held.used_at > HELD_SECONDS:
                held.path.unlink(missing_ok=True)
                del self._files[held.upload]
