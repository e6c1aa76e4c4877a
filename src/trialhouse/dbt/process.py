"""The process in which dbt runs: dbt's own command line, with less overhead and no orphans."""

import gc
import os
import signal
import sys
import threading
from pathlib import Path

LIFELINE_VARIABLE = "TRIALHOUSE_LIFELINE"
TEMPLATES_VARIABLE = "TRIALHOUSE_TEMPLATE_CACHE"
QUIET = ["--log-format=json", "--log-level=info", "--log-level-file=none"]
"""The last arguments of a run whose log the command reads."""


def _end_with_parent(lifeline: int) -> None:
    """The pipe closes when the command ends, however it ends. PostgreSQL then rolls back."""
    os.read(lifeline, 1)
    os.kill(os.getpid(), signal.SIGKILL)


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
    if sys.argv[-len(QUIET) :] == QUIET:
        drop_debug_events()
    gc.freeze()
    gc.set_threshold(200_000, 20, 100)
    gc.enable()
    try:
        cli(sys.argv[1:], "trialhouse dbt", standalone_mode=False)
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
