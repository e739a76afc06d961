"""Write files so that a reader sees the old contents or the new, and never a part."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from pursuant_runtime.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` if the block ends well."""
    draft = path.with_name(f".{path.name}.{os.urandom(6).hex()}")
    try:
        with draft.open("xb") as file:
            yield file
        draft.replace(path)
    except OSError as error:
        remedy = "Check that the folder exists, can be written to and has room."
        raise InputError(f"cannot be written ({error.strerror})", remedy, file=str(path)) from None
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def write_atomically(path: Path, content: str | bytes) -> None:
    with replacing(path) as file:
        file.write(content.encode() if isinstance(content, str) else content)


def no_scratch_space(error: OSError) -> InputError:
    return InputError(
        f"a temporary file cannot be written ({error.strerror})", "Set TMPDIR to a folder with more room."
    )
