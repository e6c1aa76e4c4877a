"""The USDM reader: which files it takes, and the study id that it finds."""

import json

import pytest
from json_samples import SPONSOR, code, protocol, version, write

from trialhouse.errors import InputRefusedError
from trialhouse.readers import ctgov, usdm


def identified(number, text):
    return version(number, studyIdentifiers=[{"text": text, "scopeId": "#o3"}])


def in_version_3(*issued):
    identifiers = [
        {"studyIdentifier": text, "studyIdentifierScope": {"organizationType": kind}}
        for text, kind in issued
    ]
    return {"studyIdentifiers": identifiers}


@pytest.mark.parametrize(
    ("versions", "study_id"),
    [
        ([version()], "M-1"),
        ([version(roles=[{"code": SPONSOR, "organizationIds": ["#o2"]}])], "NCT00000009"),
        ([version(studyIdentifiers=[{"text": "NCT00000009", "scopeId": "#o2"}])], "Named"),
        ([in_version_3(("NCT00000009", code("C93453")), (" M-3 ", SPONSOR))], "M-3"),
        ([identified("1.10", "new"), identified("1.9", "old")], "new"),
        ([identified("Draft", "old"), identified("Final", "new")], "new"),
    ],
)
def test_the_study_id_is_the_sponsors_else_the_name(tmp_path, versions, study_id):
    path = write(tmp_path / "study.json", protocol(*versions))
    (document,) = usdm.read(path, path.name)
    assert (document.study_id, document.body) == (study_id, protocol(*versions))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_sorted_copy_is_recognised_before_its_long_text_ends(encoding):
    sent = protocol(version())
    sent["study"]["documentedBy"] = [{"text": "x" * 100_000}]
    head = json.dumps(sent, sort_keys=True).encode(encoding)[: 2**16]
    assert usdm.recognises(head)
    assert not ctgov.recognises(head)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"study": {"studyDesigns": []}}, "Export the study as USDM 3 or 4"),
        ({"study": {"versions": [{}]}}, "neither a sponsor's identifier nor a name"),
        (protocol(identified("1", "x" * 300)), "longer than"),
        (protocol(version(conditions=[{"text": "x" * 10_000_000}])), "10,000,000 characters"),
        (protocol(version(studyDesigns=[{"activities": [{}] * 20001}])), "limit of 20,000"),
    ],
)
def test_a_study_that_cannot_be_filed_is_refused(tmp_path, content, message):
    path = write(tmp_path / "study.json", content)
    assert usdm.recognises(path.read_bytes()[: 2**16])
    with pytest.raises(InputRefusedError, match=message):
        list(usdm.read(path, path.name))


def test_a_large_narrative_is_let_in(tmp_path):
    content = protocol(version(narrativeContentItems=[{"text": "x" * 10_000_001}]))
    path = write(tmp_path / "study.json", content)
    assert len(list(usdm.read(path, path.name))) == 1
