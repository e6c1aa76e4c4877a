"""What can be checked of the storage's DDL without a cluster."""

import re

from trialhouse.catalogue.project import project_dir

_DOLLAR_QUOTED = re.compile(r"(\$\w*\$).*?\1", re.DOTALL)
_ADDITION = re.compile(r"(?:index|add column) if not exists.*")


def test_what_an_upgrade_adds_to_a_table_stands_in_a_do_block():
    """Citus would send its workers all the statements that came with it."""
    texts = [path.read_text() for path in (project_dir() / "macros").rglob("*.sql")]
    assert any(map(_ADDITION.search, texts))
    assert [
        bare for text in texts for bare in _ADDITION.findall(_DOLLAR_QUOTED.sub("", text))
    ] == []
