"""A worker has no port, so it tells how it is in a file. Reading that imports next to nothing."""

import os
import time
from pathlib import Path

BEAT_SECONDS = 2
STARTING = "The worker is starting."
_SILENT_SECONDS = 30
_WELL = "ok"


def beat(file: Path, fault: str | None) -> None:
    draft = file.with_name(f"{file.name}.{os.getpid()}")
    try:
        draft.write_text(fault or _WELL, encoding="utf-8")
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)


def fault_in(file: Path) -> str | None:
    try:
        said = file.read_text(encoding="utf-8", errors="replace")
        silence = time.time() - file.stat().st_mtime
    except OSError as error:
        return f"No worker writes to {file}: {error.strerror}."
    if silence > _SILENT_SECONDS:
        return f"The worker has been silent for {silence:.0f} s."
    return None if said == _WELL else said or f"No worker writes to {file}."
