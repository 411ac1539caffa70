"""Writing a file so that a failure never damages the one already there."""

import os
import shutil
import uuid
from pathlib import Path

from mtp_helpers.basics.checks import refuse

PathLike = str | os.PathLike[str]


def write_text(path: PathLike, text: str, encoding: str = "utf-8") -> Path:
    """Write ``text`` beside ``path``, then rename it into place. Returns the path."""
    target = Path(os.path.realpath(path))  # write through a link, not over it
    if target.is_dir() or not target.parent.is_dir():
        refuse("path", str(path), "a file name in a folder that exists")
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with open(draft, "x", encoding=encoding, newline="") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)
    return Path(path)
