"""An export is one state of the warehouse, and its folder is one whole export."""

from datetime import datetime

import pytest
from export_story import JANUARY, TRANSFERS
from exporting import export, read_rows
from reporting_story import land

from trialhouse.errors import TrialhouseError
from trialhouse.export import extract, formats
from trialhouse.readers import limits


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_delivery_that_waits_is_named(retold, tmp_path):
    land(retold, tmp_path, "exported", "2024-03-01", {"dm": TRANSFERS[JANUARY]["dm"]})
    result = retold.cli("export", "S", "--tenant", "exported", "-o", tmp_path / "stale", check=True)
    assert "out of date, with 1 delivery or withdrawal waiting" in result.stderr
    waiting = retold.query("select max(load_info_sk) from landing.delivery")[0]
    assert export(retold, tmp_path / "now")["waiting_deliveries"] == [*waiting]
    assert (
        export(retold, tmp_path / "then", as_of=datetime(2024, 2, 28))["waiting_deliveries"] == []
    )


def test_what_commits_meanwhile_is_in_no_file(retold, tmp_path, monkeypatch):
    def write_and_change(*args):
        retold.query("delete from atomic.study_observation where dataset_nm = 'LB'")
        formats.write_csv(*args)

    monkeypatch.setitem(formats.WRITERS, "csv", write_and_change)
    export(retold, tmp_path, datasets=["AE", "LB"])
    assert len(read_rows(tmp_path / "lb.csv")) == 4


@pytest.mark.parametrize("kind", ["csv", "parquet", "json"])
def test_the_size_of_a_batch_changes_nothing(told, tmp_path, monkeypatch, kind):
    names = [each["file"] for each in export(told, tmp_path / "whole", format=kind)["files"]]
    monkeypatch.setattr(extract, "BATCH_BYTES", 1)
    monkeypatch.setattr(limits, "BATCH_BYTES", 2)
    export(told, tmp_path / "by row", format=kind)
    for name in names:
        assert read_rows(tmp_path / "by row" / name) == read_rows(tmp_path / "whole" / name)
    assert not told.land(tmp_path / "by row", tenant="exported", dry_run=True).landed


def test_a_folder_is_replaced_whole_and_only_if_it_holds_an_export(told, tmp_path):
    export(told, tmp_path)
    with pytest.raises(TrialhouseError, match="Add --replace"):
        export(told, tmp_path)
    export(told, tmp_path, format="json", datasets=["ae"], replace=True)
    assert contents(tmp_path).keys() == {"ae.json", "manifest.json"}

    (tmp_path / "notes.txt").write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(TrialhouseError, match=r"notes\.txt, which is no part"):
        export(told, tmp_path, replace=True)
    assert contents(tmp_path) == before


def test_a_failure_or_a_second_export_leaves_the_folder_as_it_was(told, tmp_path, monkeypatch):
    def write_while_another_starts(own, *args):
        formats.write_csv(own, *args)
        if own.name == "LB":
            export(told, output, replace=True)

    export(told, tmp_path / "old")
    before = contents(tmp_path / "old")
    monkeypatch.setitem(formats.WRITERS, "csv", write_while_another_starts)
    for output in (tmp_path / "old", tmp_path / "new"):
        with pytest.raises(TrialhouseError, match="Another export is writing"):
            export(told, output, replace=True)
    assert ([*tmp_path.iterdir()], contents(tmp_path / "old")) == ([tmp_path / "old"], before)
