"""What users do with a release before the upgrade, and with this checkout after it.

Both tenants get the same study ONC-1, so whatever crosses from one to the other shows.
"""

import json
import os
from datetime import UTC, datetime

from sources.json_samples import protocol, record, version

TENANTS = ("acme", "zenith")
ERASED = "ONC-1-003"


def dm(born, *more):
    """The deliveries of DM differ in the year in which the first person was born."""
    return [
        "STUDYID,DOMAIN,USUBJID,SITEID,COUNTRY,SEX,BRTHDTC,ARMCD,ACTARMCD,RFSTDTC,INVNAM",
        f"ONC-1,DM,ONC-1-001,701,NOR,F,{born},HIGH,HIGH,2023-11-01,Berg",
        "ONC-1,DM,ONC-1-002,701,NOR,M,1980,PBO,PBO,2023-11-02,Berg",
        f"ONC-1,DM,{ERASED},702,SWE,F,1990,HIGH,PBO,2023-11-03,Lind",
        *more,
    ]


def support(*rows):
    return ["study_id,resource_id,relationship_type_cd,primary_ind,changed_at,deleted", *rows]


JANUARY = {
    "dm.csv": dm(1970),
    "ds.csv": [
        "STUDYID,DOMAIN,USUBJID,DSTERM,DSDECOD,DSCAT,DSSTDTC",
        "ONC-1,DS,ONC-1-002,Completed,COMPLETED,DISPOSITION EVENT,2023-12-20",
        f"ONC-1,DS,{ERASED},Moved away,LOST TO FOLLOW-UP,DISPOSITION EVENT,2023-12",
    ],
    "pooldef.csv": ["STUDYID,POOLID,USUBJID", "ONC-1,P1,ONC-1-001", f"ONC-1,P1,{ERASED}"],
    "ta.csv": [
        "STUDYID,DOMAIN,ARMCD,ARM,TAETORD,ETCD,ELEMENT,EPOCH",
        "ONC-1,TA,HIGH,High dose,1,DOSE,Dosing,TREATMENT",
        "ONC-1,TA,PBO,Placebo,1,DOSE,Dosing,TREATMENT",
    ],
    "te.csv": ["STUDYID,DOMAIN,ETCD,ELEMENT,TEDUR", "ONC-1,TE,DOSE,Dosing,P6W"],
    "tv.csv": ["STUDYID,DOMAIN,VISITNUM,VISIT,VISITDY", "ONC-1,TV,1,BASELINE,1"],
    "ts.csv": [
        "STUDYID,DOMAIN,TSSEQ,TSPARMCD,TSVAL",
        "ONC-1,TS,1,TITLE,A made-up trial",
        "ONC-1,TS,1,SPONSOR,Example Therapeutics",
    ],
    # `cost_centre` is no column of the feed, and LOAN is in no seed.
    "trial_resource.csv": ["resource_id,resource_nm,cost_centre", "GRANT-1,Grant,7", "VAN,Van,8"],
    "study_resource.csv": support(
        "ONC-1,GRANT-1,FUNDING,1,2023-10-01,",
        "ONC-1,GRANT-1,FUNDING,,2023-12-01,Y",
        "ONC-1,VAN,LOAN,0,2023-10-01,",
    ),
}
DOCUMENTS = {
    "NCT00000001.json": [json.dumps(record())],
    "protocol.json": [json.dumps(protocol(version()))],
}
MARCH = {"dm.csv": dm(1973)}
# New people in a new study, so that the upgrade's run has only rows to add.
WAITING = {"dm.csv": ["STUDYID,DOMAIN,USUBJID,SEX,ARMCD", "ONC-2,DM,ONC-2-001,M,OPEN"]}
# Loaded with no --as-of, by the days in June on which they were modified. Format 1 skips AE.
BY_FILE_TIMES = {
    "te.csv": (1, "STUDYID,DOMAIN,ETCD\nONC-3,TE,DOSE\n"),
    "dm.csv": (2, "STUDYID,DOMAIN,USUBJID\nONC-3,DM,ONC-3-001\n"),
    "ae.csv": (3, "STUDYID,DOMAIN,USUBJID,AESEQ,AETERM\nONC-3,AE,ONC-3-001,1,Rash\n"),
}
JANUARY_DATASETS = {name: lines for name, lines in JANUARY.items() if "STUDYID" in lines[0]}

LIVE_AT_FIRST = f"""
    alter table live.study_site add column monitor_nm text;
    insert into live.study_site (tenant, study_id, site_id, site_nm, changed_at, monitor_nm) values
        ('acme', 'ONC-1', '701', 'Lake Clinic', '2024-01-10', 'Ada'),
        ('zenith', 'ONC-1', '709', 'Closes soon', '2024-01-10', 'Bo');

    insert into live.biologic_entity (tenant, biologic_entity_id, race_cd, changed_at)
    values ('acme', '{ERASED}', 'ASIAN', '2024-01-10');

    create schema crm;
    create table crm.resource (like live.trial_resource);
    insert into crm.resource (tenant, resource_id, resource_nm, changed_at)
    values ('acme', 'LAB', 'Small lab', '2024-01-10');
    drop table live.trial_resource;
    create view live.trial_resource as select * from crm.resource;
"""
LIVE_EDITS = """
    update live.study_site set site_nm = 'Lake Hospital', changed_at = '2024-02-10'
    where site_id = '701';
    delete from live.study_site where site_id = '709';
    update crm.resource set resource_nm = 'Large lab', changed_at = '2024-02-10';
"""
LIVE_AFTER_THE_UPGRADE = f"""
    update live.study_site set site_nm = 'Lake Campus', changed_at = '2024-06-10';
    update crm.resource set resource_nm = 'Central lab', changed_at = '2024-06-10';
    insert into live.biologic_entity (tenant, biologic_entity_id, race_cd)
    values ('acme', '{ERASED}', 'WHITE');
"""

# `select *` ties a view to every column, and a function in standard SQL is tied like a view.
ANALYST_OBJECTS = """
    create schema analyst;
    create view analyst.on_atomic as select * from atomic.study_resource;
    create view analyst.on_bridge as
    select * from dimensional.biologic_entity_study_subject_bridge
    where tenant_sk = (select tenant_sk from atomic.tenant where tenant_cd = 'acme');
    create view analyst.on_view as select * from reporting.enrolment where study_id = 'ONC-1';
    create view analyst.on_function as
    select * from reporting.subject_status(as_of => '2024-02-01') where study_id = 'ONC-1';

    create view analyst.on_landing with (security_barrier) as
    select load_info_sk, row_num, usubjid, brthdtc, local_id_ind from landing.sdtm_dm;
    create function analyst.landed_qty() returns bigint language sql
    return (select count(*) from landing.sdtm_dm);
    grant select (usubjid) on landing.sdtm_ds to pg_monitor;
    grant select on landing.sdtm_ts to pg_monitor;

    create table dimensional.our_target as select 'ONC-1' as study_id, 120 as subject_qty;
    create view dimensional.our_arm as select * from dimensional.arm_dimension;
    create table reporting.our_note as select 'Checked' as note_txt;
    create view reporting.our_progress as
    select study_id, enrolled_qty, subject_qty
    from reporting.enrolment inner join dimensional.our_target using (study_id);
    create function reporting.our_total(study text) returns bigint language sql
    return (select count(*) from reporting.subject_status where study_id = study);
"""
ANALYST_READS = [
    "analyst.on_atomic",
    "analyst.on_bridge",
    "analyst.on_view",
    "analyst.on_function",
    "analyst.on_landing",
    "analyst.landed_qty()",
    "dimensional.our_target",
    "dimensional.our_arm",
    "reporting.our_note",
    "reporting.our_progress",
    "reporting.our_total('ONC-1')",
]


NO_TESTS = ("--exclude-resource-type", "test", "--exclude-resource-type", "unit_test")


def write(folder, files):
    for name, lines in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("\n".join(lines) + "\n")
    return folder


def load(cli, folders, tenant, as_of, files, *options):
    """Land the files through a command, and run no model."""
    folder = write(folders.mktemp("transfer"), files)
    return cli("load", folder, "--tenant", tenant, "--as-of", as_of, "--no-run", *options)


def load_by_file_times(cli, folders, *options):
    folder = folders.mktemp("transfer")
    for name, (day, text) in BY_FILE_TIMES.items():
        (folder / name).write_text(text)
        os.utime(folder / name, (datetime(2024, 6, day, tzinfo=UTC).timestamp(),) * 2)
    cli("load", folder, "--tenant", "zenith", "--no-run", *options)


def before_the_first_run(release, folders):
    cli, query = release.cli, release.warehouse.query
    for tenant in TENANTS:
        load(cli, folders, tenant, "2024-01-01", JANUARY | DOCUMENTS)
    load_by_file_times(cli, folders)
    load(cli, folders, "acme", "2024-03-01", {"dm.csv": dm(1937)})
    load(cli, folders, "acme", "2024-04-01", {"dm.csv": dm(1900)})
    query(LIVE_AT_FIRST)


def after_the_first_run(release, folders, role):
    """The first person's year of birth ends as 1970 from January, and for acme 1973 from March."""
    cli, query = release.cli, release.warehouse.query
    [(first_run_ended,)] = query("select max(finished_ts) from ledger.run")
    [(april,)] = query("select load_info_sk from landing.delivery where as_of_ts = '2024-04-01'")
    query(f"create role {role} login")
    cli("grant", role, "--tenant", "acme")
    load(cli, folders, "acme", "2024-03-01", MARCH, "--replace")
    cli("withdraw", april, "--reason", "Sent in error", "--no-run")
    query(LIVE_EDITS)
    if release.storage_format > 1:
        cli("dbt", "run")
    # In format 1 its run is a whole build, and so takes the second snapshot.
    cli("erase", ERASED, "--tenant", "acme", "--reason", "Asked for it", "--yes")
    if release.storage_format == 1:  # The only one that kept no record of what it made.
        cli("replay", "--known-at", first_run_ended.isoformat())
    query(ANALYST_OBJECTS)
    load(cli, folders, "zenith", "2024-05-01", WAITING)


def after_the_upgrade(warehouse, folders):
    """A late and a new DM, which both hold the erased person, a late change, and live edits.

    zenith sends January's datasets again for July, and June's for the time that format 1 gave them.
    """

    def cli(*args):
        return warehouse.cli(*args, check=True)

    load(cli, folders, "acme", "2024-02-01", {"dm.csv": dm(1972)})
    late_change = support("ONC-1,GRANT-1,FUNDING,0,2023-11-01,")
    may = {"dm.csv": dm(1975, "ONC-1,DM,ONC-1-004,701,NOR,M,2000,PBO,PBO,2024-04-02,Berg")}
    load(cli, folders, "acme", "2024-05-01", may | {"study_resource.csv": late_change})
    load(cli, folders, "zenith", "2024-07-01", JANUARY_DATASETS)
    load_by_file_times(cli, folders, "--as-of", "2024-06-02")
    warehouse.query(LIVE_AFTER_THE_UPGRADE)
