"""The things and links, as dbt_project.yml lists them, and what a row of text means."""

import re
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

import yaml

from oracle.events import Row
from trialhouse.catalogue.project import project_dir

Key = tuple[str | None, ...]

DATES = ("effective_from_dt", "effective_to_dt")
WITHOUT_DIMENSION = {"defined_observation_result", "study_subject_milestone"}


@dataclass(frozen=True)
class Entity:
    name: str
    thing: str
    key: list[str]
    blank: list[str] = field(default_factory=list)
    default: dict[str, str] = field(default_factory=dict)
    ends: dict[str, list[str]] = field(default_factory=dict)
    names: dict[str, list[str]] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    keeps_keys: bool = False

    @property
    def history_table(self) -> str:
        plain = self.ends or self.thing != self.name
        return f"atomic.{self.name}" if plain else f"atomic.{self.name}_detail"

    @property
    def dimensional_table(self) -> str | None:
        if self.name in WITHOUT_DIMENSION:
            return None
        return f"dimensional.{self.name}_{'bridge' if self.ends else 'dimension'}"

    def text(self, row: Row, column: str) -> str | None:
        """A column's value, or what a blank stands for there."""
        default = self.default.get(column)
        return row.get(column) or (row.get(default) if default in self.key else default)

    def key_of(self, row: Row) -> Key:
        return tuple(self.text(row, column) for column in self.key)

    def values_of(self, row: Row) -> dict[str, object]:
        """The typed attributes. The two business dates are one value, under `dates`."""
        values = {name: _typed(self.text(row, name), kind) for name, kind in self.columns.items()}
        dates = tuple(_typed(row.get(name), "date") for name in DATES)
        return values | {"dates": dates if any(dates) else None}


def _typed(text: str | None, kind: str) -> object:
    """Only the plainest spellings are known here: how to parse is no rule of history."""
    if not text:
        return None
    text = text.replace("\0", "\ufffd")
    if kind.startswith("text("):
        return text[: int(kind[5:-1])]
    pattern, convert = {
        "text": (r"(?s).*", str),
        "dtc": (r"\d{4}(-\d\d){0,2}", str),
        "date": (r"\d{4}-\d\d-\d\d", date.fromisoformat),
        "integer": (r"-?\d{1,9}(\.0+)?", lambda text: int(Decimal(text))),
        "indicator": (r"[01]", int),
        "number": (r"-?\d+(\.\d+)?", Decimal),
    }[kind]
    return convert(text) if re.fullmatch(pattern, text) else None


def _entity(name: str, spec: dict) -> Entity:
    """Who may read a column, and which code list it draws on, are no rules of history."""
    columns = spec.get("columns", {}).items()
    kinds = {column: said["kind"] if isinstance(said, dict) else said for column, said in columns}
    rest = {field: value for field, value in spec.items() if field != "blinded"}
    return Entity(name=name, **{"thing": name, **rest, "columns": kinds})


_LISTED = yaml.safe_load((project_dir() / "dbt_project.yml").read_text())["vars"]["trialhouse"]
ENTITIES = {name: _entity(name, spec) for name, spec in _LISTED["entities"].items()}
THINGS = [entity for entity in ENTITIES.values() if not entity.ends]
LINKS = [entity for entity in ENTITIES.values() if entity.ends]
