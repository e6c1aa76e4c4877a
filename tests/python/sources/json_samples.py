"""Small registry records and USDM studies that the tests write, and ways to damage them."""

import copy
import json
import random
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Json = dict[str, Any]
ODD_VALUES = [None, "", " ", 7, -1.5, 1e300, True, [], {}, [None, [1]], {"id": {}}, "Dose #2"]
ODD_VALUES += ["2020-02-31", "P9999999999Y"]
NAMING_KEYS = {"name", "label", "facility", "domain"}
TOO_LONG_TO_INDEX = "".join(map(chr, random.Random(0).sample(range(0x20000, 0x2A000), 3000)))


def write(path: Path, value: Any) -> Path:
    path.write_text(json.dumps(value))
    return path


def record(nct_id: str = "NCT00000001", day: str = "2024-01-01", **modules: Json) -> Json:
    """A whole registry record. `design={...}` sets fields of `designModule`."""
    protocol = {
        "identificationModule": {
            "nctId": nct_id,
            "orgStudyIdInfo": {"id": "P-1"},
            "organization": {"fullName": "Sponsor Ltd"},
            "briefTitle": "Brief",
            "officialTitle": "Official",
        },
        "statusModule": {
            "overallStatus": "RECRUITING",
            "startDateStruct": {"date": "2020-02"},
            "completionDateStruct": {"date": "2021-02", "type": "ACTUAL"},
            "studyFirstSubmitDate": "2020-01-01",
            "lastUpdateSubmitDate": "2023-05-01",
            "lastUpdatePostDateStruct": {"date": "2023-05-03"},
        },
        "sponsorCollaboratorsModule": {
            "leadSponsor": {"name": "Sponsor Ltd"},
            "collaborators": [{"name": "The Trust", "class": "OTHER"}],
        },
        "descriptionModule": {"briefSummary": "A summary."},
        "designModule": {
            "studyType": "INTERVENTIONAL",
            "phases": ["PHASE1", "PHASE2"],
            "enrollmentInfo": {"count": 40, "type": "ESTIMATED"},
        },
        "armsInterventionsModule": {
            "armGroups": [{"label": "Drug", "type": "EXPERIMENTAL"}, {"label": "Placebo"}],
            "interventions": [{"name": "Drug", "armGroupLabels": ["Drug"]}],
        },
        "eligibilityModule": {"stdAges": ["ADULT"]},
        "contactsLocationsModule": {
            "locations": [{"facility": "Clinic", "city": "Oslo", "country": "Norway"}]
        },
    }
    for module, fields in modules.items():
        protocol[f"{module}Module"] |= fields
    derived = {"miscInfoModule": {"versionHolder": day}}
    return {"protocolSection": protocol, "derivedSection": derived, "hasResults": False}


def withheld_record(nct_id: str) -> Json:
    identification = {"nctId": nct_id, "briefTitle": "[Trial of device that is not approved]"}
    protocol = {"identificationModule": identification}
    protocol["statusModule"] = {"overallStatus": "WITHHELD"}
    return record(nct_id) | {"protocolSection": protocol}


def code(number: str, decode: str = "") -> Json:
    return {"code": number, "decode": decode}


SPONSOR = code("C70793", "Sponsor")
AFTER, BEFORE = code("C201356", "After"), code("C201357", "Before")


def timing(placed: str, kind: Json, value: str, awaited: str, **more: Any) -> Json:
    ends = {"relativeFromScheduledInstanceId": placed, "relativeToScheduledInstanceId": awaited}
    return {"type": kind, "value": value, "relativeToFrom": code("C201355")} | ends | more


def design(name: str = "Part A") -> Json:
    """Screening, a dose, and a decision that repeats the dose or leads to the last visit."""
    screen = {"activityIds": ["#consent", "#dose"], "encounterId": "#e", "epochId": "#p"}
    again = {"condition": "No progression", "conditionTargetId": "#i2"}
    decision = {"instanceType": "ScheduledDecisionInstance", "conditionAssignments": [again]}
    timeline = {
        "id": "#t",
        "name": "Main",
        "entryId": "#i1",
        "instances": [
            {"id": "#i1", "name": "Screen", "defaultConditionId": "#i2", **screen},
            {"id": "#i2", "name": "Dose", "defaultConditionId": "#i3", "activityIds": ["#dose"]},
            {"id": "#i3", "name": "Again?", "defaultConditionId": "#i4", **decision},
            {"id": "#i4", "name": "End"},
        ],
        "timings": [
            timing("#i1", BEFORE, "P2W", "#i2", windowLower="P1D", windowUpper="PT4H"),
            timing("#i2", code("C201358", "Fixed Reference"), "P1D", "#i2"),
            timing("#i4", AFTER, "PT90M", "#i2", relativeToFrom=code("C201353", "End to Start")),
        ],
    }
    return {
        "name": name,
        "arms": [{"name": "A", "label": "Active"}, {"name": "P"}],
        "population": {"plannedEnrollmentNumber": {"value": 30.0}},
        "epochs": [{"id": "#p", "name": "Screening"}],
        "encounters": [{"id": "#e", "name": "E1", "label": "First visit"}],
        "activities": [{"id": "#consent", "name": "Consent"}, {"id": "#dose", "name": "Dose"}],
        "scheduleTimelines": [timeline],
    }


def version(number: str = "1", **parts: Any) -> Json:
    """A study version in USDM 4, where the organisation that runs a site has the sponsor's type."""
    site = {"name": "S1", "label": "Ward", "country": code("NOR")}
    condition = {"name": "C1", "text": "If fit", "contextIds": ["#i1"], "appliesToIds": ["#dose"]}
    return {
        "versionIdentifier": number,
        "titles": [{"text": "Long title", "type": code("C207616", "Official Study Title")}],
        "organizations": [
            {"id": "#o1", "name": "HOSPITAL", "type": SPONSOR, "managedSites": [site]},
            {"id": "#o2", "name": "REGISTRY", "type": code("C93453")},
            {"id": "#o3", "name": "MAKER", "label": "Maker Inc", "type": SPONSOR},
        ],
        "studyIdentifiers": [
            {"text": "NCT00000009", "scopeId": "#o2"},
            {"text": "M-1", "scopeId": "#o3"},
        ],
        "conditions": [condition],
        "studyDesigns": [design()],
    } | parts


def protocol(*versions: Json) -> Json:
    return {"study": {"name": "Named", "versions": list(versions)}, "usdmVersion": "4.0.0"}


def _places(value: Any) -> Iterator[tuple[Any, Any]]:
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from _places(value[key])


def mangled(document: Json, chance: random.Random) -> Json:
    """A copy in which a few parts are of another type, doubled, or taken from elsewhere."""
    result = copy.deepcopy(document)
    places = list(_places(result))
    for owner, key in chance.sample(places, 5):
        other_owner, other_key = chance.choice(places)
        choices = [chance.choice(ODD_VALUES), [owner[key]] * 2, other_owner[other_key]]
        owner[key] = copy.deepcopy(chance.choices(choices, weights=[4, 1, 1])[0])
    return result


def with_long_names(document: Json) -> Json:
    result = copy.deepcopy(document)
    for owner, key in _places(result):
        if key in NAMING_KEYS:
            owner[key] = TOO_LONG_TO_INDEX + owner[key]
    return result
