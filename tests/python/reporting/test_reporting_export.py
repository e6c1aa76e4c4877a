"""What an export holds, and that it loads again."""

import csv
import hashlib
import json
import shutil
from datetime import date, datetime

import pyarrow.parquet as pq
import pytest
from export_story import AWKWARD, COMMENTS, FEBRUARY, FORMULAS, JANUARY, TRANSFERS
from exporting import FORMATS, export, read_rows

from trialhouse.errors import InputRefusedError, NothingToReadError, TrialhouseError
from trialhouse.operations.access import grant
from trialhouse.operations.erasure import erase, plan_erasure
from warehouse import OWNER


def sent(day, name):
    return [[cell or None for cell in row] for row in csv.reader(TRANSFERS[day][name].split("\n"))]


@pytest.mark.parametrize("kind", FORMATS)
def test_a_dataset_comes_back_as_it_was_sent_at_that_time(told, tmp_path, kind):
    for day, as_of in ((JANUARY, datetime(2024, 1, 31)), (FEBRUARY, None)):
        export(told, tmp_path / day, format=kind, as_of=as_of)
        for name in ("ae", "dm"):
            assert read_rows(tmp_path / day / f"{name}.{kind}") == sent(day, name)
        assert read_rows(tmp_path / day / f"ex.{kind}") == sent(JANUARY, "ex")
    assert read_rows(tmp_path / FEBRUARY / f"lb.{kind}") == [
        ["STUDYID", "DOMAIN", "USUBJID", "LBSEQ", "LBTESTCD", "LBCAT", "LBSTRESN"],
        ["S", "LB", "2", "1", "ALT", None, "0.1"],
        ["S", "LB", "1", "1", "ALT", None, None],
        ["S", "LB", "1", "2", "HGB", "BLOOD", "-7"],
    ]


def test_only_csv_guards_a_cell_and_only_one_that_looks_like_a_formula(told, tmp_path):
    for kind in FORMATS:
        export(told, tmp_path / kind, format=kind, datasets=["co"])
    assert read_rows(tmp_path / "json/co.json") == COMMENTS
    assert read_rows(tmp_path / "parquet/co.parquet") == COMMENTS
    header, *rows = read_rows(tmp_path / "csv/co.csv")
    assert header[-1] == "'=CMD"
    guarded = {*FORMULAS, "'=1+1", "''-5"}
    assert [row[4] for row in rows] == ["'" * (text in guarded) + text for text in AWKWARD]


def test_dataset_json_describes_itself_and_has_numbers_where_none_would_change(told, tmp_path):
    export(told, tmp_path, format="json")
    dm, ex = (json.loads((tmp_path / f"{name}.json").read_text()) for name in ("dm", "ex"))
    assert list(dm) == [
        *("datasetJSONCreationDateTime", "datasetJSONVersion", "dbLastModifiedDateTime"),
        *(
            "sourceSystem",
            "studyOID",
            "itemGroupOID",
            "records",
            "name",
            "label",
            "columns",
            "rows",
        ),
    ]
    assert (dm["datasetJSONVersion"], dm["name"], dm["records"]) == ("1.1.0", "DM", 3)
    assert dm["dbLastModifiedDateTime"] == "2024-02-01T00:00:00Z"
    age = {"itemOID": "IT.DM.AGE", "name": "AGE", "label": "AGE", "dataType": "double"}
    assert (dm["columns"][3], dm["rows"][1]) == (age, ["S", "2", "1", 70.5, "SECRET"])
    assert [column["dataType"] for column in ex["columns"][2:]] == ["integer", "string", "string"]
    assert ex["rows"] == [["S", "1", 1, "SECRET", "2.50"]]


def test_the_command_writes_a_manifest_of_its_files_and_their_deliveries(told, tmp_path):
    def sha256(content):
        return hashlib.sha256(content).hexdigest()

    options = ("--tenant", "exported", "--as-of", "2024-02-15", "--output", tmp_path / "a/b")
    result = told.cli("export", "S", *options, check=True)
    assert (result.stderr, "Wrote 7 files" in result.stdout) == ("", True)
    manifest = json.loads((tmp_path / "a/b/manifest.json").read_text())
    assert (manifest["as_of"], manifest["waiting_deliveries"]) == ("2024-02-15T00:00:00Z", [])
    hashes = {path.name: sha256(path.read_bytes()) for path in tmp_path.glob("a/b/*.csv")}
    assert {each["file"]: each["sha256"] for each in manifest["files"]} == hashes
    assert {"con_2.csv", "manifest_2.csv"} < hashes.keys()
    deliveries = {each["delivery"]: each for each in manifest["deliveries"]}
    origins = {each["name"]: deliveries[each["delivery"]] for each in manifest["files"]}
    assert (origins["DM"]["as_of"][:10], origins["EX"]["as_of"][:10]) == (FEBRUARY, JANUARY)
    assert origins["DM"]["sha256"] == sha256(f"{TRANSFERS[FEBRUARY]['dm']}\n".encode())
    assert [part["sha256"] for part in origins["LB"]["parts"]] == [
        sha256(f"{TRANSFERS[JANUARY][name]}\n".encode()) for name in ("lbch", "lbhe")
    ]


def test_an_export_loads_again_with_no_change(retold, tmp_path):
    def held(tenant):
        """Each stream's newest delivery, its cells, and the declarations."""
        own = "tenant_sk = staging.tenant_key(%(tenant)s)"
        queries = [
            f"""select distinct on (1, 2) study_id, dataset_nm, as_of_ts, content_hash, local_id_ind
            from landing.delivery where {own} order by 1, 2, 3 desc""",
            f"""select string_to_array(cell_txt, separator_txt) from landing.dataset_row
            inner join landing.dataset_layout using (layout_sk, tenant_sk)
            where {own} and dataset_nm = 'CO' order by row_id""",
            f"""select dataset_nm, key_nms, upper(subject_column_nm) from landing.declared_table
            where {own} order by 1""",
        ]
        return [retold.query(query, {"tenant": tenant}) for query in queries]

    for kind in FORMATS:
        export(retold, tmp_path / kind, format=kind)
        export(retold, tmp_path / f"local-{kind}", "../LOCAL", format=kind)
        zipped = shutil.make_archive(str(tmp_path / kind), "zip", tmp_path, kind)
        for path, qty in ((tmp_path / kind, 7), (tmp_path / f"local-{kind}", 1), ([zipped], 7)):
            again = retold.land(path, tenant="exported")
            assert (len(again.deliveries), again.landed) == (qty, [])
            assert (again.skipped, again.warnings) == ([], [])
            retold.land(path, tenant=f"copy {kind}")
        assert held(f"copy {kind}") == held("exported")

    rows = "select count(*) from landing.dataset_row"
    before = retold.query(rows)
    later = retold.land(tmp_path / "csv/co.csv", tenant="exported", as_of="2024-03-01")
    assert (len(later.landed), retold.query(rows)) == (1, before)
    with pytest.raises(InputRefusedError, match="--local-ids"):
        retold.land([tmp_path / "csv", tmp_path / "local-csv"], tenant="exported")


def test_an_export_lacks_an_erased_person_and_still_loads_with_no_change(retold, tmp_path):
    erase(retold.database, plan_erasure(retold.database, "exported", "2"), "Asked")
    export(retold, tmp_path, datasets=["AE", "DM"])
    assert read_rows(tmp_path / "dm.csv") == [r for r in sent(FEBRUARY, "dm") if r[1] != "2"]
    assert not retold.land(tmp_path, tenant="exported").landed


def test_a_csv_that_no_manifest_vouches_for_keeps_its_apostrophes(retold, tmp_path):
    export(retold, tmp_path, datasets=["CO"])
    (tmp_path / "co.csv").write_text("STUDYID,USUBJID,COSEQ,COVAL\nS,1,1,'=1+1\nS,1,2,'tis\n")
    changed, kept = retold.land(tmp_path, tenant="edited").warnings
    assert "has changed since it was exported" in changed
    assert "row 2: COVAL is '=1+1, and keeps its apostrophe" in kept
    assert retold.query(
        "select split_part(cell_txt, chr(31), 4) from landing.dataset_row"
        " where tenant_sk = staging.tenant_key('edited') order by row_id"
    ) == [("'=1+1",), ("'tis",)]

    manifest = tmp_path / "manifest.json"
    manifest.write_text(manifest.read_text()[:-50])
    with pytest.raises(InputRefusedError, match=r"manifest\.json: the file is damaged"):
        retold.land(tmp_path, tenant="edited")


def test_the_star_is_as_it_stood_and_holds_every_row_that_it_names(told, tmp_path):
    manifest = export(
        told, tmp_path, dimensional=True, format="parquet", as_of=datetime(2024, 1, 9)
    )
    star = {each["name"]: pq.read_table(tmp_path / each["file"]) for each in manifest["files"]}

    def rows(table, *columns):
        return sorted(zip(*(star[table][name].to_pylist() for name in columns), strict=True))

    assert sorted((name,) for name in star) == told.query(
        "select relname from pg_class where relnamespace = 'dimensional'::regnamespace"
        " and relname ~ '_(fact|dimension|bridge)$' order by 1"
    )
    assert rows("study_subject_fact", "subject_id", "site_id") == [("1", "1"), ("2", "1")]
    assert rows("study_subject_dimension", "subject_id", "valid_to_ts", "current_ind") == [
        ("1", None, 1),
        ("2", None, 1),
    ]
    assert rows("biologic_entity_dimension", "biologic_entity_id") == [("1",), ("2",)]
    assert [name for (name,) in rows("study_observation_fact", "dataset_nm")] == [
        *("AE", "AE", "EX", "LB", "LB", "LB")
    ]
    assert date(2023, 5, 1) in star["study_observation_fact"]["effective_from_dt"].to_pylist()
    assert {each["as_of"] for each in manifest["deliveries"]} == {datetime(2024, 1, 1)}
    keys = {
        table.column_names[0]: set(table[0].to_pylist())
        for name, table in star.items()
        if name.endswith("_dimension")
    }
    for table in star.values():
        for column in (name for name in table.column_names if name.endswith("_dk")):
            own = max((name for name in keys if column.endswith(name)), key=len)
            assert set(table[column].drop_null().to_pylist()) <= keys[own], column
    with pytest.raises(NothingToReadError, match="exported star"):
        told.land(tmp_path, tenant="exported", dry_run=True)


def test_keys_keep_all_of_their_64_bits(told, answer, tmp_path):
    query = (
        "select study_subject_sk from dimensional.study_subject_fact"
        " where tenant_sk = staging.tenant_key('exported') and study_id = 'S' order by subject_id"
    )
    keys = [str(key) for (key,) in told.query(query)]
    for kind in FORMATS:
        export(
            told, tmp_path / kind, format=kind, dimensional=True, datasets=["study_subject_fact"]
        )
        assert [
            row[0] for row in read_rows(tmp_path / kind / f"study_subject_fact.{kind}")[1:]
        ] == keys
    written = json.loads((tmp_path / "json/study_subject_fact.json").read_text())
    assert [row[0] for row in written["rows"]] == keys
    compared = answer("compare", "S", "--tenant", "exported")
    assert {type(row["study_observation_sk"]) for row in compared} == {str}


def test_a_blinded_role_gets_what_it_may_read_and_is_told(retold, tmp_path):
    retold.query("create role export_blinded login")
    grant(retold.database, "export_blinded", ["exported"], unblinded=False)
    env = retold.env | {"TRIALHOUSE_DATABASE_URL": retold.url.replace(OWNER, "export_blinded")}
    command = ("export", "S", "--tenant", "exported", "--output")
    told = retold.cli(*command, tmp_path / "sets", env=env, check=True).stderr
    assert told.endswith("Left out: CO; CON; EX; MANIFEST; DM's ARMCD.\n")
    assert read_rows(tmp_path / "sets/dm.csv") == [row[:-1] for row in sent(FEBRUARY, "dm")]
    told = retold.cli(*command, tmp_path / "star", "--dimensional", env=env, check=True).stderr
    assert "study_subject_dimension's arm_cd" in told
    assert not [path for path in tmp_path.glob("*/*") if "SECRET" in path.read_text()]

    again = retold.land(tmp_path / "sets", tenant="unblinded", dry_run=True)
    assert "dm.csv: a blinded role exported it, so it lacks ARMCD" in again.warnings[0]
    with retold.connect("export_blinded") as connection:
        waiting = "select where reporting._waiting(%s, '{S}', 'infinity') is not null"
        tenants = retold.query("select tenant_sk, tenant_cd = 'exported' from atomic.tenant")
        assert all(connection.execute(waiting, [sk]).rowcount == is_own for sk, is_own in tenants)


@pytest.mark.parametrize(
    ("study", "options", "message"),
    [
        ("s", {}, "Did you mean: S"),
        ("S", {"datasets": ["dmm"]}, "Did you mean: DM"),
        ("S", {"as_of": datetime(2023, 1, 1)}, "Its first is as of 2024-01-01"),
        ("S", {"datasets": ["AE"], "dimensional": True}, "The star has no"),
        ("LOOP", {"tenant": "plan"}, "--dimensional"),
    ],
)
def test_a_mistake_gets_a_remedy_and_no_folder(told, tmp_path, study, options, message):
    with pytest.raises(TrialhouseError, match=message):
        export(told, tmp_path / "out", study, **options)
    assert not list(tmp_path.iterdir())
