"""Registry records, from files to the warehouse. Each scenario is a tenant of the same two runs."""

import csv
import zipfile
from datetime import date, datetime

import pytest
import staging_checks
from json_samples import record, with_long_names, withheld_record, write
from staging_checks import rows

from trialhouse.readers import ctgov

STUDIES = "dimensional.study_dimension"
PERIOD = "valid_from_ts, valid_to_ts"
JANUARY, FEBRUARY = datetime(2024, 1, 1), datetime(2024, 2, 1)
SITES = [
    {"facility": "Hôpital Nord", "city": "Lyon", "zip": "69004", "country": "France"},
    {"facility": "HÔPITAL  NORD", "city": "LYON", "zip": "69004", "country": "France"},
    {"city": "Oslo", "country": "Norway", "status": "RECRUITING"},
]
GRANTS = {
    "orgStudyIdInfo": {"id": "R01X", "type": "NIH"},
    "secondaryIdInfos": [
        {"id": "r01x", "type": "OTHER_GRANT", "domain": "NIH"},
        {"id": "7", "type": "OTHER_GRANT", "domain": "Fund"},
        {"id": "2020-1", "type": "EUDRACT_NUMBER"},
    ],
}
ODD = {
    "status": {"completionDateStruct": {"date": "2019"}},
    "design": {"enrollmentInfo": {"count": 10**12, "type": "ACTUAL"}},
    "armsInterventions": {"armGroups": [{"label": "A"}, {"label": "A"}, {"label": "A #2"}, {}, 5]},
}
ACCENTS = "a" + "\u0301" * 20_000 + "\u0316" * 20_000
ORDERS = {
    "at once": lambda files: (files, []),
    "oldest first": lambda files: (files[:1], files[1:]),
    "newest first": lambda files: (files[:0:-1], files[:1]),
    "middle last": lambda files: (files[::2], files[1::2]),
}


def with_sites(count, day="2024-01-01", status="RECRUITING"):
    sites = [{"facility": f"Site {number}", "status": status} for number in range(count)]
    return record(day=day, contactsLocations={"locations": sites})


def written_cases():
    """For each tenant, what it loads before the first run and before the second."""
    later = {"day": "2024-02-01"}
    shuffled = record(**later, contactsLocations={"locations": SITES[2:] + SITES[:2]})
    shuffled["protocolSection"]["armsInterventionsModule"]["armGroups"].reverse()
    actual = {"enrollmentInfo": {"count": 37, "type": "ACTUAL"}}
    other_fund = {"secondaryIdInfos": [{"id": "7", "type": "OTHER_GRANT", "domain": "Other"}]}
    return {
        "page": (
            {"studies": [record(), record("NCT00000002")]},
            {"studies": [record(**later, design=actual)]},
        ),
        "alias": (record(identification={"nctIdAliases": ["NCT00000099", "NCT00000098"]}), None),
        "sites": (record(contactsLocations={"locations": SITES}), shuffled),
        "grants": (
            record(identification=GRANTS),
            record("NCT00000002", identification=GRANTS | other_fund),
        ),
        "most lost": (with_sites(41), with_sites(20, **later)),
        "half lost": (with_sites(42), with_sites(21, **later, status="COMPLETED")),
        "few lost": (with_sites(21), with_sites(1, **later)),
        "long": (with_long_names(record(identification=GRANTS)), None),
        "accents": (record(contactsLocations={"locations": [{"facility": ACCENTS}]}), None),
        "odd": ([record(**ODD), withheld_record("NCT00000002")], None),
    }


@pytest.fixture(scope="module")
def loaded(module_warehouse, tmp_path_factory, request):
    warehouse, folder = module_warehouse, tmp_path_factory.mktemp("ctgov")
    samples = (record(f"NCT{number:08}", identification=GRANTS) for number in range(200))
    staging_checks.land_mangled(warehouse, ctgov, samples, folder)
    with zipfile.ZipFile(folder / "records.zip", "w") as archive:
        for name in ("NCT00000001", "NCT00000002"):
            archive.write(write(folder / "member", record(name)), f"{name}.json")
    warehouse.land(folder / "records.zip", tenant="zip")
    shared = staging_checks.shared_data_if_any(request)
    if shared:
        warehouse.land(shared / "ctgov" / "studies", tenant="at once")
    for run in (0, 1):
        for tenant, contents in written_cases().items():
            if contents[run]:
                warehouse.land(write(folder / "NCT00000099.json", contents[run]), tenant=tenant)
        for tenant, split in ORDERS.items():
            folders = sorted(shared.glob("ctgov/versions/*")) if shared else []
            if files := [file for each in folders for file in split(sorted(each.iterdir()))[run]]:
                warehouse.land(files, tenant=tenant)
        warehouse.catch_up()
    return warehouse


def test_real_records_give_the_expected_counts(loaded, shared_data):
    def at(line, column, tables, condition="true"):
        query = f"""
            select {column} from {tables} inner join atomic.tenant using (tenant_sk)
            where tenant_cd = 'at once' and study_id = %(study_id)s and {condition}
            and tsrange({PERIOD}) @> cast(%(as_of)s as timestamp)"""
        return str(loaded.query(query, line)[0][0])

    arms = "atomic.arm_study_protocol inner join atomic.arm using (arm_sk, tenant_sk)"
    resources = """atomic.study_resource inner join atomic.study using (study_sk, tenant_sk)
        inner join atomic.code on relationship_type_code_sk = code_sk"""
    sites, sponsors = (
        "dimensional.study_site_dimension",
        "dimensional.study_legal_sponsor_dimension",
    )
    with (shared_data / "expected_ctgov.tsv").open() as stream:
        expected = list(csv.DictReader(stream, delimiter="\t"))
    assert expected
    for line in expected:
        (document,) = ctgov.read(shared_data / line["input"], "record")
        assert line == {
            "input": line["input"],
            "study_id": document.study_id,
            "as_of": str(document.declared_at.date()),
            "protocol_arm_links": at(line, "count(*)", arms),
            "locations": at(line, "count(*)", sites, "site_id <> '(not applicable)'"),
            "funding_rows": at(line, "count(*)", resources, "cd = 'FUNDING'"),
            "collaboration_rows": at(line, "count(*)", resources, "cd = 'COLLABORATION'"),
            "sponsor": at(line, "string_agg(party_nm, ';')", sponsors, "primary_ind = 1"),
        }


@pytest.mark.usefixtures("shared_data")
@pytest.mark.parametrize(
    "thing", ["study", "study_protocol", "study_site", "arm", "study_legal_sponsor"]
)
def test_real_versions_give_one_history_in_any_order(loaded, thing):
    # Keys hold the tenant, and load info the order of arrival.
    values = """array(select key || value from jsonb_each_text(to_jsonb(t))
        where key !~ '_[sd]k$' order by key)"""
    table = f"dimensional.{thing}_dimension as t"
    histories = [rows(loaded, tenant, f"study_id, {values}", table) for tenant in ORDERS]
    versioned = {study_id for study_id, _ in histories[-1]}
    # One record has no sites, and one has two EU numbers, which are placeholder studies.
    assert len(versioned) == {"study_site": 5, "study": 8}.get(thing, 6)
    for history in histories:
        assert [row for row in history if row[0] in versioned] == histories[-1]


def test_a_record_gives_its_study(loaded):
    columns = "study_nm, status_cd, type_cd, sponsor_study_id, effective_from_dt, effective_to_dt"
    study = ("Brief", "RECRUITING", "INTERVENTIONAL", "P-1", date(2020, 2, 1), date(2021, 2, 28))
    assert rows(loaded, "zip", columns, STUDIES) == [study, study]


def test_a_page_that_lacks_a_study_ends_nothing(loaded):
    assert rows(loaded, "page", f"study_id, {PERIOD}", STUDIES) == [
        ("NCT00000001", JANUARY, None),
        ("NCT00000002", JANUARY, None),
    ]


def test_only_an_estimated_enrolment_is_planned(loaded):
    columns = "study_id, phase_cd, planned_subject_qty, actual_subject_qty, valid_from_ts"
    assert rows(loaded, "page", columns, "dimensional.study_protocol_dimension")[:2] == [
        ("NCT00000001", "PHASE1/PHASE2", 40, None, JANUARY),
        ("NCT00000001", "PHASE1/PHASE2", None, 37, FEBRUARY),
    ]


def test_a_record_is_filed_under_the_number_inside_it(loaded):
    assert rows(loaded, "alias", "study_id, registry_id, alias_txt", STUDIES) == [
        ("NCT00000001", "NCT00000001", "NCT00000098, NCT00000099"),
        ("NCT00000098", None, None),
        ("NCT00000099", None, None),
    ]


def test_sites_and_arms_keep_their_keys_in_another_order(loaded):
    sites = "atomic.study_site inner join atomic.study_site_detail using (study_site_sk, tenant_sk)"
    assert rows(loaded, "sites", f"site_id, {PERIOD}", sites) == [
        ("hôpital nord|lyon|69004|france|1", JANUARY, None),
        ("hôpital nord|lyon|69004|france|2", JANUARY, None),
        ("|oslo||norway|1", JANUARY, None),
    ]
    assert rows(loaded, "sites", PERIOD, "atomic.arm_detail") == [(JANUARY, None)] * 2


def test_grants_count_once_and_studies_share_a_resource(loaded):
    links = """atomic.study_resource inner join atomic.study using (study_sk, tenant_sk)
        inner join atomic.trial_resource using (trial_resource_sk, tenant_sk)"""
    assert rows(loaded, "grants", "resource_id, study_id", links) == [
        ("COLLABORATOR:the trust", "NCT00000001"),
        ("COLLABORATOR:the trust", "NCT00000002"),
        ("GRANT:7 (FUND)", "NCT00000001"),
        ("GRANT:7 (OTHER)", "NCT00000002"),
        ("GRANT:R01X", "NCT00000001"),
        ("GRANT:R01X", "NCT00000002"),
    ]


def test_losing_most_sites_and_more_than_twenty_is_a_finding(loaded):
    columns = "kind_cd, study_id, entity_nm, value_txt"
    assert rows(loaded, "most lost", columns, "audit.finding") == [
        ("REGISTRY_SHRINK", "NCT00000001", "study_site", "21 of 41 ended on 2024-02-01")
    ]
    assert rows(loaded, "half lost", columns, "audit.finding") == []
    assert rows(loaded, "few lost", columns, "audit.finding") == []


def test_odd_values_become_findings(loaded):
    assert rows(loaded, "odd", "kind_cd, column_nm, value_txt", "audit.finding") == [
        ("BAD_VALUE", "armsInterventionsModule.armGroups", "5"),
        ("BAD_VALUE", "completionDateStruct.date", "2019"),
        ("BAD_VALUE", "enrollmentInfo.count", "1000000000000"),
    ]
    assert rows(loaded, "odd", "status_cd, effective_to_dt", STUDIES) == [
        ("RECRUITING", None),
        ("WITHHELD", None),
    ]
    arms = {arm_cd for (arm_cd,) in rows(loaded, "odd", "arm_cd", "atomic.arm")}
    assert arms == {"A", "A #2", "A #2 #1", "(unnamed)"}


@pytest.mark.parametrize(
    ("table", "count"),
    [("arm", 2), ("study_site_detail", 1), ("trial_resource", 3), ("party_role", 1)],
)
def test_names_too_long_for_a_key_stay_apart(loaded, table, count):
    assert len(rows(loaded, "long", "1", f"atomic.{table}")) == count


def test_a_name_too_long_for_a_key_is_not_normalised(loaded):
    sites = {name for (name,) in rows(loaded, "accents", "site_id", "atomic.study_site")}
    (site_id,) = sites - {"(not applicable)"}
    assert site_id.startswith(ACCENTS[:200])


def test_no_document_gives_a_blank_or_repeated_key(loaded):
    assert staging_checks.views_with_bad_keys(loaded, "ctgov") == []


def test_a_run_reads_only_its_own_deliveries(loaded):
    assert staging_checks.views_that_read_every_delivery(loaded, "ctgov") == []
