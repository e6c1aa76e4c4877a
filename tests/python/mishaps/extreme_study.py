"""Study S: one ordinary subject, and others that differ from her in one date or in all."""

import csv
from pathlib import Path

from warehouse import Warehouse

DAYS = ["2024-03-01", "2024-04-01"]
EXTREMES = ["9999-12-31", "9999", "9999-12-31T23:59:59-14:00", "1000-01-01", "0001-01-01"]
VISITS = {"SCREENING": -7, "BASELINE": 1, "WEEK 2": 15, "WEEK 4": 29}
FAR_VISITS = {"LONG BEFORE": -100_000, "LONG AFTER": 100_000, "NEVER": 2**31 - 1, "BEYOND": 10**20}

_PERSON = {"SITEID": "1", "SEX": "F", "ARMCD": "A", "BRTHDTC": "1960-01-01", "DTHDTC": ""}
_PERSON |= {"RFICDTC": "2024-01-03", "RFSTDTC": "2024-01-10", "RFENDTC": "", "RFPENDTC": ""}
_PERSON |= {"RFXSTDTC": "2024-01-10", "RFXENDTC": "2024-01-20"}
_RECORDS = {
    "dm": _PERSON,
    "ds": {"DSCAT": "PROTOCOL MILESTONE", "DSDECOD": "RANDOMIZED", "DSSTDTC": "2024-01-10"},
    "ex": {"EXTRT": "DRUG", "EXDOSE": 1, "EXSTDTC": "2024-01-10", "EXENDTC": "2024-01-20"},
    "ae": {"AETERM": "RASH", "AESEV": "MILD", "AESTDTC": "2024-01-12", "AEENDTC": "2024-01-13"},
    "lb": {"LBTESTCD": "ALT", "LBSTRESN": 1, "LBDTC": "2024-01-10"},
    "sv": {"VISITNUM": 2, "VISIT": "BASELINE", "SVSTDTC": "2024-01-10", "SVENDTC": "2024-01-10"},
}
_DATES = [name for record in _RECORDS.values() for name in record if name.endswith("DTC")]

# What each subject has in place of the ordinary values.
SUBJECTS: dict[str, dict[str, object]] = {"ordinary": {}}
SUBJECTS |= {f"{name} {day}": {name: day} for name in _DATES for day in EXTREMES[::3]}
SUBJECTS |= {f"all {day}": dict.fromkeys(_DATES, day) for day in EXTREMES}
SUBJECTS |= {
    f"day {day}": dict.fromkeys(["VISITDY", "AESTDY", "LBDY"], day) for day in FAR_VISITS.values()
}


def _files(is_first: bool) -> dict[str, list[dict[str, object]]]:
    """In the first transfer all are ordinary. Study FAR has only extremes, and the far visits."""
    blanks = {"sv": {"VISITDY": ""}, "ae": {"AESTDY": ""}, "lb": {"LBDY": ""}}
    members = [("S", name) for name in SUBJECTS] + [("FAR", f"all {day}") for day in EXTREMES]
    files = {
        dataset: [
            {"STUDYID": study, "DOMAIN": dataset.upper(), "USUBJID": subject}
            | {
                name: value if is_first else SUBJECTS[subject].get(name, value)
                for name, value in (record | blanks.get(dataset, {})).items()
            }
            for study, subject in members
        ]
        for dataset, record in _RECORDS.items()
    }
    files["tv"] = [
        {"STUDYID": study, "DOMAIN": "TV", "VISITNUM": number, "VISIT": name, "VISITDY": day}
        for study, visits in {"S": VISITS, "FAR": VISITS | FAR_VISITS}.items()
        for number, (name, day) in enumerate(visits.items(), 1)
    ]
    return files


def land_extremes(warehouse: Warehouse, folder: Path) -> None:
    for day in DAYS:
        (folder / day).mkdir()
        for dataset, rows in _files(day == DAYS[0]).items():
            with (folder / day / f"{dataset}.csv").open("w", newline="") as file:
                writer = csv.DictWriter(file, rows[0])
                writer.writeheader()
                writer.writerows(rows)
        warehouse.land(folder / day, as_of=day, allow_shrink=True)
    for number, day in enumerate(EXTREMES):
        warehouse.query(
            "insert into live.study_subject (study_id, subject_id, effective_from_dt, changed_at)"
            " values ('FAR', %s, %s, %s)",
            [f"live {number}", day, day],
        )
