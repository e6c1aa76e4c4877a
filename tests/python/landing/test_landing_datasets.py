"""Which tables land as whole datasets, and how files make up one delivery."""

import pytest

from readers.sample_files import parquet
from readers.sas_files import xpt

AE = "STUDYID,DOMAIN,USUBJID,AESEQ,AETERM,AESEV"
LB = "STUDYID,DOMAIN,USUBJID,LBSEQ,LBTESTCD,LBORRES"
DS = "STUDYID,DOMAIN,USUBJID,DSSEQ,DSCAT,DSTERM,DSDECOD"
SUPP = "STUDYID,RDOMAIN,USUBJID,IDVAR,IDVARVAL,QNAM,QVAL"
LATER = {"as_of": "2024-02-01"}


def lb(numbers: range, test: str = "T") -> str:
    return ";".join([LB, *(f"S,LB,P1,{n},{test}{n},1" for n in numbers)])


def landed(sender) -> list[tuple]:
    return sender.rows("delivery", "upper(dataset_nm), study_id, row_qty")


def stored_qty(sender) -> int:
    query = "select from landing.dataset_row where tenant_sk = staging.tenant_key(%s)"
    return len(sender.warehouse.query(query, [sender.tenant]))


def skipped(summary) -> list[str]:
    return [place.rpartition("/")[2] for place, _ in summary.skipped]


@pytest.mark.parametrize(
    ("name", "lines", "expected"),
    [
        ("export", f"{AE}; S,AE,P1,1,Rash,", "AE"),
        ("ae", "STUDYID,USUBJID,AETERM; S,P1,Rash", "AE"),
        ("events", "STUDYID,USUBJID,AESEQ,AETERM; S,P1,1,Rash", "AE"),
        ("sv", "STUDYID,USUBJID,VISITNUM,SVSTDTC; S,P1,1,2020", "SV"),
        ("criteria", "STUDYID,DOMAIN,IETESTCD,IETEST; S,TI,I1,Adult", "TI"),
        ("ti", "STUDYID,IETESTCD,IETEST; S,I1,Adult", "TI"),
        ("tx", "STUDYID,DOMAIN,SETCD,TXSEQ,TXPARMCD; S,TX,1,1,ARMCD", "TX"),
        ("co", "STUDYID,DOMAIN,RDOMAIN,USUBJID,COSEQ,COVAL; S,CO,AE,P1,1,Hm", "CO"),
        ("di", "STUDYID,DOMAIN,SPDEVID,DISEQ,DIPARMCD; S,DI,D1,1,TYPE", "DI"),
        ("famh", "STUDYID,DOMAIN,USUBJID,FASEQ,FATESTCD; S,FA,P1,1,OCCUR", "FA"),
        ("lbch", f"{LB}; S,LBCH,P1,1,ALT,1", "LB"),
        ("apmh", "STUDYID,DOMAIN,APID,MHSEQ,RSUBJID,SREL,MHTERM; S,APMH,A,1,P1,SON,Flu", "APMH"),
        ("apmh", "STUDYID,APID,MHSEQ,RSUBJID,SREL,MHTERM; S,A,1,P1,SON,Flu", "APMH"),
        ("apdm", "STUDYID,DOMAIN,APID,RSUBJID,SREL,SEX,AGE,RACE; S,APDM,A,P1,SON,M,9,X", "APDM"),
        ("sqapmh", "STUDYID,RDOMAIN,APID,QNAM,QVAL; S,APMH,A,Q,1", "SQAPMH"),
        ("xq", "STUDYID,DOMAIN,USUBJID,ANSWER; S,XQ,P1,1", "XQ"),
        ("own", "STUDYID,DOMAIN,USUBJID,Z1SEQ,Z1TESTCD; S,Z1,P1,1,T", "Z1"),
        ("ad", "STUDYID,DOMAIN,USUBJID,ADSEQ,ADTESTCD,ADDTC; S,AD,P1,1,T,2020", "AD"),
        ("supp_dm", f"{SUPP}; S,DM,P1,,,Q,1", "SUPPDM"),
        ("supplbch", f"{SUPP}; S,LB,P1,LBSEQ,1,Q,1", "SUPPLB"),
        ("suppqual", f"{SUPP}; S,AE,P1,AESEQ,1,Q,1; S,DM,P1,,,Q,1", "SUPPQUAL"),
        ("supp", f"{SUPP}; S,AE,P1,AESEQ,1,Q,1; S,DM,P1,,,Q,1", "SUPPQUAL"),
        ("relrec", "STUDYID,RDOMAIN,USUBJID,IDVAR,IDVARVAL,RELID; S,AE,,AELNKID,,1", "RELREC"),
        ("relsub", "STUDYID,USUBJID,POOLID,RSUBJID,SREL; S,P1,,P2,TWIN", "RELSUB"),
        ("relspec", "STUDYID,USUBJID,REFID,SPEC,PARENT,LEVEL; S,P1,1,BLOOD,,1", "RELSPEC"),
    ],
)
def test_any_dataset_lands_under_its_own_name(sender, name, lines, expected):
    sender.send(f"{name}.csv", lines)
    assert landed(sender) == [(expected, "S", lines.count(";"))]


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("adae", f"{AE}; S,AE,P1,1,Rash,"),
        ("adlbc", f"{LB},PARAMCD,AVAL; S,LB,P1,1,ALT,1,ALT,1"),
        ("adqsadas", "STUDYID,DOMAIN,USUBJID,QSSEQ,PARAMCD,AVAL; S,QS,P1,1,A,1"),
        ("adsl", "STUDYID,DOMAIN,USUBJID,SEX,AGE; S,DM,P2,F,1"),
        ("analysis", f"{AE},TRTA,TRTEMFL; S,AE,P1,1,Rash,,Drug,Y"),
        ("report", "Domain,Record,Count,Variables,Values,Message; AE,1,,AETERM,,Missing"),
        ("issues", "STUDYID,DOMAIN,USUBJID,RULE,MESSAGE; S,AE,P1,SD0002,Missing"),
        ("issues", "STUDYID,DOMAIN,USUBJID,RULE,MESSAGE; S,DM,P1,SD0002,Missing"),
        ("ae_issues", "STUDYID,DOMAIN,USUBJID,RULE,MESSAGE; S,AE,P1,SD0002,Missing"),
        ("issues", "STUDYID,DOMAIN,USUBJID,AESEQ,RULE,MESSAGE; S,AE,P1,1,SD0002,Missing"),
        ("queries", "STUDYID,USUBJID,AETERM,QUERY; S,P1,Rash,When?"),
    ],
)
def test_analysis_datasets_and_reports_are_skipped_even_with_a_domain(sender, name, lines):
    sender.write("te.csv", "STUDYID,ETCD; S,E")
    sender.write(f"{name}.csv", lines)
    assert skipped(sender.land()) == [f"{name}.csv"]
    assert landed(sender) == [("TE", "S", 1)]


def test_supplement_keeps_the_name_of_its_file_whatever_its_table_is_called(sender):
    variables = [(name, 8) for name in ("STUDYID", "RDOMAIN", "QNAM")]
    sender.write("suppma.xpt", "").write_bytes(xpt("SUPP", variables, [["S", "MA", "Q"]]))
    sender.land()
    assert landed(sender) == [("SUPPMA", "S", 1)]


def test_split_files_are_one_delivery_however_they_are_cut(sender):
    sender.write("a/lbch.csv", lb(range(3), "CH"), modified="2023-12-31")
    sender.write("a/lbhe.csv", lb(range(2), "HE"))
    sender.land()
    assert landed(sender) == [("LB", "S", 5)]
    whole = lb(range(2), "HE") + lb(range(3), "CH").removeprefix(LB)
    assert sender.send("b/lb.csv", whole).landed == []


def test_split_folder_beside_the_whole_file_counts_once(sender):
    sender.write("lb.csv", lb(range(5)))
    sender.write("split/lb1.csv", lb(range(3)), modified="2024-01-02")
    sender.write("split/lb2.csv", lb(range(3, 5)), modified="2024-01-03")
    sender.land()
    assert (landed(sender), stored_qty(sender)) == ([("LB", "S", 5)], 5)


def test_disposition_split_by_category_is_whole_in_its_own_table_too(sender):
    sender.write("dsde.csv", f"{DS}; S,DS,P1,1,DISPOSITION EVENT,Done,COMPLETED")
    sender.write("dspm.csv", f"{DS}; S,DS,P1,1,PROTOCOL MILESTONE,Signed,CONSENT")
    sender.land()
    assert (landed(sender), stored_qty(sender)) == ([("DS", "S", 2)], 2)
    assert sender.rows("sdtm_ds", "dsdecod") == [("COMPLETED",), ("CONSENT",)]


def write_partitions(sender):
    for category, test in (("CHEM", "ALT"), ("URINE%2FSPOT", "PH")):
        path = sender.write(f"lb.parquet/LBCAT={category}/part-0.parquet", "")
        path.write_bytes(parquet(STUDYID=["S"], USUBJID=["P1"], LBSEQ=[1], LBTESTCD=[test]))
    (sender.folder / "lb.parquet/_SUCCESS").touch()
    return path


def test_partitioned_parquet_folder_is_one_delivery_with_its_partition_column(sender):
    write_partitions(sender)
    sender.land(as_of="2024-01-01")
    assert landed(sender) == [("LB", "S", 2)]
    same = "STUDYID,USUBJID,LBSEQ,LBTESTCD,LBCAT; S,P1,1,ALT,CHEM; S,P1,1,PH,URINE/SPOT"
    assert sender.send("lb.csv", same).landed == []


@pytest.mark.parametrize(
    "other",
    [
        pytest.param("S,AE,P1,1,Rash,SEVERE", id="changed"),
        pytest.param("S,AE,P1,7,Rash,SEVERE; S,AE,P2,1,Flu,", id="changed and renumbered"),
        pytest.param("S,AE,P1,1,Itch,MILD; S,AE,P2,1,Flu,", id="recoded"),
    ],
)
def test_two_versions_of_one_record_are_refused(sender, other):
    sender.write("ae.csv", f"{AE}; S,AE,P1,1,Rash,MILD; S,AE,P2,1,Flu,")
    sender.write("ae_v2.csv", f"{AE}; {other}")
    assert sender.refusal(replace=True).startswith("ae_v2.csv, row 2: ae.csv, row 2, also gives")


def test_repeated_keys_blank_subjects_and_odd_values_land(sender):
    sender.write("ae1.csv", f"{AE}; S,AE,P1,1,Rash,MILD; S,AE,P1,1,Rash,SEVERE; S,AE,,x,,?")
    sender.write("ae2.csv", f"{AE}; S,AE,P1,2,Rash,MILD; S,AE,P1,2,Rash,MILD")
    sender.land()
    assert landed(sender) == [("AE", "S", 4)]


CUT_XPT = xpt("AE", [("STUDYID", 8), ("AETERM", 200)], [["S", "Rash"]] * 2)[:-100]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("ae.xpt", CUT_XPT),
        ("ae.xpt", b"HEADER REC"),
        ("lbch.xpt", b"<html>Sign in</html>"),
        ("mhcv.xpt", b"\x01\x02" * 99),
        ("suppae.sas7bdat", b"\x01\x02" * 99),
        ("ae.json", b"<html>Sign in</html>"),
        ("ae.json", b'{"datasetJSONVersion": "1.1.0", "name": "AE", "columns": [{"na'),
        ("ae.csv", f"{AE}\nS,AE,P1,1,Rash,\nS,AE,P1\nS,AE,P1,3,Flu,\n".encode()),
        ("lb/part-1.parquet", b"\x01\x02" * 99),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damaged_dataset_stops_the_whole_call(sender, name, content):
    sender.write("te.csv", "STUDYID,ETCD; S,E")
    sender.write(name, "").write_bytes(content)
    assert sender.refusal().startswith(name)


@pytest.mark.parametrize(("held", "sent"), [(21, 1), (22, 1), (60, 30), (60, 29)])
def test_losing_more_than_half_and_more_than_20_rows_needs_allow_shrink(sender, held, sent):
    sender.send("lb.csv", lb(range(held)))
    sender.write("lb.csv", lb(range(sent), "RECODED"))
    if is_shrinking := (held, sent) in [(22, 1), (60, 29)]:
        assert f"had {held}." in sender.refusal(**LATER)
    assert sender.land(allow_shrink=is_shrinking, **LATER).landed


def test_resend_stores_only_the_rows_that_changed(sender):
    sender.send("lb.csv", lb(range(50)))
    sender.send("lb.csv", lb(range(51, 1, -1)), **LATER)
    sender.send("lb.csv", lb(range(50)), as_of="2024-03-01")
    assert (landed(sender), stored_qty(sender)) == ([("LB", "S", 50)] * 3, 52)


@pytest.mark.parametrize("empty", [None, "lb.xpt", "lb.csv"])
def test_dataset_that_a_transfer_lacks_or_sends_with_no_bytes_stays_with_a_warning(sender, empty):
    sender.write("a/lb.csv", lb(range(2)))
    for folder in "ab":
        sender.write(f"{folder}/ae.csv", f"{AE}; S,AE,P1,1,Rash,")
    assert sender.land(sender.folder / "a").warnings == []
    if empty:
        (sender.folder / "b" / empty).touch()
    warnings = "\n".join(sender.land(sender.folder / "b", **LATER).warnings)
    assert "lacks LB" in warnings
    assert not empty or f"{empty} has no bytes" in warnings
    assert landed(sender) == [("AE", "S", 1), ("LB", "S", 2), ("AE", "S", 1)]


@pytest.mark.parametrize(
    ("empty", "other", "is_whole"),
    [
        ("lbur.xpt", "lbch.csv", False),
        ("lb2.csv", "lb1.csv", False),
        ("lb/part-1.parquet", "lbch.csv", False),
        ("lb.xpt", "split/lbch.csv", True),
        ("split/lbur.xpt", "lb.csv", True),
    ],
)
def test_part_with_no_bytes_does_not_end_its_rows(sender, empty, other, is_whole):
    sender.write("te.csv", "STUDYID,ETCD; S,E")
    sender.write(other, lb(range(2)))
    sender.write(empty, "").write_bytes(b"")
    (warning,) = sender.land().warnings
    assert (("LB", "S", 2) in landed(sender)) == is_whole
    assert ("stays as it was" in warning) != is_whole


def test_blank_studyid_goes_to_the_only_study_there_is(sender):
    sender.write("a/ae.csv", f"{AE}; S,AE,P1,1,Rash,; ,AE,P1,2,Flu,")
    sender.write("a/vs.csv", "STUDYID,DOMAIN,USUBJID,VSTESTCD; ,VS,P1,HR")
    sender.land()
    assert landed(sender) == [("AE", "S", 2), ("VS", "S", 1)]
    lines = f"{AE}; S,AE,P1,1,Rash,; T,AE,P2,1,Rash,; ,AE,P1,2,Flu,"
    assert sender.refusal_of("b/ae.csv", lines).startswith("b/ae.csv, row 4: STUDYID is blank")


def test_rows_of_another_domain_are_refused(sender):
    message = sender.refusal_of("ae.csv", f"{AE}; S,AE,P1,1,Rash,; S,MH,P1,2,Flu,")
    assert message.startswith("ae.csv, row 3: DOMAIN is MH")
