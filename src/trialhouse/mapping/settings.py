"""`mapping.yml`. Every value is text, so a study `007` or a column `no` stays as written."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

import yaml
from yaml import MappingNode, Node, ScalarNode, SequenceNode

from trialhouse.catalogue.declarations import Declaration, declare
from trialhouse.catalogue.names import sql_name
from trialhouse.errors import InputRefusedError, TrialhouseError

SETTINGS_FILE = "mapping.yml"
DEFAULT_SECONDS = 300


@dataclass(frozen=True)
class TableRule:
    """How one table is found and read."""

    files: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()
    rows_above_header: int | None = None
    label_rows: int = 0
    combine: bool = False
    optional: bool = False


@dataclass(frozen=True)
class Settings:
    study: str | None = None
    time_limit: int = DEFAULT_SECONDS
    tables: dict[str, TableRule] = field(default_factory=dict)
    declarations: list[Declaration] = field(default_factory=list)
    as_sent: tuple[str, ...] = ()


def matches(path: str, patterns: Iterable[str]) -> bool:
    """Whether a pattern fits the end of the path, in any case: its name, or with `/` more."""
    parts = path.lower().split("/")
    ends = ((each.lower(), "/".join(parts[-each.count("/") - 1 :])) for each in patterns)
    return any(end == pattern or fnmatchcase(end, pattern) for pattern, end in ends)


def read_settings(place: str, text: str) -> Settings:
    try:
        root = yaml.compose(text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = f"this is not YAML: {getattr(error, 'problem', error)}. Quote a pattern with *."
        raise InputRefusedError(
            f"{place}, line {mark.line + 1}" if mark else place, problem
        ) from None
    return _Reader(place).settings(root)


@dataclass
class _Reader:
    place: str

    def settings(self, root: Node | None) -> Settings:
        top = self._entries(root, ["study", "time_limit", "tables", "datasets", "as_sent"])
        tables, datasets = self._entries(top.get("tables")), self._entries(top.get("datasets"))
        return Settings(
            study=self._text(top.get("study")),
            time_limit=self._number(top.get("time_limit"), least=1) or DEFAULT_SECONDS,
            tables={sql_name(name): self._table(node) for name, node in tables.items()},
            declarations=[self._declaration(name, node) for name, node in datasets.items()],
            as_sent=self._texts(top.get("as_sent")),
        )

    def _table(self, node: Node) -> TableRule:
        if not isinstance(node, MappingNode):
            return TableRule(self._texts(node))
        known = ["file", "sheet", "rows_above_header", "label_rows", "combine", "optional"]
        given = self._entries(node, known)
        return TableRule(
            self._texts(given.get("file")),
            self._texts(given.get("sheet")),
            self._number(given.get("rows_above_header")),
            self._number(given.get("label_rows")) or 0,
            self._flag(given.get("combine")),
            self._flag(given.get("optional")),
        )

    def _declaration(self, name: str, node: Node) -> Declaration:
        given = self._entries(node, ["key", "subject", "study_column"])
        key = given.get("key")
        columns = self._texts(key) if isinstance(key, SequenceNode) else self._text(key) or ()
        subject, study = self._text(given.get("subject")), self._text(given.get("study_column"))
        try:
            return declare(name, columns, subject, study)
        except TrialhouseError as error:
            raise self._refusal(node, str(error)) from None

    def _entries(self, node: Node | None, known: Collection[str] = ()) -> dict[str, Node]:
        if node is None or node.value == "":
            return {}
        if not isinstance(node, MappingNode):
            raise self._refusal(node, "give entries of the form `name: value` here.")
        entries = {}
        for key, value in node.value:
            name = self._text(key) or ""
            if known and name not in known:
                raise self._refusal(key, f"{name!r} means nothing here. Use {', '.join(known)}.")
            if name in entries:
                raise self._refusal(key, f"{name!r} is given twice. Keep one.")
            entries[name] = value
        return entries

    def _text(self, node: Node | None) -> str | None:
        if node is None:
            return None
        if not isinstance(node, ScalarNode) or not node.value.strip().isprintable():
            raise self._refusal(node, "give one value here, on one line.")
        is_null = not node.style and node.value in ("null", "~")
        return None if is_null else str(node.value).strip() or None

    def _texts(self, node: Node | None) -> tuple[str, ...]:
        nodes = node.value if isinstance(node, SequenceNode) else [node]
        return tuple(filter(None, map(self._text, nodes)))

    def _number(self, node: Node | None, least: int = 0) -> int | None:
        if node is None or (text := self._text(node)) is None:
            return None
        if not (text.isdecimal() and len(text) < 7 and int(text) >= least):
            raise self._refusal(node, f"give a whole number from {least} to 999,999 here.")
        return int(text)

    def _flag(self, node: Node | None) -> bool:
        text = (self._text(node) or "false").lower()
        if node and text not in ("true", "yes", "false", "no"):
            raise self._refusal(node, "give true or false here.")
        return text in ("true", "yes")

    def _refusal(self, node: Node, problem: str) -> InputRefusedError:
        return InputRefusedError(f"{self.place}, line {node.start_mark.line + 1}", problem)
