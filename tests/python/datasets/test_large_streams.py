"""Streams of many blocks: filled in bulk beside rows that are held, and then sent again."""

import csv

import pytest

HEADER = ["STUDYID", "DOMAIN", "USUBJID", "LBSEQ", "LBTESTCD", "LBORRES", "VISITNUM"]
ROW_QTY = 52_000  # Just over `bulk_rows`.
CHANGED = range(7, ROW_QTY, 1_001)

_INDEXES = """
select pg_get_indexdef(indexrelid), indexrelid from pg_index
where indrelid = 'atomic.study_observation'::regclass and indisvalid
"""
_COUNT = "select count(*) from atomic.study_observation"


def lb_rows(qty, changed=()):
    """Two studies take turns. Every hundredth row has the key of the last one of its study."""
    for num in range(qty):
        keyed = num - 2 if num % 100 == 99 else num
        result = "new" if num in changed else ["", "7.5", 'a\\b\t"c"', "µg", "x\x1fy"][num % 5]
        subject = f"P{keyed // 200}" if keyed % 97 else ""
        yield [f"S{num % 2}", "LB", subject, str(num), f"T{keyed % 200}", result, str(keyed // 200)]


def send(warehouse, folder, rows, **options):
    with (folder / "lb.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([HEADER, *rows])
    warehouse.land(folder / "lb.csv", **options)
    warehouse.catch_up()


def held(warehouse, tenant, as_of):
    query = "select value_json from reporting.dataset_row(%s) where tenant_cd = %s"
    rows = [
        [cells.get(name, "") for name in HEADER]
        for (cells,) in warehouse.query(query, [as_of, tenant])
    ]
    return sorted(rows, key=lambda row: int(row[3]))


@pytest.fixture(scope="module")
def seen(module_warehouse, tmp_path_factory):
    warehouse, folder, seen = module_warehouse, tmp_path_factory.mktemp("lb"), {}
    send(warehouse, folder, lb_rows(300), tenant="small", as_of="2024-01-01")
    seen["indexes before"] = dict(warehouse.query(_INDEXES))
    with warehouse.connect(autocommit=False) as earlier:
        # Anyone else's connection would keep the indexes in place.
        earlier.execute("set transaction isolation level repeatable read")
        earlier.execute("set application_name = dbt; select 1")
        send(warehouse, folder, lb_rows(ROW_QTY), tenant="large", as_of="2024-01-01")
        seen["by an earlier snapshot"] = earlier.execute(_COUNT).fetchall()
    seen["indexes after"] = dict(warehouse.query(_INDEXES))
    before = warehouse.rows_read("atomic.study_observation")
    send(warehouse, folder, lb_rows(ROW_QTY, CHANGED), tenant="large", as_of="2024-02-01")
    seen["read by the resend"] = warehouse.rows_read("atomic.study_observation") - before
    with warehouse.connect(autocommit=False) as reader:
        reader.execute("select from atomic.study_observation limit 1")
        send(warehouse, folder, lb_rows(ROW_QTY), tenant="while read", as_of="2024-01-01")
    seen["indexes while read"] = dict(warehouse.query(_INDEXES))
    return seen


@pytest.mark.parametrize(
    ("tenant", "as_of", "qty", "changed"),
    [
        ("small", "2024-03-01", 300, ()),
        ("large", "2024-01-15", ROW_QTY, ()),
        ("large", "2024-03-01", ROW_QTY, CHANGED),
        ("while read", "2024-03-01", ROW_QTY, ()),
    ],
)
def test_every_cell_comes_back(module_warehouse, seen, tenant, as_of, qty, changed):
    assert held(module_warehouse, tenant, as_of) == list(lb_rows(qty, changed))


def test_the_readers_of_the_records_learn_of_a_bulk_load(module_warehouse, seen):
    query = """
        select count(*) from atomic.observed_subject
        where tenant_sk = staging.tenant_key('while read')
    """
    subjects = {(row[0], row[2]) for row in lb_rows(ROW_QTY) if row[2]}
    assert module_warehouse.query(query) == [(len(subjects),)]


def test_a_bulk_load_builds_the_indexes_anew_unless_someone_is_reading(seen):
    assert seen["indexes after"].keys() == seen["indexes before"].keys()
    assert seen["indexes after"] != seen["indexes before"]
    assert seen["indexes while read"] == seen["indexes after"]


def test_a_snapshot_from_before_a_bulk_load_keeps_its_rows(seen):
    assert seen["by an earlier snapshot"] == [(300,)]


def test_each_record_has_the_sk_of_its_own_subject(module_warehouse, seen):
    query = """
        select count(*) from atomic.study_observation as records
        left join atomic.study_subject as subjects using (tenant_sk, study_id, subject_id)
        where records.study_subject_sk is distinct from subjects.study_subject_sk
    """
    assert module_warehouse.query(query) == [(0,)]


def test_a_resend_reads_what_changed(seen):
    odd_qty = sum(not row[2] for row in lb_rows(ROW_QTY))
    assert seen["read by the resend"] < 100 * len(CHANGED) + 2 * odd_qty
