"""Prints, as JSON, what a program can use of the trialhouse that is first on the path.

With no input it lists the public names that each module defines. Given that listing on standard
input, it looks the same names up instead, wherever they are defined.
"""

import ast
import inspect
import json
import pkgutil
import re
import sys
from importlib import import_module

import trialhouse


def defined_names(module):
    names = list(getattr(module, "__all__", ()))
    for node in ast.parse(inspect.getsource(module)).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.append(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            names += (
                name.id
                for name in ast.walk(node)
                if isinstance(name, ast.Name) and isinstance(name.ctx, ast.Store)
                if name.lineno == node.lineno and name.col_offset < node.value.col_offset
            )
    return [name for name in names if not name.startswith("_")]


def is_ours(value):
    return str(getattr(value, "__module__", "")).startswith("trialhouse")


def parameters(value):
    """Each one's name, kind and default. None if it is no function or class of ours."""
    if not (callable(value) and is_ours(value)):
        return None
    try:
        found = inspect.signature(value).parameters.values()
    except ValueError:  # An exception with no __init__ of its own.
        return None
    return [
        [p.name, p.kind.name, None if p.default is p.empty else shown(p.default)] for p in found
    ]


def shown(default):
    return re.sub(" at 0x[0-9a-f]+", "", repr(default))


def members(value):
    if not (inspect.isclass(value) and is_ours(value)):
        return {}
    own = [base for base in value.__mro__ if is_ours(base)]
    names = {name for base in own for name in [*vars(base), *inspect.get_annotations(base)]}
    return {name: parameters(getattr(value, name, None)) for name in names if name[0] != "_"}


def describe(module, names):
    described = {}
    for name in names:
        if hasattr(module, name):
            value = getattr(module, name)
            described[name] = parameters(value)
            described |= {f"{name}.{member}": each for member, each in members(value).items()}
    return described


def main():
    if wanted := sys.stdin.read():
        modules = json.loads(wanted)["modules"]
    else:
        found = pkgutil.walk_packages(trialhouse.__path__, "trialhouse.")
        names = [each.name for each in found if not each.name.endswith("__main__")]
        modules = {name: defined_names(import_module(name)) for name in names}
    described = {name: describe(import_module(name), names) for name, names in modules.items()}
    json.dump({"path": trialhouse.__path__[0], "modules": described}, sys.stdout)


if __name__ == "__main__":
    main()
