"""`trialhouse map`: writes the first draft of a mapping. No cell of the export is in it."""

import json
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from trialhouse.catalogue.declarations import Declaration
from trialhouse.catalogue.output_files import write_whole
from trialhouse.errors import TrialhouseError
from trialhouse.mapping import guesses, sql_text
from trialhouse.mapping.redcap_draft import RedcapDraft
from trialhouse.mapping.redcap_project import Project, find_project
from trialhouse.mapping.settings import SETTINGS_FILE
from trialhouse.mapping.survey import Seen, survey


@dataclass(frozen=True)
class Draft:
    files: dict[str, str]
    tables: list[Seen]
    skipped: list[str]
    notes: list[str]
    needs_study: bool


def make_draft(
    paths: Iterable[str | os.PathLike[str]], study: str | None = None, encoding: str | None = None
) -> Draft:
    found = survey(paths, encoding)
    if not found.tables:
        raise TrialhouseError("\n  ".join(["The input holds no table.", *found.skipped]))
    project = find_project(found.tables)
    declarations: list[Declaration] = []
    labelled = [] if project else [each for each in found.tables if guesses.has_label_row(each)]
    for table in labelled:
        del table.rows[0]
    if project:
        redcap = RedcapDraft(project)
        files, declarations = redcap.files, redcap.declarations
    else:
        files = {"dm.sql": guesses.draft_dm(guesses.likeliest_table(found.tables))}
    needs_study = not study and any("cross join _study" in each for each in files.values())
    notes = [*_notes(project)] if project else []
    lines = [
        "# EDIT: the study's id."
        if needs_study
        else "# The study's id, in place of the files' own.",
        f"study: {_yaml(study)}" if study else "study:",
        *_settings(labelled, declarations),
        "",
        *(sql_text.comment(each, "#") for each in notes),
        "# The tables that were found, with their columns. Each also has _row and _file.",
        *(_listing(each, project) for each in found.tables),
    ]
    files = {SETTINGS_FILE: "\n".join(lines) + "\n"} | files
    return Draft(files, found.tables, found.skipped, notes, needs_study)


def write_draft(draft: Draft, folder: Path) -> None:
    """All of it or none, and never over a file that differs."""
    for name, text in draft.files.items():
        path = folder / name
        if os.path.lexists(path) and not (path.is_file() and path.read_bytes() == text.encode()):
            raise TrialhouseError(
                f"{path} is there already, and is not this draft. Nothing was written. Give "
                "--output a new folder, and copy what you need from there."
            )
    folder.mkdir(parents=True, exist_ok=True)
    write_whole({folder / name: text.encode() for name, text in draft.files.items()})


def _yaml(text: str) -> str:
    return text if text.isidentifier() and text != "null" else json.dumps(text, ensure_ascii=False)


def _settings(labelled: Sequence[Seen], declarations: Sequence[Declaration]) -> Iterator[str]:
    if labelled:
        yield "\n# GUESS: in these tables, the row under the header holds labels.\ntables:"
        yield from (f"  {_yaml(each.name)}: {{label_rows: 1}}" for each in labelled)
    if declarations:
        yield "\n# A table for each form, with its exact history.\ndatasets:"
    for each in declarations:
        yield f"  {_yaml(each.name)}: {{key: [{', '.join(each.key)}], subject: {each.subject}}}"


def _notes(project: Project) -> Iterator[str]:
    marked = sum(each.is_identifier for each in project.fields)
    likely = sum(each.seems_personal and not each.is_identifier for each in project.fields[1:])
    yield (
        f"This is a REDCap project. Left out are its file uploads, {marked} fields marked as "
        f"identifiers, and {likely} more that look like one. Free text is kept: check that it "
        "names no one."
    )
    absent = [each for each in project.fields if not (each.columns or each.is_identifier)]
    if lacking := [each.name for each in absent if each.kind not in ("status", "file")]:
        yield f"These fields were not found in the export: {', '.join(lacking)}."
    if project.has_labels:
        yield (
            "The export has labels for names, and fields with one label are told apart only by "
            "their order. Make the draft again when the forms change, or export raw data."
        )


def _listing(table: Seen, project: Project | None) -> str:
    listed = ", ".join(map(sql_text.name, project.nameable(table) if project else table.columns))
    if table.lacks_header:
        listed = "not listed, since its first row seems to be data. Give the file a header."
    return "#\n" + sql_text.comment(f"{sql_text.name(table.name)}: {listed}", "#", "    ")
