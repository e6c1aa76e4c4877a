"""SDTM and SEND, from files to the warehouse. Each scenario is a tenant of the same two runs."""

import csv
from datetime import date, datetime

import pytest
from staging_checks import rows, shared_data_if_any

SUBJECTS = "dimensional.study_subject_dimension"
ACTIVITIES = "dimensional.activity_dimension"
SPONSORS = "dimensional.study_legal_sponsor_dimension"
BRIDGE = "dimensional.biologic_entity_study_subject_bridge"
MEMBERS = f"""{BRIDGE}
    inner join atomic.biologic_entity using (biologic_entity_sk, tenant_sk)
    inner join atomic.study_subject using (study_subject_sk, tenant_sk)"""
LINKS = """(
    select link.*, parent.study_id, parent.activity_id as parent_id, child.activity_id as child_id
    from dimensional.activity_activity_bridge as link
    inner join atomic.activity as parent on parent_activity_sk = parent.activity_sk
    inner join atomic.activity as child on child_activity_sk = child.activity_sk
) as links"""
FORMATS = ["xpt", "json10", "json11", "ndjson", "dsjc"]
JANUARY = datetime(2024, 1, 1)

# Each file gains the column STUDYID.
STUDY = {
    "dm": """USUBJID,SITEID,ARMCD,ARM,ARMNRS,AGE,RFICDTC,DMDTC,RFSTDTC,RFENDTC,RFPENDTC
        whole,1,A,Drug,,63.0,2020-01-05,2020-01-03T09:30,2020-01-09,2020-06-01,2020-05-01
        partial,1,A,Drug,,,2019,,2019-03-01,2020-02-10,2020-02
        bad,,A,Drug,,abc,,20,,,
        by code,2,Scrnfail,,,,,,,,
        by name,2,SF,Screen Failure,,,,,,,
        by reason,2,,,SCREEN FAILURE,,,,,,""",
    "pooldef": """POOLID,USUBJID
        1,whole
        1,partial
        2,whole""",
    "ds": """USUBJID,DSSEQ,DSTERM,DSDECOD,DSSTDTC,DSDTC
        whole,1,Rash,ADVERSE EVENT,2020-06-01,2020-06-09
        whole,2,Fever,ADVERSE EVENT,2020-06-01,2020-06-09
        partial,1,Done,COMPLETED,,2020-02-11""",
    "ta": """ARMCD,ARM,TAETORD,ETCD
        A,Drug,10,DOSE
        A,Drug,2.0,REST
        A,Drug,1,DOSE
        B,Watch,1,""",
    "te": """ETCD,ELEMENT,TEDUR
        DOSE,Dosing,P2W
        REST,Washout,""",
    "tv": """VISITNUM,VISIT,VISITDY,ARMCD
        10,End,28.0,
        2,Dose,1,B
        2,Dose,1,A
        1.5,Screen,-7,""",
    "ts": """TSSEQ,TSPARMCD,TSVAL,TSVAL2,TSVAL1
        1,TITLE,A title,three parts,in
        10,SPONSOR,Alpha,,
        2,SPONSOR,Zeta,,
        1,SPONSOR,,,
        1,PLANSUB,40,,""",
}
ANIMALS = {
    "dm": "USUBJID,SEX\n1,F",
    "pooldef": "POOLID,USUBJID\nP,1",
    "ts": "TSPARMCD,TSVAL\nSTITLE,Rats\nSSPONSOR,Lab\nSPLANSUB,8",
}
SUMMARIES = {
    "parts": """TSSEQ,TSGRPID,TSPARMCD,TSVAL
        1,,REGID,EU-1
        2,,REGID,NCT00000001
        1,A,PLANSUB,40
        2,B,PLANSUB,40
        3,C,PLANSUB,200
        1,,TPHASE,I
        2,,TPHASE,II
        1,,SSTDTC,2020-01
        1,,SENDTC,2021-02""",
    "rivals": """TSSEQ,TSPARMCD,TSVAL
        1,PLANSUB,40
        2,PLANSUB,200
        1,TITLE,First
        2,TITLE,Second
        1,STSTDTC,2020-01-01
        1,STENDTC,soon""",
}
# Each valid text with the first day that it can stand for.
ISO_8601 = {"--12-15": None, "-----T07:15": None, "--02-29": None, "2003---15": date(2003, 1, 1)}
ISO_8601 |= {"2003-12-15/P3D": date(2003, 12, 15), "P3D/2003-12-15": date(2003, 12, 12)}
ISO_8601 |= {"PT2H/2003-12-15T01:00": date(2003, 12, 14), "2003/2004": date(2003, 1, 1)}
NOT_ISO_8601 = ["--02-30", "----", "P1D/P2D", "2003/P", "2003-01-01/PT", "P999Y/1000", "2004/2003"]


def written(folder, study_id, datasets):
    folder.mkdir(parents=True)
    for name, text in datasets.items():
        header, *lines = map(str.strip, text.splitlines())
        content = [f"STUDYID,{header}", *(f"{study_id},{line}" for line in lines), ""]
        (folder / f"{name}.csv").write_text("\n".join(content))
    return folder


def expected_counts(shared):
    with (shared / "expected_sdtm.tsv").open() as stream:
        return list(csv.DictReader(stream, delimiter="\t"))


def land_written(warehouse, folder):
    warehouse.land(written(folder / "study", "S", STUDY), tenant="study", as_of=JANUARY)
    warehouse.land(written(folder / "bare", "S", {"ts": "TSPARMCD\nTITLE"}), tenant="no TSVAL")
    for tenant, ts in SUMMARIES.items():
        warehouse.land(written(folder / tenant, "S", {"ts": ts}), tenant=tenant, as_of=JANUARY)
    dm = "\n".join(["USUBJID,RFICDTC", *(f"{text},{text}" for text in [*ISO_8601, *NOT_ISO_8601])])
    warehouse.land(written(folder / "iso", "S", {"dm": dm}), tenant="iso", as_of=JANUARY)
    written(folder / "both" / "1", "R1", ANIMALS)
    written(folder / "both" / "2", "R2", ANIMALS | {"dm": "USUBJID,SEX\n1,M"})
    warehouse.land(folder / "both", tenant="shared ids", as_of=JANUARY)
    warehouse.land(folder / "both", tenant="local ids", as_of=JANUARY, local_ids=True)


def land_msg2(warehouse, shared, formats):
    for name in formats:
        as_of = JANUARY.replace(month=1 + FORMATS.index(name))
        warehouse.land(shared / f"sdtm/cdiscpilot01-msg2-{name}", tenant="formats", as_of=as_of)


def land_everything(warehouse, shared):
    """For one tenant, so that sources and transfers meet. Copies of a study come a day apart."""
    inputs = [*sorted(shared.glob("s[de]*/*")), *sorted(shared.glob("usdm/*/*"))]
    for day, path in enumerate(inputs, 1):
        warehouse.land(path, tenant="all", as_of=JANUARY.replace(day=day), allow_shrink=True)
    warehouse.land(shared / "ctgov", tenant="all")


def stored_rows(warehouse, tenant):
    """Each row's place and last writer, which any rewriting changes, in every table of history."""
    tables = warehouse.query("""
        select table_schema || '.' || table_name from information_schema.columns
        inner join information_schema.tables using (table_schema, table_name)
        where table_schema in ('atomic', 'dimensional') and column_name = 'valid_from_ts'
            and table_type = 'BASE TABLE'""")
    return {name: rows(warehouse, tenant, "ctid, xmin", name) for (name,) in tables}


@pytest.fixture(scope="module")
def runs(module_warehouse, tmp_path_factory, request):
    """What the first run stored for two tenants, and the result of the second, a `dbt build`."""
    warehouse, shared = module_warehouse, shared_data_if_any(request)
    land_written(warehouse, tmp_path_factory.mktemp("sdtm"))
    first = {}
    if shared:
        pilot = "sdtm/cdiscpilot01-{}-xpt/dm.xpt".format
        warehouse.land(shared / pilot("cdisc"), tenant="pilot", as_of=JANUARY)
        land_msg2(warehouse, shared, FORMATS[:1])
        warehouse.catch_up()
        first = {tenant: stored_rows(warehouse, tenant) for tenant in ("pilot", "formats")}
        warehouse.land(shared / pilot("phuse-tdf"), tenant="pilot", as_of="2024-02-01")
        land_msg2(warehouse, shared, FORMATS[1:])
        for line in expected_counts(shared):
            warehouse.land(shared / line["input"], tenant=line["input"])
        land_everything(warehouse, shared)
    return first, warehouse.dbt("build", "--exclude-resource-type", "unit_test", check=False)


@pytest.fixture
def loaded(module_warehouse, runs):
    return module_warehouse


def test_dbt_tests_pass_on_everything_in_one_database(runs):
    _, build = runs
    assert build.returncode == 0, build.stdout[-6000:]
    assert "PASS biologic_entity_study_subject_bridge_foreign_keys" in build.stdout


def test_real_studies_give_the_expected_counts(loaded, shared_data):
    def of(line, table, condition="true", column="count(*)"):
        found = f"(select * from {table} where {condition} and valid_to_ts is null) as found"
        return str(rows(loaded, line["input"], column, found)[0][0])

    expected, is_a = expected_counts(shared_data), "relationship_type_cd = '{}'".format
    assert expected
    for line in expected:
        assert line == {
            "input": line["input"],
            "study_id": of(line, SUBJECTS, column="string_agg(distinct study_id, ';')"),
            "participant_links": of(line, BRIDGE, is_a("PARTICIPANT")),
            "pool_member_links": of(line, BRIDGE, is_a("POOL_MEMBER")),
            "sites": of(line, "dimensional.study_site_dimension"),
            "protocol_arm_links": of(line, "atomic.arm_study_protocol"),
            "composition_links": of(line, LINKS, is_a("COMPOSITION")),
            "sponsor": of(line, SPONSORS, column="coalesce(string_agg(party_nm, ';'), '')"),
        }


@pytest.mark.usefixtures("shared_data")
def test_the_pilots_dm_fills_the_bridge(loaded):
    people = f"""(
        select link.*, biologic_entity_id, sex_cd from {BRIDGE} as link
        inner join dimensional.biologic_entity_dimension using (biologic_entity_dk)
        where link.current_ind = 1) as people"""
    counts = "count(*), count(*) filter (where sex_cd = 'F')"
    assert rows(loaded, "pilot", counts, people) == [(306, 179)]
    periods = rows(
        loaded, "pilot", "biologic_entity_id, effective_from_dt, effective_to_dt", people
    )
    assert ("01-701-1015", date(2013, 12, 26), date(2014, 7, 2)) in periods


@pytest.mark.usefixtures("shared_data")
@pytest.mark.parametrize(
    ("tenant", "subjects", "deliveries"), [("pilot", 306, 2), ("formats", 18, 50)]
)
def test_the_same_rows_sent_again_rewrite_nothing(loaded, runs, tenant, subjects, deliveries):
    before = runs[0][tenant]
    assert len(before[BRIDGE]) == subjects
    assert len(rows(loaded, tenant, "file_nm", "atomic.load_info")) == deliveries
    assert stored_rows(loaded, tenant) == before


def test_a_screen_failure_is_a_subject_with_no_arm(loaded):
    found = rows(loaded, "study", "screen_failure_ind, arm_cd, subject_id", SUBJECTS)
    assert [row for row in found if row[0] is not None] == [
        *((0, "A", name) for name in ("bad", "partial", "whole")),
        *((1, None, name) for name in ("by code", "by name", "by reason")),
    ]


def test_a_subject_takes_part_from_the_earliest_day_to_the_latest(loaded):
    columns = "subject_id, effective_from_dt, effective_to_dt"
    for table in (SUBJECTS, MEMBERS):
        assert set(rows(loaded, "study", columns, table)) >= {
            ("whole", date(2020, 1, 3), date(2020, 6, 1)),
            ("partial", date(2019, 1, 1), date(2020, 2, 29)),
            ("bad", JANUARY.date(), None),
        }


def test_only_bad_values_become_findings(loaded):
    assert rows(loaded, "study", "key_txt, column_nm, value_txt", "audit.finding") == [
        ("bad", "age", "abc"),
        ("bad", "dmdtc", "20"),
    ]


def test_a_pool_is_a_subject_with_members(loaded):
    assert rows(loaded, "study", "subject_id, type_cd", SUBJECTS)[:2] == [
        ("POOL:1", "POOL"),
        ("POOL:2", "POOL"),
    ]
    links = rows(loaded, "study", "relationship_type_cd, subject_id, biologic_entity_id", MEMBERS)
    assert [link[1:] for link in links if link[0] == "POOL_MEMBER"] == [
        ("POOL:1", "partial"),
        ("POOL:1", "whole"),
        ("POOL:2", "whole"),
    ]


def test_dispositions_that_share_a_key_are_one_milestone(loaded):
    columns, table = "reported_txt, effective_from_dt", "atomic.study_subject_milestone_detail"
    assert rows(loaded, "study", columns, table) == [
        ("Done", date(2020, 2, 11)),
        ("Fever; Rash", date(2020, 6, 1)),
    ]


def test_steps_and_visits_are_in_numeric_order_and_an_element_may_repeat(loaded):
    columns = "parent_id, priority_seq, child_id, relationship_type_cd"
    assert rows(loaded, "study", columns, LINKS) == [
        ("ARM:A", 1, "STEP:1:A", "COMPOSITION"),
        ("ARM:A", 2, "STEP:2:A", "COMPOSITION"),
        ("ARM:A", 3, "STEP:10:A", "COMPOSITION"),
        ("ARM:B", 1, "STEP:1:B", "COMPOSITION"),
        ("STEP:10:A", None, "ELEMENT:DOSE", "DEFINITION"),
        ("STEP:1:A", None, "ELEMENT:DOSE", "DEFINITION"),
        ("STEP:2:A", None, "ELEMENT:REST", "DEFINITION"),
        ("VISITS", 1, "VISIT:1.5", "COMPOSITION"),
        ("VISITS", 2, "VISIT:2:A", "COMPOSITION"),
        ("VISITS", 3, "VISIT:2:B", "COMPOSITION"),
        ("VISITS", 4, "VISIT:10", "COMPOSITION"),
    ]
    activities = rows(loaded, "study", "activity_nm, study_day_qty, duration_txt", ACTIVITIES)
    assert set(activities) >= {("Dosing", None, "P2W"), ("Screen", -7, None), ("End", 28, None)}


@pytest.mark.parametrize(
    ("tenant", "protocol", "sponsors"),
    [
        ("study", ("A title in three parts", 40), {("Zeta", 1), ("Alpha", 0)}),
        ("local ids", ("Rats", 8), {("Lab", 1)}),
        ("no TSVAL", (None, None), set()),
    ],
)
def test_ts_gives_the_protocol_and_its_sponsors(loaded, tenant, protocol, sponsors):
    protocols = "atomic.study_protocol_detail"
    assert set(rows(loaded, tenant, "title_txt, planned_subject_qty", protocols)) == {protocol}
    assert set(rows(loaded, tenant, "party_nm, primary_ind", SPONSORS)) == sponsors


@pytest.mark.parametrize(
    ("tenant", "animals", "conflicts"),
    [("shared ids", ["1", "1"], [("sex_cd",)]), ("local ids", ["R1:1", "R2:1"], [])],
)
def test_local_ids_keep_two_studies_animals_apart(loaded, tenant, animals, conflicts):
    assert rows(loaded, tenant, "study_id, subject_id, biologic_entity_id", MEMBERS) == [
        (study_id, subject_id, animal)
        for study_id, animal in zip(["R1", "R2"], animals, strict=True)
        for subject_id in ("1", "POOL:P")
    ]
    assert rows(loaded, tenant, "column_nm", "audit.finding") == conflicts


def test_ts_keeps_every_id_adds_up_parts_and_dates_the_study(loaded):
    columns = "registry_id, alias_txt, effective_from_dt, effective_to_dt"
    assert rows(loaded, "parts", columns, "atomic.study_detail") == [
        ("EU-1", "NCT00000001", date(2020, 1, 1), date(2021, 2, 28))
    ]
    protocols = "atomic.study_protocol_detail"
    assert rows(loaded, "parts", "planned_subject_qty, phase_cd", protocols) == [(280, "I/II")]
    assert rows(loaded, "parts", "kind_cd", "audit.finding") == []


def test_a_value_of_ts_that_is_left_out_is_a_finding(loaded):
    protocols = "atomic.study_protocol_detail"
    assert rows(loaded, "rivals", "planned_subject_qty, title_txt", protocols) == [(40, "First")]
    assert rows(loaded, "rivals", "effective_from_dt", "atomic.study_detail") == [
        (date(2020, 1, 1),)
    ]
    assert rows(loaded, "rivals", "kind_cd, value_txt", "audit.finding") == [
        ("BAD_VALUE", "soon"),
        ("UNUSED_VALUE", "200"),
        ("UNUSED_VALUE", "Second"),
    ]


def test_intervals_and_unknown_years_are_kept_as_sent(loaded):
    columns = "consent_dtc, nullif(effective_from_dt, '2024-01-01')"
    assert dict(rows(loaded, "iso", columns, SUBJECTS)) == ISO_8601 | {None: None}
    assert set(rows(loaded, "iso", "value_txt", "audit.finding")) == {(t,) for t in NOT_ISO_8601}
