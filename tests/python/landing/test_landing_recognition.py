from itertools import product

import pytest

from trialhouse.catalogue.entities import read_datasets
from trialhouse.catalogue.recognition import Recogniser

RECOGNISER = Recogniser(read_datasets().values())


@pytest.mark.parametrize(
    ("stem", "table_name", "columns", "domain", "expected"),
    [
        ("export", None, "studyid domain usubjid", "DM", "dm"),
        ("ts", None, "studyid domain usubjid", "dm", "dm"),
        ("dm", None, "studyid domain usubjid aeterm", "AE", None),
        ("dm (1)", None, "studyid usubjid", None, "dm"),
        ("copy of dm_25mar2020", None, "studyid usubjid", None, "dm"),
        ("dm_2024-03", "Sheet1", "studyid usubjid sex", None, "dm"),
        ("dm", "Notes", "author remark", None, None),
        ("acme_dm_export", None, "studyid usubjid", None, "dm"),
        ("transfer", "TE", "studyid etcd", None, "te"),
        ("people", None, "studyid usubjid sex age race", None, "dm"),
        ("ds", None, "studyid usubjid sex age race", None, "dm"),
        ("pools", None, "studyid poolid usubjid", None, "pooldef"),
        ("visits", None, "studyid visitnum visit visitdy", None, "tv"),
        ("visits", None, "studyid usubjid visitnum visit visitdy", None, None),
        ("supp_dm", None, "studyid rdomain usubjid qnam qval", None, None),
        ("related", None, "studyid rdomain usubjid poolid", None, None),
        ("analysis", None, "studyid domain usubjid sex age race trt01p", "DM", None),
        ("adsl", None, "studyid usubjid sex age race", None, None),
        ("specification", None, "domain variable label", "DM", None),
        ("study_subject (2)", None, "study_id subject_id", None, "study_subject"),
        ("2024-03-01 studysubject", None, "studyid subjectid", None, "study_subject"),
        ("study_subject_milestone", None, "study_id subject_id", None, "study_subject_milestone"),
        ("acme_study_site_export", None, "study_id site_id site_nm", None, "study_site"),
        ("feeds", "arm", "study_id arm_cd", None, "arm"),
        ("study_notes", None, "study_id author remark", None, None),
        ("study", "AE", "studyid usubjid aeterm", None, None),
        ("study_101", None, "studyid domain etcd", "TE", "te"),
        ("study", None, "study_id domain", "Oncology", "study"),
    ],
)
def test_table_is_known_by_domain_name_or_variables(stem, table_name, columns, domain, expected):
    dataset = RECOGNISER.recognise(stem, table_name, columns.split(), domain)
    assert (dataset and dataset.name) == expected


def test_other_files_are_skipped_with_a_line_each(sender):
    sender.write("dm.csv", "STUDYID,USUBJID; S,P1")
    sender.write("adae.csv", "STUDYID,DOMAIN,USUBJID; S,AE,P1")
    sender.write("codes.csv", "DOMAIN,LABEL,LABEL; DM,a,b")
    sender.write("dm.pdf", "%PDF-1.4")
    sender.write("dm.sas", "data dm")
    (sender.folder / "adlb.xpt").write_bytes(b"HEADER REC")
    summary = sender.land()
    skipped = [place.rpartition("/")[2] for place, _ in summary.skipped]
    assert skipped == ["adae.csv", "adlb.xpt", "codes.csv", "dm.pdf", "dm.sas"]
    assert sender.rows("delivery", "dataset_nm") == [("dm",)]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        *product(
            ["ds.xpt", "DS (1).csv", "arm.json", "NCT00000001.json"],
            [b"\x01\x02" * 99, b"<html>Sign in</html>"],
        ),
        ("arm.json", b""),
        ("NCT00000001.json", b""),
    ],
)
def test_unreadable_file_with_a_datasets_name_stops_the_whole_call(sender, name, content):
    good = sender.write("dm.csv", "STUDYID,USUBJID; S,P1")
    (sender.folder / name).write_bytes(content)
    assert sender.refusal(good, sender.folder / name).startswith(f"{name}: ")


def test_input_with_nothing_to_read_is_refused_with_the_reasons(sender):
    message = sender.refusal_of("adae.csv", "STUDYID,DOMAIN,USUBJID; S,AE,P1")
    assert "nothing that the warehouse reads" in message
    assert "adae.csv: it is an analysis dataset (ADaM)" in message
