"""The pilot's published safety table, from Atorus's replication of its report."""

import json

import pytest
from public_transfers import FIRST, SECOND

ARMS = ["Pbo", "Xan_Lo", "Xan_Hi"]
SUBJECTS = {
    "DOSED": [86, 84, 84],
    "ANY_EVENT": [65, 77, 76],
    "PRURITUS": [8, 21, 26],
    "DIZZINESS": [2, 8, 11],
    "SERIOUS": [0, 1, 2],
    "DEATH": [2, 1, 0],
}


@pytest.fixture
def safety(transfers):
    def rows(*options, tenant="pilot"):
        command = ("safety", "CDISCPILOT01", "--tenant", tenant, "--format", "json", *options)
        return json.loads(transfers.warehouse.cli(*command, check=True).stdout)

    return rows


def by_arm(rows, line, count):
    cells = {r["arm_cd"]: r[count] for r in rows if (r["term_cd"] or r["line_cd"]) == line}
    return [cells[arm] for arm in ARMS]


@pytest.mark.parametrize(("as_of", "events"), [(FIRST, [281, 412, 433]), (SECOND, [220, 331, 359])])
def test_each_transfer_gives_the_published_table(safety, as_of, events):
    rows = safety("--as-of", as_of.isoformat())
    assert {line: by_arm(rows, line, "subject_qty") for line in SUBJECTS} == SUBJECTS
    assert by_arm(rows, "ANY_EVENT", "event_qty") == events


def test_by_actual_arm(safety):
    assert by_arm(safety("--by", "actual-arm"), "ANY_EVENT", "subject_qty") == [65, 84, 69]


def test_the_records_that_went_account_for_the_difference(safety):
    rows = safety("--since", FIRST.isoformat(), tenant="pilot reversed")
    assert [row["change_cd"] for row in rows] == ["GONE"] * 230
    gone = [sum(row["emergent_ind"] for row in rows if row["arm_cd"] == arm) for arm in ARMS]
    assert gone == [281 - 220, 412 - 331, 433 - 359]
