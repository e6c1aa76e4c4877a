"""Runs dbt with its arguments once for each line on standard input, and says when it is ready.

That spares all runs but the first their start and parse, and lets two start at the same moment.
"""

import sys

from dbt.cli.main import dbtRunner

if __name__ == "__main__":
    runner = dbtRunner(manifest=dbtRunner().invoke(["parse", "--quiet", "--no-write-json"]).result)
    print("ready", flush=True)
    for _ in sys.stdin:
        if not runner.invoke([*sys.argv[1:], "--quiet", "--no-write-json"]).success:
            sys.exit(1)
        print("ready", flush=True)
