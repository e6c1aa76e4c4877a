"""How many rows `history` and `changes` read, where two tenants have one study id."""

import pytest
from export_story import CROWD

from trialhouse.answers import studies
from trialhouse.answers.comparison import Comparison
from trialhouse.answers.history import history
from trialhouse.answers.reader import read_reporting

# Of tables and of indexes. The list of codes is the same for all.
ROWS_READ = """
    select sum(pg_stat_get_xact_tuples_returned(oid)) from pg_class
    where cast(cast(relnamespace as regnamespace) as text) in ('atomic', 'dimensional')
        and relname !~ '^code'
"""


def rows_read(warehouse, tenant, ask):
    with read_reporting(warehouse.database, tenant) as reader:
        # Tables this small would be scanned whole for being small, whatever indexes they have.
        reader.connection.execute("set local enable_seqscan = off; set local random_page_cost = 1")
        before = reader.values(ROWS_READ)[0]
        answer = ask(reader)
        return len(answer.rows), reader.values(ROWS_READ)[0] - before


@pytest.mark.parametrize(
    ("tenant", "wanted", "shown"),
    [("many", "0000", 5), ("few", "0000", 5), ("many", "2", 1), ("many", "G", 0)],
)
def test_history_reads_what_it_shows(told, tenant, wanted, shown):
    qty, read = rows_read(told, tenant, lambda reader: history(reader, wanted, None, None))
    assert qty == shown
    assert read < CROWD  # Each table of the large study has that many.


def test_changes_reads_no_other_tenants_rows(told):
    def ask(reader):
        studies.check_study(reader, "G")
        comparison = Comparison.of(reader, "G", None, None)
        comparison.has_changes(beyond_model=True)
        return studies.changes(reader, "G", comparison.start, None)

    (few_shown, few), (many_shown, many) = (rows_read(told, name, ask) for name in ("few", "many"))
    assert few_shown == many_shown > 0
    assert few < CROWD < many
