"""Real transfers come back cell for cell, and reach the fact."""

from collections import Counter
from datetime import timedelta
from decimal import Decimal
from pathlib import PurePosixPath

import pytest
from independent_reader import agree, read_transfer
from public_transfers import FIRST, SECOND

ROWS = """
select file_nm, row_num, value_json, study_id, subject_id from reporting.dataset_row(%s)
where tenant_cd = %s and dataset_nm = %s
"""
COUNTS = (
    "select dataset_nm, count(*) from reporting.dataset_row(%s) where tenant_cd = %s group by 1"
)
OF_TENANT = "tenant_sk = staging.tenant_key(%s)"


def subject_of(cells):
    return cells.get("USUBJID") or ("POOL:" + cells["POOLID"] if "POOLID" in cells else None)


@pytest.mark.parametrize("tenant", ["msg2", "pilot", "pilot reversed", "send-nimble", "send-pds"])
def test_each_transfer_comes_back_cell_for_cell(transfers, tenant):
    query = transfers.warehouse.query
    own = [each for each in transfers.summaries if each.tenant == tenant]
    assert own
    for transfer in own:
        sent = read_transfer(transfer.path)
        counts = {name: len(rows) for name, rows in sent.items()}
        assert dict(query(COUNTS, [transfer.as_of, tenant])) == counts
        for name, rows in sent.items():
            held = {
                (PurePosixPath(file).name, number): tuple(rest)
                for file, number, *rest in query(ROWS, [transfer.as_of, tenant, name])
            }
            assert held.keys() == rows.keys()
            wrong = [
                (place, held[place], cells)
                for place, cells in rows.items()
                if not agree(held[place][0], cells)
                or held[place][1:] != (cells["STUDYID"], subject_of(cells))
            ]
            assert wrong[:3] == [], f"{name} of {transfer.path.name}: {len(wrong)} rows differ"


def test_nothing_is_held_before_the_first_transfer(transfers):
    before = "select from reporting.dataset_row(%s)"
    assert transfers.warehouse.query(before, [FIRST - timedelta(microseconds=1)]) == []


def test_the_pilots_laboratory_is_one_dataset_from_three_files(transfers):
    files = """
        select substring(file_nm from 'SDTM/.*'), count(*) from reporting.dataset_row
        where tenant_cd = 'pilot' and dataset_nm = 'LB' group by 1
    """
    counts = dict(transfers.warehouse.query(files))
    assert counts.keys() == {"SDTM/lbch.xpt", "SDTM/lbhe.xpt", "SDTM/lbur.xpt"}
    assert sum(counts.values()) == 59_580


def test_only_what_is_no_dataset_is_skipped(transfers):
    skipped = [place for each in transfers.summaries.values() for place, _ in each.skipped]
    assert any("pinnacle21-report" in place for place in skipped)
    assert [place for place in skipped if place.endswith((".xpt", ".json"))] == []


@pytest.mark.parametrize("tenant", ["pilot", "pilot reversed"])
def test_230_adverse_events_end_and_the_others_keep_their_keys(transfers, tenant):
    periods = f"""
        select array_agg(valid_from_ts order by valid_from_ts), bool_or(valid_to_ts is null)
        from atomic.study_observation where {OF_TENANT} and dataset_nm = 'AE'
        group by coalesce(shared_key_sk, study_observation_sk)
    """
    keys = transfers.warehouse.query(periods, [tenant])
    assert [starts for starts, _ in keys if starts[0] != FIRST] == []
    versions = Counter(start for starts, _ in keys for start in starts)
    assert versions[FIRST] - versions[SECOND] == 230


def day_key(dtc):
    return int(dtc[:10].replace("-", "")) if len(dtc or "") >= 10 else None


def number(text):
    return text and Decimal(text)


@pytest.mark.parametrize("tenant", ["msg2", "send-nimble", "send-pds"])
def test_the_fact_has_each_event_intervention_and_finding(transfers, tenant):
    (transfer,) = (each for each in transfers.summaries if each.tenant == tenant)
    expected, results = Counter(), Counter()
    for name, rows in read_transfer(transfer.path).items():
        for cells in rows.values():
            own = {variable.removeprefix(name): text for variable, text in cells.items()}.get
            if name != "TI" and (own("TESTCD") or own("TERM") or own("TRT")):
                days = day_key(own("STDTC") or own("DTC")), day_key(own("ENDTC"))
                visit = number(cells.get("VISITNUM")), number(own("STDY") or own("DY"))
                topic = own("TESTCD"), own("TERM") or own("TRT"), own("CAT")
                expected[name, subject_of(cells), *topic, *days, *visit] += 1
            if own("STRESN"):
                limits = number(own("STNRLO")), number(own("STNRHI")), own("NRIND")
                results[
                    name, round(number(own("STRESN")), 9), own("STRESC"), own("STRESU"), *limits
                ] += 1
    facts = f"""
        select {{}} from dimensional.study_observation_fact
        inner join dimensional.study_observation_dimension using (study_observation_dk, tenant_sk)
        where {OF_TENANT}
    """
    outline = """
        domain_cd, subject_id, test_cd, reported_txt, category_cd, start_calendar_dk,
        end_calendar_dk, visit_num, study_day_qty
    """
    result = """
        domain_cd, round(result_qty, 9), result_txt, unit_cd, range_lower_qty,
        range_upper_qty, range_flag_cd
    """
    held = Counter(transfers.warehouse.query(facts.format(outline), [tenant]))
    assert (list(expected - held)[:3], list(held - expected)[:3]) == ([], [])
    held = Counter(transfers.warehouse.query(facts.format(result), [tenant]))
    assert results
    assert list(results - held)[:3] == []


def test_a_facts_keys_name_its_study_subject_and_site_as_they_were_then(transfers):
    keys = f"""
        select distinct
            fact.valid_from_ts, fact.subject_id, studies.study_id, subjects.subject_id,
            sites.site_id
        from (select * from dimensional.study_observation_fact where {OF_TENANT}) as fact
        left join dimensional.study_dimension as studies using (study_dk, study_sk)
        left join dimensional.study_subject_dimension as subjects
            on (fact.study_subject_dk, fact.study_subject_sk)
                = (subjects.study_subject_dk, subjects.study_subject_sk)
            and tsrange(subjects.valid_from_ts, subjects.valid_to_ts) @> fact.valid_from_ts
        left join dimensional.study_site_dimension as sites
            on (fact.study_site_dk, fact.study_site_sk) = (sites.study_site_dk, sites.study_site_sk)
    """
    expected = {
        (each.as_of, row["USUBJID"], row["STUDYID"], row["USUBJID"], row["SITEID"])
        for each in transfers.summaries
        if each.tenant == "pilot reversed"
        for row in read_transfer(each.path)["DM"].values()
    }
    held = set(transfers.warehouse.query(keys, ["pilot reversed"]))
    assert {row[0] for row in held} == {FIRST, SECOND}
    assert list(held - expected)[:3] == []


@pytest.mark.parametrize("tenant", ["send-nimble", "send-pds"])
def test_a_pooled_sample_reaches_each_animal_through_the_bridge(transfers, tenant):
    (transfer,) = (each for each in transfers.summaries if each.tenant == tenant)
    sent = read_transfer(transfer.path)
    expected = Counter(
        (name, sample["POOLID"], member["USUBJID"])
        for name in ("CL", "FW", "PC", "PP")
        for sample in sent.get(name, {}).values()
        for member in sent["POOLDEF"].values()
        if sample.get("POOLID") == member["POOLID"]
    )
    animals = f"""
        select fact.dataset_nm, fact.pool_id, animals.biologic_entity_id
        from (select * from dimensional.study_observation_fact where {OF_TENANT}) as fact
        inner join dimensional.biologic_entity_study_subject_bridge using (study_subject_dk)
        inner join dimensional.biologic_entity_dimension as animals using (biologic_entity_dk)
        where fact.pool_id is not null
    """
    assert expected
    assert Counter(transfers.warehouse.query(animals, [tenant])) == expected
