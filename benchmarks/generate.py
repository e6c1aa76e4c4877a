"""Seeded, made-up input for the benchmarks."""

import csv
import json
import random
import zipfile
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from pathlib import Path

SUBJECTS_PER_STUDY = 500
RESENT_STUDIES = 20
CHANGED_PER_STUDY = 25
DM_COLUMNS = [
    *("STUDYID", "DOMAIN", "USUBJID", "SUBJID", "SITEID", "COUNTRY", "SEX", "RACE", "ETHNIC"),
    *("BRTHDTC", "DTHDTC", "AGE", "AGEU", "ARMCD", "ACTARMCD", "RFICDTC", "DMDTC", "RFSTDTC"),
    *("RFENDTC", "RFPENDTC"),
]

_DAYS = [(date(2020, 1, 1) + timedelta(days)).isoformat() for days in range(1500)]
_RACES = ["WHITE", "ASIAN", "BLACK OR AFRICAN AMERICAN", "MULTIPLE"]
_ETHNICITIES = ["HISPANIC OR LATINO", "NOT HISPANIC OR LATINO"]


def dm_rows(studies: Iterable[int], edition: int = 0) -> Iterator[list[str]]:
    """DM of these studies. An edition changes 25 people, subjects and links in each resent one."""
    for study in studies:
        chance = random.Random(study)
        study_id = f"STUDY-{study:05}"
        for subject in range(SUBJECTS_PER_STUDY):
            consent, age = chance.randrange(900), chance.randrange(18, 90)
            race, arm = chance.choice(_RACES), chance.choice(["PBO", "LOW", "HIGH"])
            end = consent + 200
            if subject < CHANGED_PER_STUDY and study < RESENT_STUDIES and edition:
                race, end = f"OTHER {edition}", end + edition
            yield [
                *(study_id, "DM", f"{study_id}-{subject:04}", f"{subject:04}"),
                *(f"{100 + subject % 10}", "USA", chance.choice("FM"), race),
                *(chance.choice(_ETHNICITIES), f"{2020 - age}-{_DAYS[400 + subject][5:]}", ""),
                *(str(age), "YEARS", arm, arm, _DAYS[consent], _DAYS[consent + 1]),
                *(_DAYS[consent + 14], _DAYS[end], _DAYS[end + 30]),
            ]


def write_csv(path: Path, columns: list[str], rows: Iterable[list[str]]) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        writer.writerows(rows)
    return path


def write_dm_ndjson(path: Path, studies: int) -> Path:
    columns = [{"name": name, "dataType": "string"} for name in DM_COLUMNS]
    head = {"datasetJSONVersion": "1.1.0", "name": "DM", "columns": columns}
    with path.open("w") as file:
        print(json.dumps(head | {"records": studies * SUBJECTS_PER_STUDY}), file=file)
        file.writelines(json.dumps(row) + "\n" for row in dm_rows(range(studies)))
    return path


def write_dm_xpt(path: Path, studies: int) -> Path:
    """XPORT version 5, with every variable as 26 characters of text."""
    width, stamp = 26, "01JAN24:00:00:00"

    def header(kind: str, numbers: str = "") -> str:
        return f"HEADER RECORD*******{kind:8}HEADER RECORD!!!!!!!{numbers:0<30}  "

    opening = header("LIBRARY") + f"{'SAS':8}{'SAS':8}{'SASLIB':48}{stamp}{stamp:80}"
    opening += header("MEMBER", "0" * 17 + "160" + "0" * 7 + "140") + header("DSCRPTR")
    opening += f"{'SAS':8}{'DM':8}{'SASDATA':48}{stamp}{stamp:80}"
    opening += header("NAMESTR", f"{len(DM_COLUMNS):010}")
    with path.open("wb") as file:
        file.write(opening.encode())
        for index, name in enumerate(DM_COLUMNS):
            numbers = b"".join(n.to_bytes(2) for n in (2, 0, width, index + 1))
            names = f"{name:56}".encode() + bytes(8) + b" " * 8 + bytes(4)
            file.write(numbers + names + (index * width).to_bytes(4) + bytes(52))
        file.write(b" " * (-file.tell() % 80) + header("OBS").encode())
        for row in dm_rows(range(studies)):
            file.write("".join(value.ljust(width) for value in row).encode())
        file.write(b" " * (-file.tell() % 80))
    return path


def write_registry_zip(path: Path, records: int) -> Path:
    """Records that all name one collaborator, each on another day, with two classes for it."""
    with zipfile.ZipFile(path, "w") as archive:
        for number in range(records):
            day = (date(1965, 1, 1) + timedelta(number)).isoformat()
            funder = {"name": "Shared Funder", "class": ["NIH", "OTHER"][number * 2 // records]}
            record = _registry_record(f"NCT9{number:07}", day, funder)
            archive.writestr(f"NCT9{number:07}.json", json.dumps(record))
    return path


def write_protocol(path: Path, instances: int) -> Path:
    """A USDM study whose visits follow one another, each with an encounter and a window."""
    numbers = range(instances)
    timeline = {"id": "t", "name": "Main", "entryId": "i0"} | {
        "instances": [
            {"id": f"i{n}", "name": f"Visit {n}", "encounterId": f"e{n}", "activityIds": ["a"]}
            | ({"defaultConditionId": f"i{n + 1}"} if n + 1 < instances else {})
            for n in numbers
        ],
        "timings": [
            {"type": {"code": "C201356"}, "value": f"P{n}D", "windowUpper": "P1D"}
            | {"relativeFromScheduledInstanceId": f"i{n}", "relativeToScheduledInstanceId": "i0"}
            for n in numbers
        ],
    }
    design = {
        "name": "Made up",
        "activities": [{"id": "a", "name": "Dose"}],
        "encounters": [{"id": f"e{n}", "name": f"Encounter {n}"} for n in numbers],
        "scheduleTimelines": [timeline],
    }
    study = {"name": f"PROTOCOL-{instances}", "versions": [{"studyDesigns": [design]}]}
    path.write_text(json.dumps({"study": study, "usdmVersion": "4.0.0"}))
    return path


def _registry_record(nct_id: str, day: str, funder: dict[str, str]) -> dict[str, object]:
    posted = {"date": day, "type": "ACTUAL"}
    protocol = {
        "identificationModule": {
            "nctId": nct_id,
            "briefTitle": f"Study {nct_id}",
            "orgStudyIdInfo": {"id": nct_id[3:]},
            "organization": {"fullName": "Made-up University", "class": "OTHER"},
        },
        "statusModule": {
            "statusVerifiedDate": day[:7],
            "overallStatus": "COMPLETED",
            "studyFirstSubmitDate": day,
            "studyFirstSubmitQcDate": day,
            "studyFirstPostDateStruct": posted,
            "lastUpdateSubmitDate": day,
            "lastUpdatePostDateStruct": posted,
        },
        "sponsorCollaboratorsModule": {
            "leadSponsor": {"name": "Made-up University", "class": "OTHER"},
            "collaborators": [funder],
        },
        "descriptionModule": {"briefSummary": "Made up."},
        "conditionsModule": {"conditions": ["Made up"]},
        "designModule": {"studyType": "INTERVENTIONAL"},
        "armsInterventionsModule": {"armGroups": [{"label": "A"}, {"label": "B"}]},
        "eligibilityModule": {"eligibilityCriteria": "Adults.", "sex": "ALL"},
        "contactsLocationsModule": {"locations": [{"facility": "Site 1", "country": "Canada"}]},
    }
    derived = {"miscInfoModule": {"versionHolder": day}}
    return {"protocolSection": protocol, "derivedSection": derived, "hasResults": False}
