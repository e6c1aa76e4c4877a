"""How a table with a declared key lands. test_mapping_story.py has what the models make of it."""

import pytest
from exporter import book, write

from trialhouse.landing.options import LoadOptions
from trialhouse.sync.folder import sync_folder

KITS = "Kit No,Lot,Status\n1,A,Shipped\n2,A,Used\n"
DECLARED = {"dataset": "kits", "key": "KIT_NO", "study": "S"}


def landed(summary):
    return [(each.dataset.name, each.study_id, each.row_qty) for each in summary.landed]


def test_the_key_is_remembered_for_the_tenant_and_its_files_are_recognised(exporter):
    exporter.load({"Kit list 2024-01-01.csv": KITS}, **DECLARED)
    assert exporter.rows("KITS")[0] == {"KIT NO": "1", "LOT": "A", "STATUS": "Shipped"}
    respelled = KITS.replace("Kit No", "kit-no")
    assert not exporter.load({"kit-list.csv": respelled}, dataset="Kits", study="S").landed
    later = {
        "kits_01FEB2024.csv": KITS,
        "Kit list 2024-03-01.csv": KITS,
        "trackers.xlsx": book({"Notes": [["Kit No"], [1]], "Kits": [["Kit No"], [1], [2]]}),
    }
    for month, file in enumerate(later.items(), 2):
        summary = exporter.load(dict([file]), as_of=f"2024-0{month}-01")
        assert landed(summary) == [("kits", "S", 2)]
        assert "is filed under S, the only one" in summary.warnings[0]
    assert "holds nothing" in exporter.refusal({"kits.csv": KITS}, tenant="another")
    assert "has no key yet" in exporter.refusal(
        {"kits.csv": KITS}, tenant="another", dataset="kits"
    )
    assert "no column kit no" in exporter.refusal({"kits.csv": "Lot,Status\nA,Used\n"})


def test_the_study_comes_from_a_column_or_from_the_datasets_beside_it(exporter):
    options = DECLARED | {"study": None}
    assert "nothing names its study" in exporter.refusal({"k.csv": KITS}, **options)
    two = {"k.csv": "Study ID,Kit No\nS,1\nT,1\n"}
    assert landed(exporter.load(two, **options)) == [("kits", "S", 1), ("kits", "T", 1)]
    assert "nothing names its study" in exporter.refusal({"kits.csv": KITS})
    beside = {"kits.csv": KITS, "dm.csv": "STUDYID,USUBJID\nU,U-1\n"}
    assert landed(exporter.load(beside)) == [("dm", "U", 1), ("kits", "U", 2)]
    named = exporter.load({"k.csv": "Trial,Kit No\nV,1\n"}, dataset="kits", study_column="trial")
    assert landed(named) == [("kits", "V", 1)]


def test_a_header_is_not_mistaken_for_a_row_that_names_variables(exporter):
    log = "Query log,,\nNo,Form,Field\n1,DM,SEX\n2,USUBJID,AGE\n2,USUBJID,AGE\n"
    exporter.load({"log.csv": log}, dataset="queries", key=["no"], study="S")
    assert [row["FIELD"] for row in exporter.rows("QUERIES")] == ["SEX", "AGE"]


@pytest.mark.parametrize(
    ("files", "options", "expected"),
    [
        ({"k.csv": KITS + "1,B,Lost\n"}, {}, "k.csv, row 4: row 2 has the same key (KIT NO)"),
        (
            {"a.csv": KITS, "b.csv": "Kit No\n2\n"},
            {},
            "b.csv, row 2: a.csv, row 3 has the same key",
        ),
        ({"k.csv": KITS + ",B,Lost\n"}, {}, "k.csv, row 4: its key (KIT NO) is blank."),
        ({"k.csv": KITS}, {"key": "kit_no,site"}, "there is no column site"),
        ({"k.csv": KITS}, {"subject": "patient"}, "there is no column patient"),
        ({"k.csv": KITS + f"3,{'x' * 1001},\n"}, {"subject": "lot"}, "row 4: its subject's id is"),
        ({"k.csv": KITS}, {"dataset": "AE"}, "Choose another name"),
        ({"k.csv": KITS}, {"dataset": "study_site"}, "Choose another name"),
        ({"k.csv": KITS}, {"dataset": None}, "go with --dataset"),
    ],
)
def test_an_unfit_table_is_refused_and_not_remembered(exporter, files, options, expected):
    assert expected in exporter.refusal(files, **DECLARED | options)
    assert "has no key yet" in exporter.refusal(files, dataset="kits")


def test_another_key_or_subject_needs_rekey(exporter):
    files = {"kits.csv": KITS}
    exporter.load(files, **DECLARED | {"key": "lot, Kit No", "subject": "status"})
    assert not exporter.load(files, **DECLARED | {"key": "kit_no,LOT"}).warnings
    assert "has the key kit no, lot, and not KIT_NO" in exporter.refusal(files, **DECLARED)
    assert "--rekey" in exporter.refusal(files, dataset="kits", subject="lot")
    exporter.load(files, **DECLARED, rekey=True, dry_run=True)
    assert "--rekey" in exporter.refusal(files, **DECLARED)
    assert "whole history of kits" in exporter.load(files, **DECLARED, rekey=True).warnings[0]
    assert not exporter.load(files, **DECLARED).warnings


def test_a_name_is_a_table_or_a_sponsors_domain_but_not_both(exporter):
    domain = {"x.csv": "STUDYID,DOMAIN,USUBJID,KITSSEQ\nS,KITS,S-1,1\n"}
    exporter.load({"kits.csv": KITS}, **DECLARED)
    assert "KITS is the name of a table" in exporter.refusal(domain)
    exporter.load(domain, tenant="sponsor")
    assert "has an SDTM dataset KITS" in exporter.refusal(
        {"k.csv": KITS}, **DECLARED, tenant="sponsor"
    )


def test_mapping_yml_declares_the_same(exporter):
    files = {"kits.csv": KITS, "dm.csv": "STUDYID,USUBJID\nS,S-1\n"}
    mapping = {"mapping.yml": "datasets:\n  kits:\n    key: Kit No\n"}
    assert landed(exporter.load(files, mapping)) == [("dm", "S", 1), ("kits", "S", 2)]
    assert not exporter.load({"kits.csv": KITS}, **DECLARED).landed


def test_sync_takes_the_files_that_it_had_skipped_once_their_table_is_declared(exporter, tmp_path):
    dm = "STUDYID,USUBJID\nS,S-1\n"
    drop = write(tmp_path / "drop", {"2024-02-01/kits.csv": KITS, "2024-02-01/dm.csv": dm})

    def sync():
        options = LoadOptions(tenant=exporter.tenant)
        summary = sync_folder(exporter.warehouse.database, drop, options, settle=0)
        return [each for verdict in summary.verdicts for each in verdict.landed]

    assert sync() == [("2024-02-01", 1)]
    exporter.load({"kits.csv": KITS}, **DECLARED)
    assert sync() == [("2024-02-01", 2)]
    assert sync() == []
