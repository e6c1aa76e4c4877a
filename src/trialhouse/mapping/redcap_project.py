"""Reads a REDCap data dictionary, and finds each of its fields in an export."""

import html
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from trialhouse.catalogue.names import column_names
from trialhouse.mapping.survey import Seen

# By the start of their names, which differ between a download and the API.
_DICTIONARY = {
    "name": ("variable___field_name", "field_name"),
    "form": ("form_name",),
    "kind": ("field_type",),
    "label": ("field_label",),
    "choices": ("choices", "select_choices"),
    "validation": ("text_validation_type",),
    "identifier": ("identifier",),
}
_BUILT_IN = {"yesno": {"1": "Yes", "0": "No"}, "truefalse": {"1": "True", "0": "False"}}
STATUSES = {"0": "Incomplete", "1": "Unverified", "2": "Complete"}
_PERSONAL_FORMAT = re.compile(r"email|phone|zipcode|postalcode|ssn|mrn|vmrn")
_PERSONAL_WORD = re.compile(
    r"\b((first|last|full|sur|family|given|middle|maiden|contact|patient|kin)'?s? ?name"
    r"|address|street|(tele)?phone|mobile|e ?mail|initials|mrn|ssn|passport)\b|^name\b"
)


@dataclass(eq=False)
class Field:
    name: str
    form: str
    kind: str
    label: str
    choices: dict[str, str]
    validation: str
    is_identifier: bool
    columns: dict[str, str] = field(default_factory=dict)
    """Those of the export that hold it: under "", or for a check box under each choice's code."""

    @property
    def seems_personal(self) -> bool:
        words = (re.sub(r"[\W_]+", " ", each.lower()) for each in (self.name, self.label))
        is_named = any(map(_PERSONAL_WORD.search, words)) and self.validation[:4] in (
            "",
            "inte",
            "alph",
        )
        is_free = self.kind in ("text", "notes")
        return is_free and (is_named or bool(_PERSONAL_FORMAT.match(self.validation)))


@dataclass
class Project:
    export: Seen
    fields: list[Field]
    """The first is the record's id. A form's status is among them."""
    has_labels: bool
    """Whether the export's header has the fields' labels, and not their names."""
    arms: dict[str, str]
    events: dict[str, str]

    def own_column(self, name: str) -> str | None:
        """One that REDCap adds, such as `event_name`."""
        column = name if self.has_labels else f"redcap_{name}"
        is_field = any(column in each.columns.values() for each in self.fields)
        return column if column in self.export.columns and not is_field else None

    def nameable(self, table: Seen) -> list[str]:
        """A table's columns, less the identifiers. It may be a second export of the project."""
        marked = [each for each in self.fields if each.is_identifier]
        hidden = {_plain(word) for each in marked for word in (each.name, each.label)}
        return [
            column
            for header, column in zip(table.headers, table.columns, strict=True)
            if not hidden
            & {_plain(header), _plain(re.sub(r"(___.*|_\d+| \(choice=.*)$", "", header))}
        ]

    @property
    def has_codes(self) -> bool:
        """The API can put labels under a header of names."""
        statuses = (each for each in self.fields if each.kind == "status" and each.columns)
        values = {value for each in statuses for value in self.export.values(each.columns[""])}
        return not self.has_labels and not values & {*STATUSES.values()}


def find_project(tables: Sequence[Seen]) -> Project | None:
    """None unless there are both a dictionary and an export of its fields."""
    dictionary, fields = next(((t, f) for t in tables if (f := [*_fields(t)])), (None, []))
    if not fields:
        return None
    fields = _with_statuses(fields)
    others = [each for each in tables if each is not dictionary and each.columns]
    for has_labels in (False, True):
        first = _plain(fields[0].label if has_labels else fields[0].name)
        exports = [each for each in others if _plain(each.headers[0]) == first]
        if exports:
            export = max(exports, key=lambda each: len(each.columns))
            (_place_labels if has_labels else _place_names)(fields, export)
            fields[0].columns = {"": export.columns[0]}
            arms = _listed(others, "arm_num", "name")
            events = _listed(others, "unique_event_name", "event_name")
            return Project(export, fields, has_labels, arms, events)
    return None


def _fields(table: Seen) -> Iterator[Field]:
    places = {
        part: next((i for i, name in enumerate(table.columns) if name.startswith(starts)), None)
        for part, starts in _DICTIONARY.items()
    }
    if None in (places["name"], places["form"], places["kind"]):
        return
    for row in table.rows:
        own = {part: "" if i is None else row[i] or "" for part, i in places.items()}
        kind = own["kind"].lower()
        pairs = (each.partition(",") for each in re.split(r"\||\n(?=\s*[\w.-]+,)", own["choices"]))
        choices = {code.strip(): _shown(label) for code, comma, label in pairs if comma}
        if own["name"] and kind != "descriptive":
            yield Field(
                own["name"].lower(),
                own["form"].lower(),
                kind,
                _shown(own["label"]),
                choices if kind in ("radio", "dropdown", "checkbox") else _BUILT_IN.get(kind, {}),
                own["validation"].lower(),
                own["identifier"].lower() not in ("", "n", "no", "0", "false"),
            )


def _with_statuses(fields: list[Field]) -> list[Field]:
    forms = dict.fromkeys(each.form for each in fields)
    statuses = [
        Field(f"{f}_complete", f, "status", "Complete?", STATUSES, "", False) for f in forms
    ]
    return [*fields, *statuses]


def _shown(label: str) -> str:
    return " ".join(html.unescape(re.sub(r"</?[a-zA-Z][^<>]*>", " ", label)).split())


def _plain(label: str) -> str:
    return re.sub(r"""[\s"']""", "", _shown(label).lower())


def _codes(each: Field) -> list[str]:
    return [*each.choices] if each.kind == "checkbox" else [""]


def _place_names(fields: Sequence[Field], export: Seen) -> None:
    has = set(export.columns)
    for each in fields:
        for code in _codes(each):
            [column] = column_names([f"{each.name}___{code}" if code else each.name])
            if column in has:
                each.columns[code] = column


def _place_labels(fields: Sequence[Field], export: Seen) -> None:
    """Fields with one label are told apart by their order, and so only if all were exported."""
    wanted = [
        (each, code, _plain(f"{each.label} (choice={each.choices[code]})" if code else each.label))
        for each in fields
        for code in _codes(each)
    ]
    counts = Counter(label for _, _, label in wanted)
    found: dict[str, list[str]] = {label: [] for label in counts}
    for header, column in zip(export.headers, export.columns, strict=True):
        labels = (_plain(each) for each in (header, re.sub(r"_\d+$", "", header)))
        if (label := next((each for each in labels if each in found), None)) is not None:
            found[label].append(column)
    sure = {
        label: iter(columns) for label, columns in found.items() if len(columns) == counts[label]
    }
    for each, code, label in wanted:
        if label in sure:
            each.columns[code] = next(sure[label])


def _listed(tables: Sequence[Seen], key: str, name: str) -> dict[str, str]:
    for table in (each for each in tables if {key, name} <= set(each.columns)):
        pairs = (
            (row[table.columns.index(key)], row[table.columns.index(name)]) for row in table.rows
        )
        return {code: label for code, label in pairs if code and label}
    return {}
