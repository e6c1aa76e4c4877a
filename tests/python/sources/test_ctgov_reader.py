"""The registry reader, and the JSON handling that it shares with the USDM reader."""

import json
import random
from contextlib import suppress
from datetime import UTC, datetime

import pytest
from json_samples import mangled, protocol, record, version, withheld_record, write

from trialhouse.errors import InputRefusedError
from trialhouse.readers import ctgov, json_documents, limits, usdm

ONE, TWO = record("NCT00000001"), record("NCT00000002")


@pytest.fixture
def read(tmp_path):
    def read_content(content):
        path = tmp_path / "file.json"
        path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
        assert ctgov.recognises(path.read_bytes()[: 2**16])
        return list(ctgov.read(path, path.name))

    return read_content


def without(*paths, **modules):
    trimmed = record(**modules)
    for path in paths:
        *outer, last = path.split(".")
        owner = trimmed if last in trimmed else trimmed["protocolSection"]
        for key in outer:
            owner = owner[key]
        del owner[last]
    return trimmed


@pytest.mark.parametrize(
    "content",
    [
        [ONE, TWO],
        {"totalCount": 9, "studies": [ONE, TWO], "nextPageToken": "x"},
        [{"studies": [ONE]}, {"studies": []}, {"studies": [TWO]}],
        f"{json.dumps(ONE)}\r\n{json.dumps(TWO)}\r\n".encode(),
    ],
    ids=["array", "page", "pages", "lines"],
)
def test_every_container_gives_its_records(read, content):
    found = [(each.number, each.study_id, each.body) for each in read(content)]
    assert found == [(1, "NCT00000001", ONE), (2, "NCT00000002", TWO)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_saved_copy_is_the_same_record(read, encoding):
    sent = record(identification={"briefTitle": "Hôpital €"})
    text = json.dumps(sent, ensure_ascii=False, sort_keys=True, indent="\t")
    assert read(text.encode(encoding))[0].body == sent


@pytest.mark.parametrize(
    "head", [b"", b"a,b", b'{"note": "protocolSection"}', b'{"a": {"b": {"protocolSection": 1}}}']
)
def test_other_files_are_not_recognised(head):
    assert not ctgov.recognises(head)


def test_the_time_is_the_download_else_the_last_update(read):
    assert read(ONE)[0].declared_at == datetime(2024, 1, 1, tzinfo=UTC)
    for undated in (without("derivedSection"), record(day="soon")):
        assert read(undated)[0].declared_at == datetime(2023, 5, 3, tzinfo=UTC)


@pytest.mark.parametrize(
    "trimmed",
    [
        without("identificationModule.nctId"),
        without("identificationModule.organization"),
        without("sponsorCollaboratorsModule"),
        without("eligibilityModule"),
        without("armsInterventionsModule"),
        without("armsInterventionsModule.armGroups"),
        record(armsInterventions={"armGroups": [{"type": "OTHER"}], "interventions": []}),
        without("derivedSection", "contactsLocationsModule"),
        without("hasResults", contactsLocations={"locations": [{"country": "Norway"}]}),
        without("hasResults", "armsInterventionsModule", design={"studyType": "OBSERVATIONAL"}),
    ],
)
def test_a_trimmed_record_is_refused_with_the_remedy(read, trimmed):
    with pytest.raises(InputRefusedError, match=r"record 2 .*without `fields=`"):
        read({"studies": [TWO, trimmed]})


def test_the_real_trimmed_page_is_refused(read, shared_data):
    with pytest.raises(InputRefusedError, match="looks trimmed"):
        read(next(shared_data.glob("ctgov/pages/*")).read_bytes())


@pytest.mark.parametrize(
    "whole",
    [
        withheld_record("NCT00000001"),
        without("contactsLocationsModule"),
        without("armsInterventionsModule", design={"studyType": "EXPANDED_ACCESS"}),
        without("armsInterventionsModule", status={"studyFirstSubmitDate": "1999-11-03"}),
    ],
)
def test_a_whole_record_with_little_in_it_is_read(read, whole):
    assert read(whole)[0].body == whole


def test_contact_details_are_dropped_wherever_they_are(read):
    person = {"name": "PRIVATE", "phone": "555-010-0000", "email": "private@example.org"}
    sent = record(
        contactsLocations={
            "centralContacts": [person],
            "overallOfficials": [person],
            "locations": [{"facility": "Call 1-877-555-0100", "contacts": [person]}],
        },
        sponsorCollaborators={"responsibleParty": {"investigatorFullName": "PRIVATE"}},
        description={"briefSummary": "Ask a.private@example.org, tel. +47 555 01 000."},
        eligibility={"eligibilityCriteria": "Doses of 100-200-1000 mg"},
    )
    sent["resultsSection"] = {"moreInfoModule": {"pointOfContact": person}}
    stored = json.dumps(read(sent)[0].body)
    assert [word for word in ("private", "555", "@") if word in stored.lower()] == []
    assert "Ask [removed], tel. [removed]." in stored
    assert "100-200-1000" in stored


@pytest.mark.parametrize("block", [1, 2, 3, 5, 7, 2**20])
def test_what_jsonb_cannot_store_is_replaced(read, monkeypatch, block):
    monkeypatch.setattr(json_documents, "BLOCK", block)
    sent = record(identification={"briefTitle": "a\0 \ud800\u00e9 \udc00 \\u0000 \U0001f600"})
    title = read(sent)[0].body["protocolSection"]["identificationModule"]["briefTitle"]
    assert title == "a\ufffd \ufffd\u00e9 \ufffd \\u0000 \U0001f600"


def test_a_file_cut_off_anywhere_is_refused(tmp_path):
    whole, path = json.dumps({"studies": [ONE], "totalCount": 1}).encode(), tmp_path / "page.json"
    for length in range(1, len(whole)):
        path.write_bytes(whole[:length])
        with pytest.raises(InputRefusedError, match="cut off"):
            list(ctgov.read(path, path.name))


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (b"[" * 100_000, "nested deeper"),
        (b"9" * 5000 + b"}", "damaged"),
        (b"[" + b"0," * 2000 + b"0]}", "larger than the limit"),
        (b'"' + b"x" * 300_000 + b'"}', "larger than the limit"),
    ],
    ids=["depth", "digits", "values", "characters"],
)
def test_limits(read, monkeypatch, value, message):
    monkeypatch.setattr(limits, "MAX_DOCUMENT_VALUES", 1000)
    monkeypatch.setattr(limits, "MAX_DOCUMENT_CHARACTERS", 200_000)
    with pytest.raises(InputRefusedError, match=message):
        read(b'{"protocolSection": ' + value)


@pytest.mark.parametrize("phases", [["x" * 10_000_000], [1e300] * 40_000], ids=["text", "numbers"])
def test_a_record_too_large_for_the_models_is_refused(tmp_path, phases):
    path = write(tmp_path / "record.json", record(design={"phases": phases}))
    with pytest.raises(InputRefusedError, match="limit of 10,000,000 characters"):
        list(ctgov.read(path, path.name))


def test_a_long_page_is_read_a_record_at_a_time(tmp_path, monkeypatch):
    monkeypatch.setattr(json_documents, "BLOCK", 1000)
    monkeypatch.setattr(limits, "MAX_DOCUMENT_CHARACTERS", 5000)
    path = write(tmp_path / "page.json", {"studies": [ONE] * 50})
    assert len(list(ctgov.read(path, path.name))) == 50


@pytest.mark.parametrize(("reader", "sample"), [(ctgov, ONE), (usdm, protocol(version()))])
def test_any_bytes_give_documents_or_a_refusal(tmp_path, reader, sample):
    chance, path, documents = random.Random(1), tmp_path / "any.json", []
    pieces = [b"\\", b"\\ud800", b"\0", b"\xff\xfe", b'"', b"[", b"}", b"1e999", b"\xed\xa0\x80"]
    for _ in range(500):
        content = bytearray(json.dumps(mangled(sample, chance)).encode())
        for _ in range(chance.randrange(3)):
            start = chance.choice([0, *chance.sample(range(len(content)), min(9, len(content)))])
            piece = chance.choice([*pieces, chance.randbytes(3)])
            content[start : start + chance.randrange(3)] = piece
        path.write_bytes(content)
        reader.recognises(bytes(content))
        with suppress(InputRefusedError):
            documents += reader.read(path, path.name)
    assert 30 < len(documents) < 470
    for document in documents:
        assert document.study_id.strip()
        assert b"\\u0000" not in json.dumps(document.body, ensure_ascii=False).encode()
