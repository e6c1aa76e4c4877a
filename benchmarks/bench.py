"""Times trialhouse against stock dbt, SQLMesh, dlt and the floor, as a Markdown table."""

import argparse
import compileall
import os

from growth_parts import past, protocol, registry, roles, years
from input_parts import inputs
from laboratory_parts import laboratory, questions
from subject_parts import compare, late, memory, scale

import trialhouse
from trialhouse.postgres.database import private_server

PARTS = (
    compare,
    inputs,
    laboratory,
    late,
    memory,
    past,
    protocol,
    questions,
    registry,
    roles,
    scale,
    years,
)


def main() -> None:
    parts = {part.__name__: part for part in PARTS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=2000, help="of 500 subjects each")
    parser.add_argument("--only", choices=parts, action="append")
    options = parser.parse_args()
    os.environ.setdefault("TRIALHOUSE_HOME", "build/bench")
    compileall.compile_dir(trialhouse.__path__[0], quiet=1)  # As pip has for the others.
    print("| Work | trialhouse | Ratio |\n|---|---|---|")
    try:
        for name in options.only or parts:
            parts[name](options.studies)
    finally:
        private_server().stop()


if __name__ == "__main__":
    main()
