"""Compiled validators, kept between runs. Whatever is missing, stale or damaged is simply built again."""

import marshal
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from pursuant_runtime.errors import InputError
from pursuant_runtime.evaluation.validator import Validator
from pursuant_runtime.files import write_atomically
from pursuant_runtime.values.zones import TZDATA_VERSION

#: The oldest validators make way once there are more than this.
MAX_ENTRIES = 200
_USUAL = os.path.expanduser("~/.cache")


def folder() -> Path:
    if chosen := os.environ.get("PURSUANT_CACHE"):
        return Path(chosen)
    if sys.platform == "linux" and os.path.isabs(home := os.environ.get("XDG_CACHE_HOME") or _USUAL):
        # What platformdirs would say, at a tenth less start-up time.
        return Path(home, "pursuant")
    from platformdirs import user_cache_dir

    return Path(user_cache_dir("pursuant"))


@cache
def _toolchain() -> bytes:
    """Changes whenever Python, the time zones or the compiler does, without importing the compiler."""
    digest = sha256(f"{sys.version} {TZDATA_VERSION}".encode())
    for package in ("pursuant_grammar", "pursuant_compiler", "pursuant_runtime"):
        spec = find_spec(package)
        assert spec is not None and spec.origin is not None
        for directory, folders, files in os.walk(os.path.dirname(spec.origin)):
            folders[:] = sorted(name for name in folders if name != "__pycache__")
            for name in sorted(files):
                if name.endswith((".py", ".lark")):
                    with open(os.path.join(directory, name), "rb") as file:
                        digest.update(file.read())
    return digest.digest()


def validator(key: str, emit: Callable[[], str]) -> Validator:
    """The validator for the rulebook with this content hash. `emit` gives its source, if that is needed."""
    identity = sha256(_toolchain() + key.encode()).digest()
    path = folder() / f"{identity.hex()[:32]}.validator"
    code = _stored(path, identity)
    if code is None:
        code = compile(emit(), "<validator>", "exec")
        _store(path, identity, marshal.dumps(code))
    namespace: dict[str, Any] = {"__name__": "pursuant_validator"}
    exec(code, namespace)
    built: Validator = namespace["VALIDATOR"]
    return built


def data(key: str, build: Callable[[], bytes]) -> bytes:
    """Anything else that the compiler works out, such as a plan."""
    identity = sha256(_toolchain() + key.encode()).digest()
    path = folder() / f"{identity.hex()[:32]}.validator"
    found: bytes | None = _stored(path, identity)
    if found is None:
        found = build()
        _store(path, identity, marshal.dumps(found))
    return found


def _stored(path: Path, identity: bytes) -> Any:
    with suppress(OSError):
        stored = path.read_bytes()
        if sha256(identity + stored[32:]).digest() == stored[:32]:
            return marshal.loads(stored[32:])
    return None


def _store(path: Path, identity: bytes, code: bytes) -> None:
    with suppress(OSError, InputError):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, sha256(identity + code).digest() + code)
        entries = sorted(path.parent.glob("*.validator"), key=lambda entry: entry.stat().st_mtime)
        for entry in entries[:-MAX_ENTRIES]:
            entry.unlink()
