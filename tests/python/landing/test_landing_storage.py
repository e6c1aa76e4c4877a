"""DM and the like store each distinct row once, and still show every delivery whole."""

from dataclasses import replace

from landing_sender import dm

from trialhouse.catalogue.entities import read_datasets

SHOWN = "row_num, usubjid, sex"


def test_a_resend_stores_only_the_rows_that_changed(sender):
    header = "STUDYID,USUBJID,SEX"
    sender.send("dm.csv", f"{header}; S,P1,F; S,P2,F; S,P3,F", as_of="2024-01-01")
    sender.send("dm.csv", f"{header}; S,P3,F; S,P1,M; S,P2,F", as_of="2024-02-01")
    sender.send("dm.csv", "SEX,USUBJID,STUDYID; F,P1,S; F,P2,S", as_of="2024-03-01")

    assert sender.rows("sdtm_dm", SHOWN) == [
        *[(2, "P1", "F"), (3, "P2", "F"), (4, "P3", "F")],
        *[(2, "P3", "F"), (3, "P1", "M"), (4, "P2", "F")],
        *[(2, "P1", "F"), (3, "P2", "F")],
    ]
    assert len(sender.rows("sdtm_dm_row", SHOWN)) == 4


def test_deliveries_of_one_call_share_their_rows(sender):
    for month, qty in [(1, 2), (2, 2), (3, 3)]:
        sender.write(f"{month}/dm.csv", dm(range(qty)), f"2024-0{month}-01")
    sender.land()
    assert len(sender.rows("sdtm_dm", SHOWN)) == 7
    assert len(sender.rows("sdtm_dm_row", SHOWN)) == 3


def test_a_row_is_shown_once_with_the_ids_of_each_delivery(sender):
    for month, local_ids in enumerate([False, True, False, True], 1):
        sender.send("dm.csv", dm(range(1)), as_of=f"2024-0{month}-01", local_ids=local_ids)
    assert sender.rows("sdtm_dm", "local_id_ind") == [(0,), (1,), (0,), (1,)]


def test_a_row_that_came_before_its_dataset_had_a_table_lands_there_later(sender, monkeypatch):
    datasets = read_datasets()
    datasets["sdtm", "te"] = replace(datasets["sdtm", "te"], has_own_table=False)
    with monkeypatch.context() as patch:
        patch.setattr("trialhouse.landing.intake.read_datasets", lambda: datasets)
        sender.send("te.csv", "STUDYID,DOMAIN,ETCD; S,TE,SCRN", as_of="2024-01-01")
    assert sender.rows("sdtm_te", "etcd") == []
    sender.send("te.csv", "STUDYID,DOMAIN,ETCD; S,TE,SCRN", as_of="2024-02-01")
    assert sender.rows("sdtm_te", "etcd") == [("SCRN",)]


def test_a_delivery_is_read_without_the_rows_of_other_studies(sender):
    others = ";".join(f"T{num % 7},P{num}," for num in range(500))
    summary = sender.send("dm.csv", f"{dm(range(3))};{others}")

    def rows_read(step):
        is_stored = step.get("Relation Name") == "sdtm_dm_row"
        own = (step["Actual Rows"] + step.get("Rows Removed by Filter", 0)) * step["Actual Loops"]
        return own * is_stored + sum(map(rows_read, step.get("Plans", [])))

    with sender.warehouse.connect() as connection:
        connection.execute("set enable_nestloop = off; set enable_seqscan = off")
        query = "explain (analyze, format json) select * from landing.sdtm_dm"
        query += f" where load_info_sk = any('{{{summary.landed[0].load_info_sk}}}')"
        ((plan,),) = connection.execute(query)
    assert rows_read(plan[0]["Plan"]) == 3
