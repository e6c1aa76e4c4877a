"""`trialhouse map`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from trialhouse.cli.load_options import Encoding, FiledUnder
from trialhouse.cli.output import print_table, say, warn


def draft_mapping(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="PATH...", help="The files, folder or zip of one export."),
    ],
    output: Annotated[
        Path, typer.Option(metavar="DIR", file_okay=False, help="Where to write the draft.")
    ],
    study: FiledUnder = None,
    encoding: Encoding = None,
) -> None:
    """Write the first draft of a mapping for an export in its sender's own columns."""
    from trialhouse.mapping.draft import make_draft, write_draft

    draft = make_draft(paths, study, encoding)
    write_draft(draft, output)
    print_table(["Table", "Columns"], [[each.name, len(each.columns)] for each in draft.tables])
    for reason in draft.skipped:
        warn(f"Skipped {reason}")
    for note in draft.notes:
        say(note)
    say(f"Wrote {', '.join(draft.files)} in {output}.")
    first = "Fill in `study:` in mapping.yml, check" if draft.needs_study else "Check"
    command = ["trialhouse", "load", *map(str, paths), "--mapping", str(output), "--dry-run"]
    command += ["--encoding", encoding] if encoding else []
    say(f"{first} each GUESS and EDIT, and try it:\n  {shlex.join(command)}")
