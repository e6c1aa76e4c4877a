"""One person goes from everywhere, stays out, and takes nobody else along."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest
from tracked import now

from trialhouse.dbt.runner import catch_up
from trialhouse.operations.erasure import erase, plan_erasure
from trialhouse.postgres.binaries import find_psql
from warehouse import Warehouse

ID = "GONE-1'7"
ERASE = ("erase", ID, "--tenant", "clinic", "--reason", f"{ID} withdrew consent")

LINK_HEADER = "biologic_entity_id,study_id,subject_id,relationship_type_cd"

# Whatever belongs to the person alone has `gone` in it.
FIRST = {
    f"dm_{ID}/dm.csv": f"""STUDYID,USUBJID,SITEID,RACE,BRTHDTC,AGE,INITIALS,SIBLING
        A,{ID},lonely,gone-race,1931-07-19,gone-age,gone-\0initials,
        A,STAYS-1,shared,stays-race,1950,,,{ID}""",
    "ds.csv": f"""STUDYID,USUBJID,DSTERM,DSDECOD,DSSTDTC
        A,{ID},gone-term,gone-code,gone-date
        DS-ONLY,{ID},gone-elsewhere,COMPLETED,2023-01-01
        A,STAYS-1,stays-term,COMPLETED,2023-01-01""",
    "ae.csv": f"""STUDYID,DOMAIN,USUBJID,AESEQ,AETERM,AESTDTC,AENOTE
        A,AE,{ID},1,gone-in-own-words,gone-bad-date,gone-note
        A,AE,{ID},2,stays-common-term,,
        AE-ONLY,AE,{ID},1,gone-elsewhere,,
        A,AE,STAYS-1,1,stays-common-term,,caught from {ID}""",
    "suppae.csv": f"""STUDYID,RDOMAIN,USUBJID,IDVAR,IDVARVAL,QNAM,QVAL
        A,AE,{ID},AESEQ,1,Q,gone-qualifier
        A,AE,STAYS-1,AESEQ,1,Q,stays-qualifier""",
    "relrec.csv": f"""STUDYID,RDOMAIN,USUBJID,IDVAR,IDVARVAL,RELID
        A,AE,{ID},AESEQ,1,gone-relation
        A,AE,,AELNKID,,stays-relation""",
    "relsub.csv": f"""STUDYID,USUBJID,RSUBJID,SREL
        A,{ID},STAYS-1,gone-twin
        A,STAYS-1,{ID},gone-twin
        RELATED-ONLY,STAYS-1,{ID},gone-cousin""",
    "pooldef.csv": f"STUDYID,POOLID,USUBJID\nA,CAGE,{ID}\nA,CAGE,STAYS-1",
    "biologic_entity_study_subject.csv": f"""{LINK_HEADER}
        {ID},F,gone-subject,PARTICIPANT
        {ID},F,herd,POOL_MEMBER
        {ID},F,mixed-up,PARTICIPANT
        STAYS-1,F,mixed-up,PARTICIPANT""",
    "study_subject.csv": """study_id,subject_id,subject_num
        F,gone-subject,gone-number
        F,herd,stays-herd
        F,mixed-up,stays-number""",
}
WITHDRAWN = {"dm.csv": f"STUDYID,USUBJID,RACE\nW,{ID},gone-withdrawn"}
LATER = {
    "dm.csv": f"STUDYID,USUBJID,RACE\nNEW,{ID},gone-later\nNEW,STAYS-2,",
    "lb.csv": f"STUDYID,USUBJID,LBTESTCD\nA,{ID},gone-test\nOTHER,{ID},gone-test\nA,STAYS-1,HB",
    "relsub.csv": f"STUDYID,USUBJID,RSUBJID,SREL\nOTHER,STAYS-2,{ID},gone-twin",
    "biologic_entity_study_subject.csv": f"""{LINK_HEADER}
        {ID},NEW,gone-new-subject,PARTICIPANT
        STAYS-2,NEW,stays-new-subject,PARTICIPANT""",
    "study_subject.csv": "study_id,subject_id\nNEW,gone-new-subject\nNEW,stays-new-subject",
}

LIVE = """
insert into live.biologic_entity (tenant, biologic_entity_id, birth_dtc)
values ('clinic', ' GONE-1''7', 'gone-birth');
insert into live.biologic_entity_study_subject
    (tenant, biologic_entity_id, study_id, subject_id, relationship_type_cd)
values ('clinic', 'GONE-1''7', 'L', '4711', 'PARTICIPANT');
insert into live.study_subject_milestone (tenant, study_id, subject_id, term_cd)
values ('clinic', 'L', '4711', 'gone-twice'), ('clinic', 'L', '4711', 'gone-twice');

create schema edc;
create table edc.subject as
select 'clinic' as tenant, 'L' as study_id, 4711 as subject_id, 'gone-in-view' as subject_num;
drop table live.study_subject;
create view live.study_subject as select * from edc.subject
"""
LATER_LIVE = """
insert into live.biologic_entity_study_subject
    (tenant, biologic_entity_id, study_id, subject_id, relationship_type_cd)
values ('clinic', 'GONE-1''7', 'L', '4712', 'PARTICIPANT');
insert into edc.subject values ('clinic', 'L', 4712, 'gone-later'), ('clinic', 'L', 5, 'stays-live')
"""


def write(folder: Path, files: dict[str, str]) -> Path:
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("".join(f"{line.strip()}\n" for line in text.splitlines()))
    return folder


def dump(warehouse: Warehouse, *options: str) -> str:
    command = [find_psql().with_name("pg_dump"), "--data-only", "--exclude-schema=edc", *options]
    command.append("--exclude-table=*.calendar_dimension")  # It has every day of birth.
    return subprocess.check_output(command, env=warehouse.env, text=True)


def traces(dumped: str) -> list[str]:
    return [line for line in dumped.splitlines() if "gone-" in line.lower() or "1931-07" in line]


@dataclass
class Erased:
    warehouse: Warehouse
    files: Path
    before: str
    declined: subprocess.CompletedProcess[str]
    after_declining: str
    result: subprocess.CompletedProcess[str]
    after: str


@pytest.fixture(scope="module")
def module_tracked(first_day):
    with first_day.copy() as copy:
        yield copy


@pytest.fixture(scope="module")
def erased(module_tracked, tmp_path_factory) -> Erased:
    warehouse = module_tracked.warehouse
    files = write(tmp_path_factory.mktemp("first"), FIRST)
    warehouse.land(files, tenant="clinic", as_of="2024-01-01")
    warehouse.land(write(tmp_path_factory.mktemp("wrong"), WITHDRAWN), tenant="clinic")
    ((key,),) = warehouse.query("select load_info_sk from landing.delivery where study_id = 'W'")
    warehouse.cli("withdraw", key, "--no-run", "--reason", f"{ID} is not in W", check=True)
    warehouse.query(LIVE)
    catch_up(warehouse.database, everything=True)
    warehouse.cli("replay", "--known-at", now().isoformat(), check=True)

    before = dump(warehouse)
    declined, after_declining = warehouse.cli(*ERASE, input="n\n"), dump(warehouse)
    result = warehouse.cli(*ERASE, input="y\n", check=True)
    return Erased(warehouse, files, before, declined, after_declining, result, dump(warehouse))


def test_it_shows_what_it_will_remove_and_asks(erased):
    assert erased.declined.returncode == 1
    assert traces(erased.after_declining) == traces(erased.before)
    for subject in (f"{ID} of study DS-ONLY", f"{ID} of study W", "4711 of study L"):
        assert f"with subject {subject}" in erased.declined.stdout
    removed = erased.declined.stdout.split("\n\n")[0]
    shown = dict(line.split() for line in removed.splitlines() if line[-1].isdigit())
    assert (shown["landing.sdtm_dm_row"], shown["landing.note"]) == ("2", "1")
    assert {"ledger.live_problem", "audit.finding", "replay_audit.finding"} <= shown.keys()


def test_a_dump_holds_neither_the_id_nor_the_values(erased):
    assert len(traces(erased.before)) > 50
    assert traces(erased.after) == []
    sampled = """
        select tablename, attname from pg_stats
        where schemaname <> 'edc' and concat(most_common_vals, histogram_bounds) ~* 'gone-'
    """
    assert erased.warehouse.query(sampled) == []


def test_pools_and_other_people_stay(erased, module_tracked):
    subjects = """
        select subject_id, subject_num from dimensional.study_subject_dimension
        where tenant_sk = staging.tenant_key('clinic') and study_id in ('A', 'F')
    """
    assert set(erased.warehouse.query(subjects)) == {
        ("STAYS-1", None),
        ("POOL:CAGE", None),
        ("herd", "stays-herd"),
        ("mixed-up", "stays-number"),
    }
    assert erased.warehouse.query(
        "select from replay_atomic.study_subject where subject_id = 'herd'"
    )
    assert [line for line in module_tracked.differences() if not line.startswith("clinic:")] == []


@pytest.mark.parametrize("prefix", ["", "replay_"])
def test_the_records_of_others_stay_in_every_dataset(erased, prefix):
    records = f"""
        select dataset_nm, subject_id, value_json ->> 'AENOTE' from {prefix}reporting.dataset_row
        where tenant_cd = 'clinic' order by 1
    """
    assert erased.warehouse.query(records) == [
        ("AE", "STAYS-1", "caught from [erased]"),
        *((name, "STAYS-1", None) for name in ("DM", "DS", "POOLDEF")),
        ("RELREC", None, None),
        ("SUPPAE", "STAYS-1", None),
    ]
    terms = f"""
        select reported_txt from {prefix}dimensional.study_observation_dimension
        where tenant_sk = staging.tenant_key('clinic') order by 1
    """
    assert erased.warehouse.query(terms) == [("stays-common-term",), ("stays-term",)]


def test_the_record_says_why_and_who_but_not_whom(erased):
    record = "select reason_txt, erased_by_nm <> '', erased_ts < %s from ledger.erasure"
    assert erased.warehouse.query(record, [now()]) == [("[erased] withdrew consent", True, True)]


def test_a_live_view_is_reported_and_its_source_is_left_alone(erased):
    assert "live.study_subject is no table of the warehouse's" in erased.result.stderr
    assert erased.warehouse.query("select from edc.subject where subject_id = 4711")


def test_the_person_and_their_later_subjects_stay_out_and_verify_agrees(erased, tmp_path):
    warehouse = erased.warehouse
    assert warehouse.land(erased.files, tenant="clinic", as_of="2024-01-01").landed == []
    warehouse.land(write(tmp_path, LATER), tenant="clinic", as_of="2024-02-01")
    warehouse.query(LATER_LIVE)
    catch_up(warehouse.database, everything=True)

    dumped = dump(warehouse, "--exclude-schema=live")
    assert traces(dumped) == []
    assert "stays-new-subject" in dumped
    assert "stays-live" in dumped
    laboratory = (
        "select subject_id from reporting.dataset_row where value_json ->> 'LBTESTCD' = 'HB'"
    )
    assert warehouse.query(laboratory) == [("STAYS-1",)]
    assert "tables agree" in warehouse.cli("verify", check=True).stdout


def test_an_id_that_the_tenant_lacks_is_refused(erased):
    result = erased.warehouse.cli("erase", "STAYS-1", "--tenant", "acme", "--reason", "r", "--yes")
    assert result.returncode == 1
    assert "has no biologic entity 'STAYS-1'" in result.stderr


def test_a_local_id_names_one_study_s_person_also_before_any_run(tracked, tmp_path):
    database = tracked.warehouse.database
    two_studies = {"dm.csv": "STUDYID,USUBJID\nA,1\nB,1", "ds.csv": "STUDYID,USUBJID\nA,1\nB,1"}
    tracked.warehouse.land(write(tmp_path, two_studies), tenant="local", local_ids=True)

    erase(database, plan_erasure(database, "local", "A:1"), "asked")

    for table in ("sdtm_dm", "sdtm_ds"):
        left = f"select study_id from landing.{table} where tenant_sk = staging.tenant_key('local')"
        assert tracked.warehouse.query(left) == [("B",)]
