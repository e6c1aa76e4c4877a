"""`trialhouse export`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from trialhouse.cli.answer_formats import brief_time, counted
from trialhouse.cli.answer_options import AsOf, Study, Tenant, storable
from trialhouse.cli.output import print_table, say, warn
from trialhouse.cli.study_ids import with_subjects

if TYPE_CHECKING:
    from trialhouse.export.writing import Manifest


class FileFormat(StrEnum):
    CSV = "csv"
    PARQUET = "parquet"
    JSON = "json"


def export(
    study: Study,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="A new or an empty folder.")
    ],
    as_of: AsOf = None,
    file_format: Annotated[
        FileFormat, typer.Option("--format", help="json is Dataset-JSON 1.1.")
    ] = FileFormat.CSV,
    dimensional: Annotated[
        bool, typer.Option("--dimensional", help="Write the star instead of the datasets.")
    ] = False,
    datasets: Annotated[
        list[str] | None,
        typer.Option(
            "--dataset",
            metavar="NAME",
            callback=storable,
            help="Only this dataset, or this table of the star. May be repeated.",
        ),
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Replace the export that the folder holds.")
    ] = False,
    tenant: Tenant = "default",
) -> None:
    """Write a study's datasets as they stood, with a manifest of deliveries and hashes."""
    from trialhouse.answers.reader import read_reporting
    from trialhouse.answers.studies import check_study
    from trialhouse.export.datasets import first_time
    from trialhouse.export.folder import earlier_files
    from trialhouse.export.waiting import read_waiting
    from trialhouse.export.writing import Request, write_export
    from trialhouse.postgres.database import open_database

    earlier_files(output, replace=replace)
    wanted = [name.strip() for each in datasets or () for name in each.split(",")]
    with read_reporting(open_database(), tenant) as reader:
        waiting = read_waiting(reader, study, as_of)
        check_study(reader, study)
        if not first_time(reader, study):
            study = with_subjects(reader, study, as_of)
        request = Request(study, output, as_of, file_format.value, dimensional, wanted, replace)
        manifest = write_export(reader, request, waiting)
    _print_files(manifest)
    files = counted(len(manifest["files"]), "file")
    then = f"as of {brief_time(as_of)}" if as_of else "as it stands"
    say(f"\nWrote {files} and a manifest to {output}: {study} {then}.")
    _warn_of_blinding(manifest)
    _warn_of_waiting(waiting)


def _print_files(manifest: "Manifest") -> None:
    files = manifest["files"]
    if manifest["content"] == "star":
        print_table(["file", "rows"], ([each["file"], each["rows"]] for each in files))
        return
    deliveries = {each["delivery"]: each for each in manifest["deliveries"]}
    sent = [(each, deliveries[each["delivery"]]) for each in files]
    print_table(
        ["file", "rows", "delivery", "as of"],
        ([own["file"], own["rows"], own["delivery"], brief_time(of["as_of"])] for own, of in sent),
    )
    if shorter := [own["name"] for own, of in sent if own["rows"] < (of["rows"] or 0)]:
        warn(f"The rows of people who were erased are missing from {', '.join(shorter)}.")


def _warn_of_blinding(manifest: "Manifest") -> None:
    if not manifest["blinded"]:
        return
    lacking = [
        *manifest["withheld"],
        *(f"{f['name']}'s {', '.join(f['withheld'])}" for f in manifest["files"] if f["withheld"]),
    ]
    if manifest["content"] == "star":
        lacking.insert(0, "the subjects' arms and the facts of hidden datasets")
    left_out = f" Left out: {'; '.join(lacking)}." if lacking else ""
    warn(f"This role is blinded, and the export holds only what it may read.{left_out}")


def _warn_of_waiting(waiting: list[int] | None) -> None:
    from trialhouse.export.waiting import RUN_THEM

    if waiting is None:
        warn("Warning: this role cannot see whether deliveries are waiting for a run.")
    elif waiting:
        late = counted(len(waiting), "delivery or withdrawal", "deliveries or withdrawals")
        warn(f"Warning: the export is out of date, with {late} waiting for a run. {RUN_THEM}")
