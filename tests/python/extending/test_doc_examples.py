"""Every SQL example of the README and the docs runs as it is printed.

Those that are dbt models are built in the edited project. Those that need a superuser, Citus
or a replay are left out.
"""

import re

import pytest
from doc_blocks import ROOT, blocks_of

PAGES = ["README.md", *sorted(f"docs/{path.name}" for path in (ROOT / "docs").glob("*.md"))]
LEFT_OUT = re.compile(r"\{\{|citus|replay_|^grant |^create role ", re.M)


def examples():
    for page in PAGES:
        fenced = [block.text for block in blocks_of(page) if block.language == "sql"]
        quoted = re.findall(r'trialhouse sql "(select [^"]+)"', (ROOT / page).read_text())
        for number, sql in enumerate(fenced + quoted, 1):
            if not LEFT_OUT.search(sql):
                yield pytest.param(sql, id=f"{page}-{number}")


@pytest.mark.parametrize("sql", list(examples()))
def test_an_example_runs(extended, sql):
    with extended.project.warehouse.connect(autocommit=False) as connection:
        cursor = connection.execute(sql)
        assert cursor.description or cursor.rowcount
        connection.rollback()
