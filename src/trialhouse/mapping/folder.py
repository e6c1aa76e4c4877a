"""Reads a mapping's folder: its queries, and its optional `mapping.yml`."""

import json
from hashlib import sha256
from pathlib import Path

from trialhouse.errors import InputRefusedError

SETTINGS_FILE = "mapping.yml"


def mapping_digest(folder: Path) -> str:
    """Changes with the names and texts of the mapping's files, and not with where it lies."""
    return _digest(_read_texts(Path(folder)))


def _digest(texts: dict[str, str]) -> str:
    return sha256(json.dumps(texts, sort_keys=True).encode()).hexdigest()


def _read_texts(folder: Path) -> dict[str, str]:
    try:
        files = [
            file
            for file in sorted(folder.iterdir())
            if (file.suffix.lower() == ".sql" or file.name == SETTINGS_FILE)
            and not file.name.startswith(".")
        ]
        return {file.name: file.read_text("utf-8-sig", "replace") for file in files}
    except OSError as error:
        problem = f"it cannot be read as a mapping ({error.strerror}). Give a folder of queries."
        raise InputRefusedError(str(folder), problem) from error
