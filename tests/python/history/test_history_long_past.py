"""Many deliveries of one stream: a backlog costs its length, and a night does not reread it."""

import os
from datetime import UTC

from oracle import (
    Delivery,
    Withdrawal,
    apply_event,
    at,
    dataset_differences,
    differences,
    expected_tables,
    read_tables,
)

BACKLOG = 400
CELLS = {
    "a": {"AETERM": "Rash", "AEOUT": "A"},
    "b": {"AETERM": "Rash", "AEOUT": "B", "AEDECOD": "RASH"},  # The natural key of `a`.
    "c": {"AETERM": "Cough", "AEOUT": "C"},
    "x": {"AETERM": "Pain", "AEXTRA": "not for blinded roles"},
}
# The rows of days 1 to 4. The last day is new, and the one before it is where the run starts.
DAYS = {
    "changes": "ac ac ac bc",
    "ends": "ac ac ac c",
    "returns": "ac c c ac",
    "changes back": "a b b a",
    "gains a twin": "a ac ac abc",
    "loses a twin": "a ab ab b",
    "had a twin": "ab a a b",
    "hidden returns": "xc c c xc",
    "hidden is new": "c c c xc",
}

_HIDE_LISTS = """
create table public.hidden as select * from landing.dataset_part;
update landing.dataset_part set row_ids = null
where load_info_sk in (select load_info_sk from landing.delivery where as_of_ts < '{}')
"""
_RESTORE_LISTS = """
update landing.dataset_part as parts set row_ids = hidden.row_ids
from public.hidden where hidden.load_info_sk = parts.load_info_sk
"""
_BLINDED_CELLS = """
select tenant_cd from atomic.study_observation_blinded inner join atomic.tenant using (tenant_sk)
where strpos(cell_txt, 'not for blinded roles') > 0 order by 1
"""


def ae(tenant, day):
    rows = [
        {"STUDYID": "S", "USUBJID": "P1", "AESEQ": str(ord(name))} | CELLS[name]
        for name in DAYS[tenant].split()[day - 1]
    ]
    return Delivery(tenant, "ae", at(day), rows)


def test_a_night_needs_no_list_of_rows_but_the_last(warehouse, tmp_path):
    events = []

    def faults_after(more):
        for event in more:
            apply_event(warehouse, event, tmp_path)
        events.extend(more)
        warehouse.catch_up()
        with warehouse.connect() as connection:
            wrong = differences(expected_tables(events), read_tables(connection))
            return wrong + dataset_differences(connection, events)

    assert faults_after([ae(tenant, day) for tenant in DAYS for day in (1, 2, 3)]) == []
    warehouse.query(_HIDE_LISTS.format(at(3)))
    night = [ae(tenant, 4) for tenant in DAYS]
    assert faults_after(night) == []
    assert warehouse.query(_BLINDED_CELLS) == [("hidden is new",), *[("hidden returns",)] * 2]

    warehouse.query(_RESTORE_LISTS)
    assert faults_after([Withdrawal(each) for each in night]) == []
    assert warehouse.query(_BLINDED_CELLS) == [("hidden returns",)]


def test_a_backlog_reads_each_delivery_a_few_times(warehouse, tmp_path):
    def file(day):
        path = tmp_path / str(day) / "dm.csv"
        path.parent.mkdir()
        path.write_text(f"STUDYID,USUBJID,SEX\nS,P1,{'FM'[day // 100 % 2]}\n")
        os.utime(path, (at(day).replace(tzinfo=UTC).timestamp(),) * 2)
        return path

    warehouse.land(file(0))
    warehouse.catch_up()
    # A table this small would be scanned whole for each look-up.
    warehouse.query("alter role current_user in database warehouse set enable_seqscan = off")
    before = warehouse.rows_read("landing.delivery")
    warehouse.land([file(day) for day in range(1, BACKLOG + 1)])
    warehouse.catch_up()
    assert warehouse.rows_read("landing.delivery") - before < BACKLOG * BACKLOG / 2
    versions = "select count(*) from atomic.biologic_entity_detail"
    assert warehouse.query(versions) == [(BACKLOG // 100 + 1,)]
