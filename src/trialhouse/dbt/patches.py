"""Every change to dbt's internals. Each only saves time, and only the process that runs dbt asks.

A patch is made for one function with certain parameters. Where dbt has no such function, the
patch is left out and stock dbt runs. Each returns whether it was made.
"""

import hashlib
import inspect
import marshal
import pkgutil
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from types import CodeType
from typing import Any

Function = Callable[..., Any]


def _patch(target: str, parameters: Sequence[str], improve: Callable[[Function], Function]) -> bool:
    """Replace the function `target` by what `improve` makes of it, if it has these parameters."""
    path, _, name = target.rpartition(".")
    try:
        owner = pkgutil.resolve_name(path)
        stock = inspect.getattr_static(owner, name)
        if not inspect.isfunction(stock) or [*inspect.signature(stock).parameters] != [*parameters]:
            return False
        setattr(owner, name, improve(stock))
    except (AttributeError, ImportError, OSError):
        return False
    return True


def reuse_type_testers() -> bool:
    """dbt builds agate's date parsers anew for each result that it fetches."""

    def improve(stock: Function) -> Function:
        build = cache(stock)

        def build_once(text_columns: Iterable[str], *args: Any, **kw: Any) -> Any:
            named = {name: _frozen(value) for name, value in kw.items()}
            return build(frozenset(text_columns), *map(_frozen, args), **named)

        return build_once

    target = "dbt_common.clients.agate_helper.build_type_tester"
    return _patch(target, ["text_columns", "string_null_values"], improve)


def _frozen(values: Iterable[str] | None) -> tuple[str, ...] | None:
    return None if values is None else tuple(values)


def drop_debug_events() -> bool:
    """dbt formats each debug event, whole queries included, before it sees that none is logged."""

    def improve(fire: Function) -> Function:
        debug = pkgutil.resolve_name("dbt_common.events.base_types:EventLevel.DEBUG")
        pkgutil.resolve_name("dbt_common.events.base_types:BaseEvent.level_tag")

        def fire_unless_debug(self: Any, e: Any, level: Any = None, *args: Any, **kw: Any) -> None:
            if (level or e.level_tag()) != debug:
                fire(self, e, level, *args, **kw)

        return fire_unless_debug

    target = "dbt_common.events.event_manager.EventManager.fire_event"
    return _patch(target, ["self", "e", "level", "node", "force_warn_or_error_handling"], improve)


def cache_templates(folder: Path) -> bool:
    """Keep the Python code that Jinja makes of each macro and model from one dbt call to the next.

    dbt compiles its templates from strings, which Jinja's own bytecode cache does not cover.
    """

    def improve(compile_afresh: Function) -> Function:
        compilers = (sys.version, version("jinja2"), version("dbt-common"))
        folder.mkdir(parents=True, exist_ok=True)

        def compile_once(self: Any, source: Any, *args: Any, **kw: Any) -> Any:
            if args or kw or not isinstance(source, str):
                return compile_afresh(self, source, *args, **kw)
            identity = repr((compilers, type(self), sorted(self.extensions), source))
            file = folder / hashlib.sha256(identity.encode()).hexdigest()
            code = _read(file)
            if code is None:
                code = compile_afresh(self, source)
                _write(file, code)
            return code

        return compile_once

    parameters = ["self", "source", "name", "filename", "raw", "defer_init"]
    return _patch("jinja2.Environment.compile", parameters, improve)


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
