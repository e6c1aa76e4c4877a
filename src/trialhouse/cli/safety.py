"""`trialhouse safety`."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from trialhouse.cli.answer_formats import brief_time, export
from trialhouse.cli.answer_options import (
    AsOf,
    CutDate,
    Format,
    OutputFormat,
    Study,
    Tenant,
    time_option,
)
from trialhouse.cli.output import print_table, say, warn
from trialhouse.cli.study_ids import with_subjects

if TYPE_CHECKING:
    from trialhouse.answers.reader import Row
    from trialhouse.answers.safety import Safety


class Grouping(StrEnum):
    ARM = "arm"
    ACTUAL_ARM = "actual-arm"

    @property
    def column(self) -> str:
        return f"{self.name.lower()}_cd"


def safety(
    study: Study,
    by: Annotated[
        Grouping, typer.Option(help="The arm that was assigned, or the one that was followed.")
    ] = Grouping.ARM,
    since: Annotated[
        datetime | None,
        time_option("--since", "List what is new, worse or gone since this source time."),
    ] = None,
    tenant: Tenant = "default",
    as_of: AsOf = None,
    cut_date: CutDate = None,
    output_format: OutputFormat = Format.TABLE,
) -> None:
    """Count a study's treatment-emergent adverse events by arm, body system and term."""
    from trialhouse.answers.reader import read_reporting
    from trialhouse.answers.safety import Safety
    from trialhouse.answers.studies import check_study
    from trialhouse.postgres.database import open_database

    if since and as_of and since > as_of:
        raise typer.BadParameter("--since lies after --as-of. Swap them.")
    with read_reporting(open_database(), tenant) as reader:
        check_study(reader, study)
        now = Safety(reader, with_subjects(reader, study, as_of), as_of, cut_date)
        then = replace(now, as_of=since) if since else None
        tell = say if output_format is Format.TABLE else warn
        if reason := now.why_no_table():
            tell(reason)
        if output_format is not Format.TABLE:
            export(now.changes(since) if since else now.table(by.name), output_format)
        elif then:
            _print_changes(then, now, by)
        else:
            _print_safety(now, by, has_events=not reason)
        _print_notes(then, now, tell)


def _print_notes(then: "Safety | None", now: "Safety", tell: Callable[[str], None]) -> None:
    notes = now.notes()
    if then and then.as_of:
        earlier = [then.why_no_table(), *then.notes()]
        known = {None, now.why_no_table(), *notes}
        notes += [
            f"As of {brief_time(then.as_of)}: {note}" for note in earlier if note not in known
        ]
    if notes:
        tell("\n" * (tell is say) + "\n".join(notes))


def _title(safety: "Safety", by: Grouping) -> str:
    return ", ".join(
        [
            safety.study,
            "arms pooled for this role" if safety.is_blinded else f"by {by.replace('-', ' ')}",
            *([f"as of {brief_time(safety.as_of)}"] if safety.as_of else []),
            *([f"up to {safety.cut}"] if safety.cut else []),
        ]
    )


def _print_safety(safety: "Safety", by: Grouping, *, has_events: bool) -> None:
    from trialhouse.answers.safety import HEADLINES, by_line, name_of

    lines = by_line(safety.table(by.name).rows)
    if not lines:
        return
    legend = ": subjects (% of those dosed)" + " [events]" * has_events
    say("\n" * (not has_events) + _title(safety, by) + legend)
    columns = lines["DOSED", None, None]
    for heading, kinds in [
        ("", HEADLINES),
        ("emergent events", ["BODY_SYSTEM", "TERM"]),
        ("serious emergent events", ["SERIOUS_TERM"]),
    ]:
        rows = [
            ["  " * (line[0] == "TERM") + name_of(line), *map(_cell, cells.values())]
            for line, cells in lines.items()
            if line[0] in kinds
        ]
        if rows:
            say()
            print_table([heading, *columns], rows)
    if named := [f"{code}: {cell['arm_nm']}" for code, cell in columns.items() if cell["arm_nm"]]:
        say("\n" + "; ".join(named).replace("\n", r"\n"))


def _cell(cell: "Row") -> str:
    if cell["line_cd"] == "DOSED" or not cell["subject_qty"]:
        return f"{cell['subject_qty']:,}"
    events = f" [{cell['event_qty']:,}]" if cell["event_qty"] else ""
    return f"{cell['subject_qty']:,} ({cell['subject_pct']:.1f}%){events}"


def _print_changes(then: "Safety", now: "Safety", by: Grouping) -> None:
    from trialhouse.answers.safety import CHANGE_KINDS

    rows = now.changes(then.as_of).rows
    counts = Counter(row["change_cd"] for row in rows if row["about_cd"] == "EVENT")
    told = ", ".join(f"{counts[kind]:,} {kind.lower()}" for kind in CHANGE_KINDS)
    known = f". Events: {told}." if then.events or now.events else "."
    say(f"{_title(now, by)}, since {brief_time(then.as_of)}{known}")
    _print_moved_lines(then, now, by)
    arm = [] if now.is_blinded else [by.column]
    if rows:
        say()
        print_table(
            ["change", "subject", *["arm"] * len(arm), "what", "start", "severity", "detail"],
            (
                [
                    row["change_cd"].lower(),
                    *(row[name] for name in ["subject_id", *arm]),
                    row["term_cd"] or f"({row['about_cd'].lower()})",
                    row["start_dtc"],
                    _gravity(row),
                    _detail(row),
                ]
                for row in rows
            ),
        )


def _gravity(row: "Row") -> str:
    words = [row["severity_cd"], row["serious_ind"] and "serious", row["fatal_ind"] and "fatal"]
    return ", ".join(filter(None, words))


def _detail(row: "Row") -> str:
    is_left_out = row["emergent_ind"] == 0 and "emergent yes" not in (row["detail_txt"] or "")
    return "; ".join(filter(None, [row["detail_txt"], "not emergent" * is_left_out]))


def _print_moved_lines(then: "Safety", now: "Safety", by: Grouping) -> None:
    """The headlines that moved, and the other lines in which the number of subjects did."""
    from trialhouse.answers.safety import HEADLINES, by_line, name_of

    old, new = (by_line(side.table(by.name).rows) for side in (then, now))
    arms = {arm for side in (old, new) for arm in side.get(("DOSED", None, None), {})}
    columns = sorted(arms, key=lambda arm: (arm == "(all)", arm == "(none)", arm))

    def moved(cells: list["Row"], count: str) -> str:
        before, after = (cell.get(count) or 0 for cell in cells)
        return f"{after:,}" if before == after else f"{before:,} -> {after:,}"

    rows = []
    for line in sorted(new | old, key=lambda line: line[0] not in HEADLINES):
        cells = [[side.get(line, {}).get(arm, {}) for side in (old, new)] for arm in columns]
        counts = {"Serious: " * (line[0] == "SERIOUS_TERM") + name_of(line): "subject_qty"}
        if line[0] in ("ANY_EVENT", "SERIOUS"):
            counts["Serious events" if line[0] == "SERIOUS" else "Emergent events"] = "event_qty"
        for name, count in counts.items():
            shown = [moved(pair, count) for pair in cells]
            if any("->" in text for text in shown):
                rows.append([name, *shown])
    if rows:
        say()
        print_table(["moved", *columns], rows)
