"""The docs' walk from an export to the bridge, and in the same run, tables with declared keys."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from exporter import Exporter

from trialhouse.operations.access import grant
from trialhouse.operations.deliveries import withdraw
from trialhouse.operations.erasure import erase, plan_erasure

PAGE = (Path(__file__).resolve().parents[3] / "docs" / "mappings.md").read_text()
WALK = re.search(r"(?s)## From an export to the bridge\n(.*?)\n## ", PAGE)[1]
DM = {"dm.csv": "STUDYID,USUBJID\nS,PERSON-1\nS,PERSON-2\nS,PERSON-3\n"}
# Its columns would make it an SDTM dataset of findings, with a bad date and a bad number.
HEADER = "Kit No,Patient,DOMAIN,KISEQ,KITESTCD,KIDTC,KISTRESN\n"
KITS = {
    "2024-03-01": "1,PERSON-1,KI,1,A,soon,x\n3,PERSON-3,KI,1,A,,\n",
    "2024-01-01": "1,PERSON-1,KI,1,B,soon,x\n2,PERSON-2,KI,1,A,,\n",
    "2024-02-01": "1,PERSON-1,KI,1,WRONG,soon,x\n",
}
ROWS = """
select value_json ->> 'KIT NO', value_json ->> 'KITESTCD', subject_id
from reporting.dataset_row(as_of => %s) where tenant_cd = %s and dataset_nm = 'KITS' order by 1
"""
VERSIONS = """
select count(*), count(distinct study_observation_sk) from atomic.study_observation
where dataset_nm = 'KITS' and tenant_sk = staging.tenant_key(%s)
"""


def send_kits(sender, day, **options):
    return sender.load({"kits.csv": HEADER + KITS[day]}, as_of=day, study="S", **options)


@pytest.fixture(scope="module")
def story(module_warehouse, tmp_path_factory):
    """Gives what the walk's last command printed, and a sender for each tenant."""
    senders = {
        name: Exporter(module_warehouse, tmp_path_factory.mktemp(name), name)
        for name in ("tied", "untied")
    }
    for name, sender in senders.items():
        sender.load(DM)
        declared = {"dataset": "kits", "key": "kit no", "subject": "patient" * (name == "tied")}
        wrong = [send_kits(sender, day, **declared) for day in KITS][-1].landed[0]
        withdraw(module_warehouse.database, [wrong.load_info_sk], "Sent in error")
    tracker = {"dataset": "tracker", "key": "site", "study": "TRACKED"}
    senders["tied"].load({"tracker.csv": "Site,Status\n7,Open\n"}, as_of="2024-02-01", **tracker)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    shell = {"cwd": tmp_path_factory.mktemp("walk"), "env": module_warehouse.env | {"PATH": path}}
    for block in re.findall(r"(?s)```sh\n(.*?)```", WALK):
        printed = subprocess.check_output(["sh", "-ec", block], text=True, **shell)
    return printed, senders


def test_the_walk_ends_at_the_bridge_with_no_name_or_phone_number(story):
    printed, senders = story
    expected = re.search(r"(?s)```text\n(.*?)```", WALK)[1]
    assert [*map(str.split, printed.splitlines()[2:])] == [*map(str.split, expected.splitlines())]
    assert not any(map(senders["tied"].holds, ["Ada Example", "555-01"]))


def test_a_table_has_exact_history(story, module_warehouse):
    assert module_warehouse.query(ROWS, ["2024-02-15", "tied"]) == [
        ("1", "B", "PERSON-1"),
        ("2", "A", "PERSON-2"),
    ]
    changes = """
    select change_cd, key_txt, column_nm, old_value_txt, new_value_txt from reporting.dataset_change
    where tenant_cd = 'tied' and dataset_nm = 'KITS' order by 2
    """
    assert module_warehouse.query(changes) == [
        ("CHANGED", "1", "KITESTCD", "B", "A"),
        ("REMOVED", "2", None, None, None),
        ("ADDED", "3", None, None, None),
    ]
    assert module_warehouse.query(VERSIONS, ["tied"]) == [(4, 3)]


def test_a_study_is_known_from_a_table_that_names_no_subject(story, module_warehouse):
    query = "select count(*) from reporting.study_identity(%s) where study_id = 'TRACKED'"
    known = [module_warehouse.query(query, [time])[0][0] for time in ("2024-01-31", "2024-02-01")]
    assert known == [0, 1]


def test_a_table_is_not_taken_for_sdtm_and_is_hidden_from_blinded_roles(story, module_warehouse):
    assert not module_warehouse.query("select from dimensional.study_observation_fact")
    assert not module_warehouse.query("select from audit.finding")
    module_warehouse.query("insert into staging.safe_when_blinded values ('DATASET', 'KITS')")
    layouts = (
        "select distinct blinded_ind from staging.stg_dataset__layout where dataset_nm = 'KITS'"
    )
    assert module_warehouse.query(layouts) == [(1,)]
    module_warehouse.query("delete from staging.safe_when_blinded where name_txt = 'KITS'")
    module_warehouse.query("create role kit_reader login")
    grant(module_warehouse.database, "kit_reader", ["tied"])
    with module_warehouse.connect("kit_reader") as connection:
        seen = connection.execute("select distinct dataset_nm from reporting.dataset_row")
        assert seen.fetchall() == [("DM",)]


def test_erasure_a_late_subject_and_a_new_key_reach_the_whole_history(story, module_warehouse):
    database, (tied, untied) = module_warehouse.database, story[1].values()
    query = "select 'S' as studyid, usubjid from dm where usubjid <> 'PERSON-2'"
    tied.load(DM, {"dm.sql": query}, as_of="2024-04-01")
    for name in story[1]:
        erase(database, plan_erasure(database, name, "PERSON-2"), "Asked")
    assert "2" not in [row["KIT NO"] for row in tied.rows("KITS")]
    assert not tied.holds("PERSON-2")
    again = tied.load({"kits.csv": HEADER + KITS["2024-01-01"]}, as_of="2024-05-01", study="S")
    assert (again.erased_qty, again.landed[0].row_qty) == (1, 1)
    models = ["run", "--select", "dataset_layout", "study_observation"]
    module_warehouse.dbt(*models)

    late = send_kits(untied, "2024-03-01", dataset="kits", subject="Patient")
    assert (late.landed, late.erased_qty) == ([], 1)
    send_kits(untied, "2024-03-01", dataset="kits", key="kit no,kitestcd", rekey=True)
    module_warehouse.dbt(*models)
    assert module_warehouse.query(ROWS, ["2024-02-15", "untied"]) == [("1", "B", "PERSON-1")]
    assert module_warehouse.query(VERSIONS, ["untied"]) == [(3, 3)]
