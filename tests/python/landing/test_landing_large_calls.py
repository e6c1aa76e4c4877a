"""A call with more rows than the loader keeps in memory lands as a small one does."""

import random

import numpy as np
import pytest

from trialhouse.landing import large_arrays
from trialhouse.landing.large_arrays import HASH, GrowingArray, repeated

_HELD = """
select as_of_ts::date::text, study_id, first_num + step, cell_txt
from landing.dataset_part
inner join landing.delivery using (load_info_sk, tenant_sk)
cross join unnest(run_row_ids, run_row_nums, run_row_qtys) as runs (first_id, first_num, qty)
cross join generate_series(0, qty - 1) as step
inner join landing.dataset_row as stored using (stream_sk, study_id, tenant_sk)
where tenant_sk = staging.tenant_key(%s) and stored.row_id = first_id + step and row_id <@ row_ids
"""


@pytest.fixture(params=[7, 10_000])
def rows_in_memory(request, monkeypatch):
    monkeypatch.setattr(large_arrays, "ROWS_IN_MEMORY", request.param)


@pytest.mark.usefixtures("rows_in_memory")
def test_each_repeat_is_paired_with_its_first():
    chance = random.Random(1)
    values = chance.choices([chance.randbytes(16) for _ in range(200)], k=500)
    batches = [
        (np.frombuffer(b"".join(values[start : start + 5]), HASH), np.arange(start, start + 5))
        for start in range(0, 500, 5)
    ]
    found = {pair for later, first in repeated(batches) for pair in zip(later, first, strict=True)}
    pairs = {(number, values.index(value)) for number, value in enumerate(values)}
    assert found == {(later, first) for later, first in pairs if later != first}


@pytest.mark.usefixtures("rows_in_memory")
@pytest.mark.parametrize("positions", [[], [3, 4, 6], [0, 499, 999]])
def test_values_come_back_from_near_and_far(positions):
    array = GrowingArray(np.int64)
    for start in range(0, 1000, 5):
        array.append(np.arange(start, start + 5) * 2)
    assert array.at(np.array(positions, np.int32)).tolist() == [2 * each for each in positions]


@pytest.mark.usefixtures("rows_in_memory")
def test_every_delivery_gets_its_rows_and_none_is_stored_twice(sender):
    chance, expected = random.Random(2), {}
    for months in ([1], [2, 3]):
        files = []
        for day in (f"2024-0{month}-01" for month in months):
            rows = [f"{chance.choice('AB')},P{chance.randrange(60)},HB" for _ in range(150)]
            lines = ";".join(["STUDYID,USUBJID,LBTESTCD", *rows])
            files.append(sender.write(f"{day}/lb.csv", lines, day))
            for number, row in enumerate(rows, 2):
                expected.setdefault((day, row), (day, row[0], number, row.replace(",", "\x1f")))
        sender.land(*files)

    assert sorted(sender.warehouse.query(_HELD, [sender.tenant])) == sorted(expected.values())
    stored = "select count(*) from landing.dataset_row where tenant_sk = staging.tenant_key(%s)"
    assert sender.warehouse.query(stored, [sender.tenant]) == [(len({r for _, r in expected}),)]
