"""Compiled kernels on disk, one checked file for each kernel and list of argument types.

This replaces Numba's own cache, which has three faults that matter in a service:

- It notices a change only in a kernel's own file. After an upgrade it could run a stale copy of a
  kernel or a constant from another file. Here a file's name is a digest of every source that the
  kernel's module imports, directly or not.
- A damaged file, as after a power cut, raises an error on every later call. Here it fails its
  checksum, and the kernel is compiled and stored again.
- Its paths are long, and a failure to write one is an error. Here they are short, and a kernel
  that cannot be stored still runs.
"""

import hashlib
import logging
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult

_PLANNER = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^from planner\.([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)
_CHECKSUM_BYTES = hashlib.sha256().digest_size

logger = logging.getLogger("planner")


class KernelCache(NullCache):  # type: ignore[misc]
    """What a Numba dispatcher asks before it compiles, and tells afterwards."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        """The stored kernel for these argument types, or `None` to have it compiled."""
        target_context.refresh()
        name = self._file_name(signature, target_context.codegen())
        for folder in cache_folders():
            content = _read_checked(folder / name)
            if content is not None:
                return CompileResult._rebuild(target_context, *pickle.loads(content))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Store a kernel in the first folder that takes it."""
        if compiled.lifted or compiled.library.has_dynamic_globals:
            return  # It holds addresses that only this process knows.
        name = self._file_name(signature, compiled.codegen)
        content = serialize.dumps(compiled._reduce())
        for folder in cache_folders():
            with suppress(OSError):
                _write_checked(folder / name, content)
                return

    def _file_name(self, signature: Any, codegen: Any) -> str:
        code = self._function.__code__
        identity = (
            self._function.__module__,
            self._function.__qualname__,
            code.co_firstlineno,
            source_digest(Path(code.co_filename)),
            str(signature),
            codegen.magic_tuple(),  # The processor and its features.
            numba.__version__,
            numba.config.BOUNDSCHECK,
            sys.version,
        )
        return hashlib.sha256(repr(identity).encode()).hexdigest()[:24] + ".kernel"


def cache_folders() -> list[Path]:
    """Where kernels are kept, in order: `NUMBA_CACHE_DIR`, the package, and the user's cache."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folders = [_PLANNER / "__pycache__" / "kernels", Path(user_cache, "lot-planner", "kernels")]
    if numba.config.CACHE_DIR:
        return [Path(numba.config.CACHE_DIR, "kernels"), *folders]
    return folders


@cache
def source_digest(module: Path) -> str:
    """A digest of a module and of the planner's modules that it imports, directly or not."""
    sources = {module}
    unread = [module]
    while unread:
        imported = _imports(unread.pop()) - sources
        sources |= imported
        unread.extend(imported)
    digests = sorted(hashlib.sha256(_source(path)).digest() for path in sources)
    return hashlib.sha256(b"".join(digests)).hexdigest()


@cache
def _source(module: Path) -> bytes:
    return module.read_bytes()


@cache
def _imports(module: Path) -> frozenset[Path]:
    """The files behind `from planner.a import b`, the one form that the solvers' imports take."""
    candidates = []
    for dotted, names in _IMPORT.findall(_source(module)):
        origin = _PLANNER.joinpath(*dotted.decode().split("."))
        candidates += [origin.with_suffix(".py"), origin / "__init__.py"]
        candidates += [origin / f"{name}.py" for name in re.findall(r"\w+", names.decode())]
    return frozenset(path for path in candidates if path.is_file())


def _read_checked(path: Path) -> bytes | None:
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    content = stored[_CHECKSUM_BYTES:]
    if stored[:_CHECKSUM_BYTES] == hashlib.sha256(content).digest():
        return content
    logger.warning(
        "The compiled kernel %s is damaged, and will be compiled again.",
        path,
        extra={"event": "kernels.damaged"},
    )
    return None


def _write_checked(path: Path, content: bytes) -> None:
    """Write under another name and then rename, so that no reader sees half a file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        draft = Path(scratch, "draft")
        draft.write_bytes(hashlib.sha256(content).digest() + content)
        draft.replace(path)
