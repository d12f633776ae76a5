"""Write a file whole or not at all, and find out beforehand whether that can be done."""

import os
import shutil
import uuid
from pathlib import Path

from cvrp.model.errors import InputError


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace the file in one step, so that no reader ever sees half of it. Text is UTF-8."""
    path = Path(os.path.realpath(path))  # a link stays a link
    draft = _draft_beside(path)
    try:
        with draft.open("xb") as file:
            file.write(content.encode(errors="replace") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def refuse_unwritable(path: Path) -> None:
    """Raise unless `write_atomically` can be expected to work."""
    target = Path(os.path.realpath(path))
    try:
        if not target.parent.is_dir():
            raise InputError(f"The folder {path.parent} does not exist.")
        if target.exists():
            if not target.is_file():
                raise InputError("This is a folder or a device, not a file that can be written.")
            target.open("ab").close()
        else:
            _probe(target)  # of a name that Windows forbids, `exists` only says that it is absent
        _probe(_draft_beside(target))
    except OSError as error:
        raise InputError(f"The file cannot be written ({error.strerror}).") from error


def _probe(path: Path) -> None:
    path.touch(exist_ok=False)
    path.unlink()


def _draft_beside(path: Path) -> Path:
    # Not from tempfile, which on Windows retries a forbidden folder for hours (CPython 66305).
    return path.with_name(f".{uuid.uuid4().hex}.tmp")
