"""What came with storage format 2 goes on working after an upgrade.

test_upgrade_from_releases.py shows that its rows, Sks and Dks stay, and that `verify` agrees.
"""

import csv
import re

import pytest
from format_2_story import (
    DROPPED,
    HARMED,
    HARMED_AS_OF,
    HARMED_BY,
    HARMED_TENANT,
    REFUSED,
    SAME,
    SUBJECTS,
    sync,
)
from upgrade_checks import history
from upgrade_story import ERASED

pytestmark = pytest.mark.upgrade_from(2)

CELLS = """
    select value_json from reporting.dataset_row(%s)
    where tenant_cd = %s and study_id = %s and dataset_nm = %s order by row_num
"""
FIRST_RECORD = """
    select distinct study_observation_sk from reporting.dataset_row
    where dataset_nm = %s and subject_id = %s
"""
DELIVERIES = """
    select dataset_nm || ' ' || to_char(as_of_ts, 'MM-DD') from landing.delivery
    where study_id = %s and withdrawn_num is null order by as_of_ts, dataset_nm
"""
DAMAGE = """
    select entity_nm, column_nm from audit.finding where kind_cd = 'ERASED_TEXT' order by 1, 2
"""


def cells(warehouse, as_of, dataset, study="ONC-4", tenant="acme"):
    return [row for (row,) in warehouse.query(CELLS, [as_of, tenant, study, dataset])]


def deliveries(warehouse, study):
    return [each for (each,) in warehouse.query(DELIVERIES, [study])]


@pytest.mark.parametrize("name", [name for name in DROPPED if not name.startswith(REFUSED)])
def test_a_dataset_or_a_declared_table_comes_back_cell_for_cell(upgraded, name):
    day, file = name.split("/")
    header, *lines = (line for line in DROPPED[name] if ERASED not in line)
    held = cells(upgraded, day, file.removesuffix(".csv").upper())
    assert held == list(csv.DictReader([header.upper(), *lines]))


def test_sync_takes_the_new_transfers_and_none_again(old, continued):
    april = ["dm 04-30", "ex 04-30", "kits 04-30", "lb 04-30"]
    assert len(deliveries(old, "ONC-4")) == 9
    assert deliveries(continued, "ONC-4") == deliveries(old, "ONC-4") + april
    assert deliveries(continued, "ONC-5") == ["dm 01-31", "dm 04-30"]


def test_the_refusal_stands(release, old, continued):
    refusals = "select file_nm, reason_txt, refused_ts, ended_ts from ledger.sync_refusal"
    result = sync(continued.cli, release.files, "drop")
    assert result.returncode == 1
    assert f"Refused {REFUSED}" in result.stderr
    assert "3 taken before, 1 refused" in result.stdout
    assert [(name, ended) for name, _, _, ended in old.query(refusals)] == [(REFUSED, None)]
    assert continued.query(refusals) == old.query(refusals)


def test_sync_takes_again_what_was_lost_and_not_what_a_user_withdrew_in_those_words(old, continued):
    withdrawals = """
        select distinct withdrawn_by_nm, withdrawn_reason_txt from landing.delivery
        where study_id = 'ONC-7'
    """
    assert len(old.query(withdrawals)) == 1
    assert deliveries(old, "ONC-7") == []
    assert deliveries(continued, "ONC-7") == ["ae 01-31", "dm 01-31", "arm 02-29"]


@pytest.mark.parametrize(
    ("dataset", "variable", "expected"),
    [
        ("LB", "LBSTRESN", "280[2024-01-31,2024-02-29) 28[2024-02-29,2024-04-30) 29[2024-04-30,)"),
        (
            "KITS",
            "STATUS",
            "Packed[2024-01-15,2024-01-31) Sent[2024-01-31,2024-02-29)"
            " Used[2024-02-29,2024-04-30) Returned[2024-04-30,)",
        ),
    ],
)
def test_a_record_keeps_its_key_and_gains_a_version(old, continued, dataset, variable, expected):
    [(key,)] = old.query(FIRST_RECORD, [dataset, SUBJECTS[0]])
    versions = continued.query(
        "select valid_from_ts::date, valid_to_ts::date from atomic.study_observation"
        " where study_observation_sk = %s order by 1",
        [key],
    )
    shown = (
        f"{cells(continued, start, dataset)[0][variable]}[{start},{end or ''})"
        for start, end in versions
    )
    assert " ".join(shown) == expected


def test_the_mapping_extends_its_subjects_history(continued):
    subjects = "dimensional.study_subject_dimension"
    sites = history(continued, subjects, "site_id", "subject_id = 'ONC-5-101'")
    assert sites == "7[2024-01-31,2024-04-30) 9[2024-04-30,)"
    assert len(continued.query("select distinct mapping_sha256 from landing.delivery_source")) == 1


def test_two_ids_are_one_person_until_the_statement_is_undone(upgraded, continued):
    def people(warehouse, as_of):
        query = (
            "select distinct person_id from reporting.person(%s) where biologic_entity_id = any(%s)"
        )
        return len(warehouse.query(query, [as_of, list(SAME)]))

    days = ["2024-04-14", "2024-04-15", "2024-06-15"]
    assert [people(upgraded, day) for day in days] == [2, 1, 1]
    assert [people(continued, day) for day in days] == [2, 1, 2]


def test_the_blinded_role_reads_the_new_results_and_no_treatment(continued, role):
    with continued.connect(role) as reader:

        def seen(dataset):
            found = reader.execute(CELLS, ["2024-04-30", "acme", "ONC-4", dataset])
            return [row for (row,) in found]

        results = {row["USUBJID"]: row["LBSTRESN"] for row in seen("LB")}
        assert results == {SUBJECTS[0]: "29", SUBJECTS[1]: "20"}
        assert sorted((row["SEX"], row.get("ARMCD")) for row in seen("DM")) == [
            ("F", None),
            ("M", None),
        ]
        assert seen("EX") == seen("KITS") == []


@pytest.mark.parametrize(("dataset", "variable"), [("DM", "RFSTDTC"), ("LB", "LBDTC")])
def test_the_releases_erasure_damaged_other_subjects_dates(old, dataset, variable):
    first, *_ = cells(old, HARMED_AS_OF, dataset, "ONC-6", HARMED_TENANT)
    assert (first["USUBJID"], first[variable]) == ("01-11", "2024-[erased]")


def test_the_upgrade_names_the_deliveries_that_an_erasure_damaged(upgraded):
    named = re.findall(r"delivery \d+: \S*/(\S+), as of 2024-02-01", upgraded.upgrade_log)
    assert sorted(named) == ["dm.csv", "lb.csv", "study_site.csv", "vs.csv"]
    assert upgraded.query(DAMAGE) == [
        *(("dm", name) for name in ("rfstdtc", "rfxstdtc")),
        *(("lb", "lbdtc"), ("study_site", "opened"), ("vs", "vsdtc")),
    ]


def test_loading_them_again_with_replace_mends_the_cells(continued):
    for dataset in ("DM", "LB", "VS"):
        sent = csv.DictReader(HARMED[f"{dataset.lower()}.csv"])
        others = [row for row in sent if row["USUBJID"] != HARMED_BY]
        assert cells(continued, HARMED_AS_OF, dataset, "ONC-6", HARMED_TENANT) == others
    opened = "select other ->> 'opened' from landing.feed_study_site where study_id = 'ONC-6'"
    assert continued.query(f"{opened} order by load_info_sk desc limit 1") == [("2024-01-10",)]
    assert continued.query(DAMAGE) == []
    assert deliveries(continued, "ONC-6").count("ae 02-01") == 1
