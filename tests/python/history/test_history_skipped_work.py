"""Work that a run leaves out because it would change nothing, and the cases where it would."""

import re

import pytest
from notation import changes, full, given, withdrawn

from oracle import Delivery, apply_event, at, differences, expected_tables, read_tables
from trialhouse.postgres.locks import recompute_all
from trialhouse.postgres.refresh import begin_run, refresh


@pytest.mark.parametrize(
    "expected",
    [
        pytest.param(expected, id=name, marks=given(*runs))
        for name, runs, expected in [
            ("changed", [full("A@1"), changes("B@2"), full("A@3")], "A[1,2) B[2,3) A[3,)"),
            ("beaten", [full("A@1"), changes("B@1"), full("A@3")], "B[1,3) A[3,)"),
            ("replaced", [full("A@1"), full("B@1!"), full("A@3")], "B[1,3) A[3,)"),
            ("withdrawn", [full("A@1"), withdrawn(full("A@1")), full("A@3")], "A[3,)"),
            ("withdrawn later", [full("A@1"), full("A@3"), withdrawn(full("A@1"))], "A[3,)"),
            ("both new", [full("A@1 A@3")], "A[1,)"),
            ("earlier", [full("A@3"), full("A@1")], "A[1,)"),
            ("beside a change", [full("A@2"), full("A@3") + changes("B@1")], "B[1,2) A[2,)"),
        ]
    ],
)
def test_the_same_rows_sent_again_count_where_anything_came_between(story, expected):
    assert story.person() == expected


def test_a_first_load_takes_the_shortcut_that_its_rows_allow(warehouse, tmp_path):
    def dm(study, day, sex):
        return Delivery("acme", "dm", at(day), [{"STUDYID": study, "USUBJID": "P1", "SEX": sex}])

    events = [dm("S1", 1, "F"), dm("S2", 2, "M")]
    for event in events:
        apply_event(warehouse, event, tmp_path)

    statements = []
    with warehouse.connect() as connection:
        connection.add_notice_handler(lambda notice: statements.append(notice.message_primary))
        connection.execute("set client_min_messages = debug1")
        recompute_all(connection)
        refresh(connection, begin_run(connection))
        assert differences(expected_tables(events), read_tables(connection)) == []
    fills = {s.split()[2]: s for s in statements if s.startswith("insert into")}
    assert re.search(r"from\s+periods\s+as versions", fills["staging.int_study_subject_stream"])


def test_a_dm_that_follows_another_replays_only_the_rows_that_came_or_went(warehouse, tmp_path):
    def dm(day, **sexes):
        rows = [{"STUDYID": "S1", "USUBJID": name, "SEX": sex} for name, sex in sexes.items()]
        return Delivery("acme", "dm", at(day), rows)

    events = [dm(1, A="F", B="F", C="F", D="F"), dm(2, E="M", D="F", B="M", A="F")]
    apply_event(warehouse, events[0], tmp_path)
    warehouse.catch_up()
    stream = "staging.int_biologic_entity_stream"
    warehouse.query(f"update {stream} set race_cd = 'not replayed' where biologic_entity_id = 'A'")
    apply_event(warehouse, events[1], tmp_path)
    warehouse.catch_up()

    with warehouse.connect() as connection:
        assert differences(expected_tables(events), read_tables(connection)) == []
    marked = f"select valid_to_ts from {stream} where race_cd = 'not replayed'"
    assert warehouse.query(marked) == [(None,)]


def test_rows_that_are_sent_again_are_checked_unless_they_were_found_clean(warehouse, tmp_path):
    def send(tenant, age, month, **options):
        (tmp_path / "dm.csv").write_text(f"STUDYID,USUBJID,AGE\nS,P1,{age}\n")
        warehouse.land(tmp_path, tenant=tenant, as_of=f"2024-0{month}-01", **options)

    for tenant, age in [("clean", 40), ("odd", "old"), ("replaced", "old"), ("worse", 40)]:
        send(tenant, age, 1)
    send("replaced", 40, 1, replace=True)
    warehouse.catch_up()
    send("both new", "old", 1)
    for tenant in ("odd", "replaced", "worse", "both new"):
        send(tenant, "old", 2)
    send("clean", 40, 2)
    warehouse.catch_up()

    found = """
        select tenant_cd, count(*) from audit.finding inner join atomic.tenant using (tenant_sk)
        where kind_cd = 'BAD_VALUE' group by 1
    """
    assert dict(warehouse.query(found)) == {"odd": 2, "replaced": 1, "worse": 1, "both new": 2}


def test_a_term_is_hidden_again_once_only_hidden_records_have_it(warehouse, tmp_path):
    def send(study, columns, cells):
        (tmp_path / "ae.csv").write_text(
            f"STUDYID,USUBJID,AETERM{columns}\n{study},P1,RASH{cells}\n"
        )
        summary = warehouse.land(tmp_path, as_of="2024-01-01")
        warehouse.catch_up()
        return summary.landed[0].load_info_sk

    blinded = "select blinded_ind from dimensional.study_observation_dimension"
    send("HIDDEN", ",SPDEVID", ",")
    assert warehouse.query(blinded) == [(1,)]
    shown = send("SHOWN", "", "")
    assert warehouse.query(blinded) == [(0,)]
    warehouse.cli("withdraw", shown, "--reason", "wrong", check=True)
    assert warehouse.query(blinded) == [(1,)]


def test_only_a_live_table_that_never_held_a_row_is_passed_over(warehouse):
    def passed_over():
        said = warehouse.dbt("snapshot", "-s", *(f"{name}_snapshot" for name in names)).stdout
        return set(re.findall(r"snapshots\.(\w+)_snapshot .*not in use", said))

    names = ["arm", "study", "trial_resource"]
    warehouse.query("insert into live.study (study_id) values ('S1')")
    warehouse.query("insert into live.arm (study_id, arm_cd) values ('S1', null)")
    assert passed_over() == {"trial_resource"}
    assert warehouse.query("select kind_cd from ledger.live_problem") == [("BLANK_KEY",)]

    warehouse.query("truncate live.study, live.arm")
    assert passed_over() == {"arm", "trial_resource"}
    assert warehouse.query("select from ledger.live_problem") == []
    held = "select deleted_ind from snapshots.study_snapshot order by dbt_valid_from"
    assert warehouse.query(held) == [(0,), (1,)]


def test_a_note_comes_and_goes_with_a_dataset_that_arrives_alone(warehouse, tmp_path):
    def findings_after(term, **options):
        (tmp_path / "ae.csv").write_text(f"STUDYID,DOMAIN,USUBJID,AESEQ,AETERM\nS,AE,P1,1,{term}\n")
        warehouse.land(tmp_path, as_of="2024-01-01", **options)
        warehouse.catch_up()
        return warehouse.query("select value_txt from audit.finding where column_nm = 'aeterm'")

    assert findings_after("#N/A") == [("#N/A",)]
    assert findings_after("Rash", replace=True) == []
