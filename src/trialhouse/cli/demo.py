"""`trialhouse demo`."""

import os
import shlex
import shutil
import sys

from trialhouse.cli.output import print_table, say

_BRIDGE = "biologic_entity_study_subject_bridge"
_WHAT_TO_SEE = """
  2024-02-01  One person under two ids: she failed screening, and was screened again.
  2024-03-01  The late transfer: it splits the version that it falls in.
  2024-04-01  A change: the sender corrects the year of birth.
  2024-08-01  The same person enters a second study.
  2024-09-10  A row of the hospital's log, from a dbt model that is an input.
  2024-09-20  A row of the live table, which came through a dbt snapshot.
"""


def demo() -> None:
    """Load made-up deliveries into a database of their own, and show one person's history.

    The database is trialhouse_demo on the private server. Each call makes it anew.
    """
    from trialhouse.demo.story import DATABASE_NAME, bridge_history, play
    from trialhouse.demo.subjects import PERSON
    from trialhouse.postgres.database import NAME_VARIABLE, URL_VARIABLE, open_private_database

    database = open_private_database(DATABASE_NAME, afresh=True)
    folder = database.home / "demo"
    play(database, folder, say)

    say(f"\n{PERSON} in {database.schemas.name('dimensional')}.{_BRIDGE}:\n")
    print_table(*bridge_history(database))
    say(_WHAT_TO_SEE)

    command = "trialhouse" if shutil.which("trialhouse") else shlex.quote(_short(sys.argv[0]))
    say(f"The files are in {_short(folder)}. To point other commands at this database:\n")
    if os.environ.get(URL_VARIABLE):
        say(f"  unset {URL_VARIABLE}")
    say(f"  export {NAME_VARIABLE}={DATABASE_NAME}")
    say(f"  {command} status")
    say(f"\nThe server keeps running until `{command} db stop`.")


def _short(path: str | os.PathLike[str]) -> str:
    return min(os.path.relpath(path), os.fspath(path), key=len)
