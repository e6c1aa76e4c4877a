"""The process in which dbt runs: dbt's own command line, with less overhead and no orphans."""

import gc
import json
import os
import select
import signal
import sys
import threading
from pathlib import Path

LIFELINE_VARIABLE = "TRIALHOUSE_LIFELINE"
TEMPLATES_VARIABLE = "TRIALHOUSE_TEMPLATE_CACHE"
STAND_BY = "--stand-by"
"""In place of dbt's arguments. They follow on standard input as JSON, and the run logs quietly."""

_QUIET = ["--log-format=json", "--log-level=info", "--log-level-file=none"]
_SECONDS_TO_WAIT = 0.5  # A small load ends within them, and would gain nothing from two calls.


def _end_with_parent(lifeline: int) -> None:
    """The pipe closes when the command ends, however it ends. PostgreSQL then rolls back."""
    os.read(lifeline, 1)
    os.kill(os.getpid(), signal.SIGKILL)


def _parse_ahead() -> object:
    """The manifest, if there is time to read it while the arguments are awaited. Else None.

    A first parse is left to the run, or to the command's own dbt that creates the storage. So is
    telling what is wrong with a project.
    """
    from dbt.cli.main import dbtRunner

    was_parsed = Path(os.environ["DBT_TARGET_PATH"], "partial_parse.msgpack").exists()
    if not was_parsed or select.select([sys.stdin], [], [], _SECONDS_TO_WAIT)[0]:
        return None
    sys.argv[1:] = ["parse", "--no-write-json", "--log-level=none", "--log-level-file=none"]
    return dbtRunner().invoke(sys.argv[1:]).result


def main() -> None:
    lifeline = int(os.environ.pop(LIFELINE_VARIABLE))
    threading.Thread(target=_end_with_parent, args=[lifeline], daemon=True).start()

    # Importing dbt makes many objects that all stay alive, so collecting them is wasted time.
    gc.disable()
    from click import Abort, ClickException
    from dbt.cli.exceptions import ExceptionExit
    from dbt.cli.main import cli

    from trialhouse.dbt.patches import cache_templates, drop_debug_events, reuse_type_testers

    reuse_type_testers()
    if templates := os.environ.get(TEMPLATES_VARIABLE):
        cache_templates(Path(templates))
    manifest = None
    if sys.argv[1:] == [STAND_BY]:
        drop_debug_events()
        manifest = _parse_ahead()
        sys.argv[1:] = json.load(sys.stdin) + _QUIET  # dbt reads sys.argv too.
    gc.freeze()
    gc.set_threshold(200_000, 20, 100)
    gc.enable()
    try:
        cli(sys.argv[1:], "trialhouse dbt", standalone_mode=False, obj={"manifest": manifest})
    except Abort:
        raise KeyboardInterrupt from None
    except ClickException as error:
        error.show()
        # dbt also exits with 2 when a run fails early; here 2 means wrong usage and nothing else.
        sys.exit(1 if isinstance(error, ExceptionExit) else error.exit_code)
    finally:
        gc.freeze()


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
