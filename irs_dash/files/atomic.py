"""Writing a file so that it is either whole or untouched."""

import os
import secrets
from pathlib import Path


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    target = Path(path).resolve()
    # In the same folder, because a rename is atomic only within one file system.
    draft = target.with_name(f".irs-dash-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise OSError(f"Cannot write {os.fspath(path)}: {error.strerror}.") from None
    finally:
        if draft.exists():
            draft.unlink()
