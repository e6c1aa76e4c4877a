"""The commands that a refusal offers, ready to be pasted into a shell."""

import os
import shlex
from pathlib import Path

from trialhouse.landing.options import LoadOptions


def accepting(folder: Path, options: LoadOptions, name: str) -> str:
    settings = {
        "--study": options.study,
        "--mapping": options.mapping and str(options.mapping.absolute()),
        "--date-order": options.date_order,
        "--encoding": options.encoding,
    }
    words = [_option(flag, value) for flag, value in settings.items() if value]
    words += ["--local-ids"] * options.local_ids
    return " ".join([_start(folder, options), *words, _option("--accept", name)])


def dismissing(folder: Path, options: LoadOptions, name: str) -> str:
    return f"{_start(folder, options)} {_option('--dismiss', name)} --reason TEXT"


def _start(folder: Path, options: LoadOptions) -> str:
    return f"trialhouse sync {_quoted(str(folder))} {_option('--tenant', options.tenant)}"


def _option(flag: str, value: str) -> str:
    return f"{flag} {_quoted(value)}"


def _quoted(text: str) -> str:
    """What a terminal cannot show is spelled out for `printf`."""
    if text.isprintable():
        return shlex.quote(text)
    spelled = "".join(f"\\{byte:03o}" for byte in os.fsencode(text))
    return f"\"$(printf '{spelled}')\""
