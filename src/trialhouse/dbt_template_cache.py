"""Keep the Python code that Jinja makes of each macro and model from one dbt call to the next.

dbt compiles its templates from strings, which Jinja's own bytecode cache does not cover.
"""

import hashlib
import marshal
import sys
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from types import CodeType
from typing import Any

import jinja2


def cache_templates(folder: Path) -> None:
    """From now on, in this process, compile each template's text only once."""
    compile_afresh = jinja2.Environment.compile
    compilers = (sys.version, jinja2.__version__, version("dbt-common"))
    folder.mkdir(parents=True, exist_ok=True)

    def compile_once(environment: jinja2.Environment, source: Any, *args: Any, **kw: Any) -> Any:
        if args or kw or not isinstance(source, str):
            return compile_afresh(environment, source, *args, **kw)
        identity = repr((compilers, type(environment), sorted(environment.extensions), source))
        file = folder / hashlib.sha256(identity.encode()).hexdigest()
        code = _read(file)
        if code is None:
            code = compile_afresh(environment, source)
            _write(file, code)
        return code

    jinja2.Environment.compile = compile_once  # type: ignore[method-assign, assignment]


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
