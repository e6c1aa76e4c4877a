"""Every change to dbt's internals. Each only saves time, in the process that runs dbt."""

import hashlib
import marshal
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from types import CodeType
from typing import Any

from dbt_common.clients import agate_helper
from dbt_common.events.base_types import EventLevel
from dbt_common.events.event_manager import EventManager
from jinja2 import Environment


def reuse_type_testers() -> None:
    """dbt builds agate's date parsers anew for each result that it fetches."""
    build = cache(agate_helper.build_type_tester)

    def build_once(text_columns: Iterable[str], *args: Any, **kw: Any) -> Any:
        named = {name: _frozen(value) for name, value in kw.items()}
        return build(frozenset(text_columns), *map(_frozen, args), **named)

    agate_helper.build_type_tester = build_once


def _frozen(values: Iterable[str] | None) -> tuple[str, ...] | None:
    return None if values is None else tuple(values)


def drop_debug_events() -> None:
    """dbt formats each debug event, whole queries included, before it sees that none is logged."""
    fire = EventManager.fire_event

    def fire_unless_debug(self: Any, e: Any, level: Any = None, *args: Any, **kw: Any) -> None:
        if (level or e.level_tag()) != EventLevel.DEBUG:
            fire(self, e, level, *args, **kw)

    EventManager.fire_event = fire_unless_debug


def cache_templates(folder: Path) -> None:
    """Keep the Python code that Jinja makes of each macro and model from one dbt call to the next.

    dbt compiles its templates from strings, which Jinja's own bytecode cache does not cover.
    """
    compile_afresh = Environment.compile
    compilers = (sys.version, version("jinja2"), version("dbt-common"))
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)

    def compile_once(self: Environment, source: Any, *args: Any, **kw: Any) -> Any:
        if args or kw or not isinstance(source, str):
            return compile_afresh(self, source, *args, **kw)
        identity = repr((compilers, type(self), sorted(self.extensions), source))
        file = folder / hashlib.sha256(identity.encode()).hexdigest()
        code = _read(file)
        if code is None:
            code = compile_afresh(self, source)
            _write(file, code)
        return code

    Environment.compile = compile_once  # type: ignore[method-assign]


def _read(file: Path) -> CodeType | None:
    """None if the file is missing, cut off or otherwise damaged."""
    with suppress(OSError):
        stored = file.read_bytes()
        digest, content = stored[:32], stored[32:]
        if hashlib.sha256(content).digest() == digest:
            code: CodeType = marshal.loads(content)
            return code
    return None


def _write(file: Path, code: CodeType) -> None:
    content = marshal.dumps(code)
    with suppress(OSError):
        file.write_bytes(hashlib.sha256(content).digest() + content)
