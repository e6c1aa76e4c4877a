"""The process in which dbt runs: dbt's own command line, with less overhead and no orphans."""

import gc
import os
import signal
import sys
import threading

LIFELINE_VARIABLE = "TRIALHOUSE_LIFELINE"


def _end_with_parent(lifeline: int) -> None:
    """The pipe closes when the command ends, however it ends. PostgreSQL then rolls back."""
    os.read(lifeline, 1)
    os.kill(os.getpid(), signal.SIGKILL)


def main() -> None:
    lifeline = int(os.environ.pop(LIFELINE_VARIABLE))
    threading.Thread(target=_end_with_parent, args=[lifeline], daemon=True).start()

    # Importing dbt makes a million objects that all stay alive, so collecting them is wasted time.
    gc.disable()
    from dbt.cli.main import cli

    gc.freeze()
    gc.set_threshold(200_000, 20, 100)
    gc.enable()
    cli(sys.argv[1:], prog_name="trialhouse dbt")


if __name__ == "__main__":
    main()
