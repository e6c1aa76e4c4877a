"""The queries for a REDCap project: DM, its arms, and a table for each form.

The choices are written into them, so later exports need not come with the dictionary. A field that
is marked as an identifier is named nowhere.
"""

import re
from collections.abc import Iterator

from trialhouse.catalogue.declarations import Declaration, is_reserved
from trialhouse.catalogue.names import column_names, numbered
from trialhouse.mapping import sql_text
from trialhouse.mapping.guesses import SEXES, Item, guess_columns
from trialhouse.mapping.redcap_project import Field, Project
from trialhouse.mapping.sql_text import decoded, name, select_list, text

# The same for every project, since a tenant's projects may well have forms of one name.
_KEY = ("usubjid", "event_cd", "repeat_num")
_NONE = "cast(null as text)"
_LABELLED_ARM = r"' \(Arm (\d+): .*\)$'"


class RedcapDraft:
    def __init__(self, project: Project) -> None:
        self._project = project
        self._from = f"from {name(project.export.name)} as export"
        self._has_events = bool(project.own_column("event_name"))
        self._has_codes = project.has_codes
        self.files = {"_record.sql": self._record(), "dm.sql": self._dm()}
        if self._has_events:
            self.files["arm.sql"] = self._arm()
        self.declarations: list[Declaration] = []
        forms = list(dict.fromkeys(each.form for each in project.fields))
        wanted = column_names(f"{each}_form" if is_reserved(each) else each for each in forms)
        for form, table in zip(forms, wanted, strict=True):
            if query := self._form(form):
                self.files[f"{table.strip('_')}.sql"] = query
                self.declarations.append(Declaration(table.strip("_"), _KEY, "usubjid"))

    def _own(self, column: str) -> str | None:
        found = self._project.own_column(column)
        return found and f"export.{found}"

    def _record(self) -> str:
        record_id = self._project.fields[0]
        subject, remark = f"export.{name(record_id.columns[''])}", ""
        if record_id.is_identifier:
            subject = _NONE
            remark = (
                "EDIT: the record's id is marked as an identifier. Put a code for it here, twice."
            )
        items: list[Item] = [
            ("export._row", ""),
            ("_study.studyid", ""),
            (f"_study.studyid || '-' || {subject} as usubjid", remark),
            (f"{subject} as subjid", ""),
            *self._events(),
        ]
        if site := self._own("data_access_group"):
            items.append((f"{site} as siteid", "GUESS: each data access group is a site."))
        items.append((f"{self._own('repeat_instance') or _NONE} as repeat_num", ""))
        head = "-- One row per row of the export: whose it is, and of which event, arm and repeat."
        return f"{head}\n{select_list(items)}\n{self._from}\ncross join _study\n"

    def _events(self) -> Iterator[Item]:
        if not (event := self._own("event_name")):
            yield from ((f"{_NONE} as {each}", "") for each in ("event_cd", "event_nm"))
            return
        yield f"{event} as event_cd", ""
        if any(re.search(r"_arm_\d+$", each) for each in self._event_values()) or self._has_codes:
            number = rf"substring({event} from '_arm_(\d+)$')"
            arms = "".join(
                f"\n        when {text(n)} then {text(a)}" for n, a in self._project.arms.items()
            )
            otherwise = f"'Arm ' || {number}"
            yield f"{decoded(event, self._project.events)} as event_nm", ""
            yield f"{number} as armcd", "GUESS: REDCap's arms are the study's."
            named = f"case {number}{arms}\n        else {otherwise}\n    end" if arms else otherwise
            yield f"{named} as arm", ""
        else:
            yield f"regexp_replace({event}, {_LABELLED_ARM}, '') as event_nm", ""
            remark = "GUESS: REDCap's arms are the study's."
            yield f"coalesce(substring({event} from {_LABELLED_ARM}), '1') as armcd", remark
            yield rf"coalesce(substring({event} from ' \(Arm \d+: (.*)\)$'), 'Arm 1') as arm", ""

    def _event_values(self) -> list[str]:
        return self._project.export.values(self._project.own_column("event_name") or "")

    def _arm(self) -> str:
        return (
            "-- The arms that have a record.\n"
            "select distinct studyid as study_id, armcd as arm_cd, arm as arm_nm\n"
            "from _record\nwhere armcd is not null\n"
        )

    def _dm(self) -> str:
        fields = {each.name: each for each in self._kept() if not each.seems_personal}
        guessed = guess_columns(fields)
        for each in fields.values():
            if each.validation.startswith("date") and re.search(r"\bconsent", each.label, re.I):
                guessed.setdefault("rficdtc", each.name)
        values = {}
        if self._own("data_access_group"):
            values["siteid"] = "record.siteid"
        if self._has_events:
            values |= {"armcd": "record.armcd", "arm": "record.arm"}
        for variable, field_name in guessed.items():
            if variable not in ("studyid", "subjid", *values):
                values[variable] = self._dm_value(variable, fields[field_name])
        if "age" in values:
            values["ageu"] = f"case when {values['age']} is not null then 'YEARS' end"
        inner: list[Item] = [
            (f"record.{each}", "") for each in ("_row", "studyid", "usubjid", "subjid")
        ]
        inner += [(f"{value} as {variable}", "GUESS") for variable, value in values.items()]
        outer: list[Item] = [
            (each, "") for each in ("studyid", "'DM' as domain", "usubjid", "subjid")
        ]
        outer += [
            (f"(array_agg({v} order by _row) filter (where {v} is not null))[1] as {v}", "")
            for v in values
        ]
        return (
            "-- DM: one row per record, with the first value of each variable. Check each GUESS.\n"
            f"with given as (\n{select_list(inner)}\n{self._joined()}\n)\n\n"
            f"{select_list(outer)}\nfrom given\ngroup by studyid, usubjid, subjid\n"
        )

    def _dm_value(self, variable: str, field: Field) -> str:
        if variable == "sex" and field.choices and "" in field.columns:
            letters = {word: letter for letter, words in SEXES.items() for word in words}
            labels = {
                code if self._has_codes else label: letters.get(label.lower(), label)
                for code, label in field.choices.items()
            }
            return decoded(f"export.{name(field.columns[''])}", labels)
        value = self._value(field)
        return f"upper({value})" if variable in ("race", "ethnic") else value

    def _kept(self) -> list[Field]:
        """A file field holds the name of an upload, which may be anyone's."""
        fields = self._project.fields[1:]
        return [f for f in fields if f.columns and not f.is_identifier and f.kind != "file"]

    def _joined(self) -> str:
        return f"{self._from}\ninner join _record as record on export._row = record._row"

    def _form(self, form: str) -> str | None:
        fields = [each for each in self._kept() if each.form == form]
        if all(each.kind == "status" or each.seems_personal for each in fields):
            return None
        common = ["studyid", "usubjid", "event_cd", "event_nm", "repeat_num"]
        items: list[Item] = [(f"record.{each}", "") for each in common]
        names = numbered([each.name for each in fields], taken=common)
        for field, own in zip(fields, names, strict=True):
            item = f"{self._value(field)} as {name(own)}"
            if field.seems_personal:
                items.append((f"-- {item}", "GUESS: left out, as it may identify someone."))
            else:
                items.append((item, "" if field.kind == "status" else self._label(field)))
        columns = [c for each in fields if not each.seems_personal for c in each.columns.values()]
        filled = ",\n    ".join(f"export.{name(each)}" for each in columns)
        condition = f"coalesce(\n    {filled}\n) is not null"
        if (repeated := self._own("repeat_instrument")) and self._has_codes:
            condition += f"\nand coalesce({repeated}, {text(form)}) = {text(form)}"
        head = sql_text.comment(
            f"The form {form}: one row wherever the export has something of it."
        )
        return f"{head}\n{select_list(items)}\n{self._joined()}\nwhere {condition}\n"

    def _label(self, field: Field) -> str:
        """Less any other field that is piped into it."""
        return re.sub(r"\[[^\[\]]*\]|\{[^{}]*\}", "[...]", field.label)[:200]

    def _value(self, field: Field) -> str:
        if field.kind == "checkbox":
            ticked = ",".join(
                f"\n        case when export.{name(column)} not in ('0', 'Unchecked') "
                f"then {text(field.choices[code])} end"
                for code, column in field.columns.items()
            )
            return f"nullif(array_to_string(array[{ticked}\n    ], '; '), '')"
        column = f"export.{name(field.columns[''])}"
        if field.validation.startswith("date"):  # An export has the year first, whatever the form.
            return f"to_dtc({column}, 'YYYY-MM-DD HH24:MI:SS')"
        return decoded(column, field.choices if self._has_codes else {})
