"""The decorator that compiles a kernel, and the cache that keeps it compiled."""

import hashlib
import logging
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])
_CORE = Path(__file__).parent


def kernel(function: Function) -> Function:
    """Compile `function` on its first call, without the interpreter lock.

    A kernel may call the kernels of its own folder and of `core`, and no others.
    """
    return _compile(function, inline="never")


def inline_kernel(function: Function) -> Function:
    """A small kernel whose body is copied into each kernel that calls it."""
    return _compile(function, inline="always")


def _compile(function: Function, inline: str) -> Function:
    folder = _cache_folder(Path(function.__code__.co_filename).parent)
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder or previous
    try:
        jit = numba.njit(cache=folder is not None, nogil=True, inline=inline)
        return cast(Function, jit(function))
    finally:
        numba.config.CACHE_DIR = previous


@cache
def _cache_folder(source: Path) -> str | None:
    """The first writable cache folder, named after every source that a kernel can depend on.

    Numba notices a change only in a kernel's own file, so after an upgrade it could run a stale
    copy of a kernel that is called from another file.
    """
    digest = hashlib.sha256()
    for path in sorted({*source.glob("*.py"), *_CORE.glob("*.py")}):
        text = path.read_bytes()
        if b"kernel\ndef " in text:
            digest.update(text)
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    roots = [numba.config.CACHE_DIR, source / "__pycache__", Path(user_cache, "lot-planner")]
    for root in filter(None, roots):
        folder = Path(root, f"kernels-{digest.hexdigest()[:12]}")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None


class _Announcer(event.Listener):  # type: ignore[misc]
    """Explains the pause of the first compilation, once a process."""

    said = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if not self.said and module.startswith("planner."):
            self.said = True
            logging.getLogger("planner").info(
                "Compiling solver kernels for this machine. Later runs reuse them.",
                extra={"event": "kernels.compiling"},
            )

    def on_end(self, ended: Any) -> None:
        """Nothing to say."""


event.register("numba:compile", _Announcer())
