"""The page's words for what the warehouse holds as codes. An unknown one is only tidied."""

import re
from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime
from decimal import Context, Decimal

from trialhouse.answers.reader import Row
from trialhouse.catalogue.entities import read_entities

KINDS = {
    "DISPOSITION": "Disposition",
    "VISIT": "Visit",
    "DEVIATION": "Deviation",
    "DOSE": "Dose",
    "ADVERSE_EVENT": "Adverse event",
    "LABORATORY": "Laboratory",
}
"""Each `kind_cd` of a subject's story, in the order in which a day lists them."""
_CODES = {
    "ACTIVE_NOT_RECRUITING": "Active, not recruiting",
    "UNKNOWN": "Status unknown",
    "REPEAT_UNTIL": "Repeats until",
}
_STAGES = {"screening": "In screening", "failed": "Failed screening"}
_ANIMAL_STAGES = {"screened": "Animals", "screening": "Not started", "failed": "Not used"}
_UNITS = ("year", "month", "week", "day", "hour", "minute", "second")
_AMOUNT = r"(?:(\d+(?:[.,]\d+)?){})?"
_DURATION = re.compile(
    f"(-?)P{''.join(map(_AMOUNT.format, 'YMWD'))}(?:T{''.join(map(_AMOUNT.format, 'HMS'))})?"
)
# One, and several.
_THINGS = {
    "study": ("study description", "study descriptions"),
    "study_protocol": ("protocol", "protocols"),
    "study_site": ("site", "sites"),
    "activity": ("activity", "activities"),
    "defined_observation_result": ("condition", "conditions"),
    "trial_resource": ("grant or supplier", "grants or suppliers"),
    "biologic_entity": ("demographic record", "demographic records"),
    "study_subject": ("subject", "subjects"),
    "study_subject_milestone": ("milestone", "milestones"),
    "study_legal_sponsor": ("sponsor", "sponsors"),
    "biologic_entity_study_subject": ("participation", "participations"),
    "arm_study_protocol": ("arm of a protocol", "arms of a protocol"),
    "study_resource": ("source of support", "sources of support"),
    "activity_activity": ("step of the schedule", "steps of the schedule"),
    "biologic_entity_biologic_entity": ("tie between people", "ties between people"),
    "study_study": ("tie to another study id", "ties to other study ids"),
}
_COLUMNS = {
    "actual_subject_qty": "subjects reported",
    "birth_dtc": "birth date",
    "death_dtc": "date of death",
    "defined_criterion_group_descr": "condition",
    "effective_from_dt": "start date",
    "effective_to_dt": "end date",
    "planned_subject_qty": "subjects planned",
    "primary_ind": "is the lead",
    "relationship_type_cd": "kind of relationship",
    "sponsor_study_id": "protocol number",
}
_SUFFIXES = {"nm": " name", "descr": " description", "num": " number", "dtc": " date", "id": " id"}
_STREAMS = {"ctgov": "Registry record", "usdm": "Protocol", "decision": "Ids joined"}
_DATASETS = {
    "AE": "Adverse events",
    "BG": "Body weight gains",
    "BW": "Body weights",
    "CL": "Clinical observations",
    "CM": "Concomitant medications",
    "CO": "Comments",
    "DM": "Demographics",
    "DS": "Disposition",
    "DV": "Protocol deviations",
    "EC": "Doses as collected",
    "EG": "Electrocardiograms",
    "EX": "Doses",
    "LB": "Laboratory values",
    "MH": "Medical history",
    "POOLDEF": "Pools",
    "QS": "Questionnaires",
    "RELREC": "Related records",
    "SC": "Subject characteristics",
    "SE": "Subject elements",
    "SV": "Visits",
    "TA": "Trial arms",
    "TE": "Trial elements",
    "TI": "Entry criteria",
    "TS": "Trial summary",
    "TV": "Planned visits",
    "VS": "Vital signs",
}


def code(value: object) -> str:
    """`ACTIVE_COMPARATOR` as `Active comparator`. Text with small letters stays as it is."""
    text = "" if value is None else str(value)
    return _CODES.get(text) or (text.replace("_", " ").capitalize() if text.isupper() else text)


def stage(name: str, of_animals: bool = False) -> str:
    return (_ANIMAL_STAGES if of_animals else _STAGES).get(name, name.capitalize())


def are_animals(species: str | None) -> bool:
    return (species or "HUMAN").upper() not in ("HUMAN", "HUMANS", "HOMO SAPIENS")


def phase(value: str) -> str:
    """The registry's `PHASE1/PHASE2` and CDISC's `PHASE IIB TRIAL` alike."""
    text = value.upper().replace("_", " ")
    if text in ("NA", "NOT APPLICABLE"):
        return "No phase"
    stages = re.findall(r"(?:PHASE ?|/)([0-5]|IV|V|I{1,3})([AB]?)\b", text)
    if not stages:
        return code(value)
    numbers = "/".join(number + letter.lower() for number, letter in stages)
    return f"{'Early phase' if text.startswith('EARLY') else 'Phase'} {numbers}"


def duration(value: str | None) -> str:
    """`P26W` as `26 weeks`. What is no ISO 8601 duration stays as it is."""
    found = _DURATION.fullmatch(value or "")
    if not found or not any(found.groups()[1:]):
        return value or ""
    sign, *amounts = found.groups()
    parts = [(amount, unit) for amount, unit in zip(amounts, _UNITS, strict=True) if amount]
    told = [part for part in parts if part[0].strip("0.,")] or parts[-1:]
    return sign + " ".join(f"{amount} {unit}{'s' * (amount != '1')}" for amount, unit in told)


def thing(entity: str, number: int) -> str:
    name = entity.replace("_", " ")
    return _THINGS.get(entity, (name, f"{name}s"))[number != 1]


def things(counts: Mapping[str, int]) -> str:
    """`38 sites, 1 arm`."""
    most_first = sorted(counts.items(), key=lambda item: (-item[1], item[0]))
    return ", ".join(f"{number:,} {thing(entity, number)}" for entity, number in most_first)


def dataset(name: str) -> str:
    """A dataset, feed or entity, as a heading."""
    if name in read_entities():
        return thing(name, 2).capitalize()
    known = _DATASETS.get(name.upper())
    return f"{known} ({name.upper()})" if known else name.upper()


def stream(label: str) -> str:
    """The same, short enough for a chart's axis."""
    return _STREAMS.get(label) or (dataset(label) if label in read_entities() else label)


def column(name: str | None, entity: str = "") -> str:
    """A column of the model in words. A dataset's variable keeps the name that its sender knows."""
    if not name or entity not in ("", "code", *read_entities()):
        return (name or "").upper()
    stem, _, suffix = name.rpartition("_")
    spelled = stem.replace("_", " ") + _SUFFIXES.get(suffix, "")
    return _COLUMNS.get(name) or (spelled if stem else name)


def amount(number: Decimal | None, digits: int = 6) -> str:
    """Rounded, which drops the noise of a converted unit. No digit before the point is lost."""
    if number is None:
        return ""
    return f"{Context(prec=max(digits, number.adjusted() + 1)).normalize(number):f}"


def result(record: Row) -> str:
    """A value or a dose of `subject_story`, with its unit."""
    value = amount(record["result_qty"]) or record["result_txt"]
    return " ".join(filter(None, [value, value and record["unit_cd"]]))


def normal_range(record: Row) -> str:
    lower, upper = amount(record["range_lower_qty"]), amount(record["range_upper_qty"])
    if lower and upper:
        return f"{lower} to {upper}"
    return f"from {lower}" if lower else upper and f"up to {upper}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def moment(time: datetime) -> str:
    return f"{time:%Y-%m-%d %H:%M} UTC" if time.hour or time.minute else str(time.date())


def file(name: str | None) -> str:
    """With its folder, which is often all that tells two transfers apart."""
    return "/".join((name or "").split("/")[-2:])


def value(text: str | None, name: str) -> str:
    """A value of the model's column `name`."""
    if name.endswith("_ind") and text:
        return "yes" if text == "1" else "no"
    if name == "phase_cd" and text:
        return phase(text)
    return cut(code(text) if name in ("status_cd", "type_cd") else duration(text)) or "(blank)"


def key(text: str | None) -> str:
    """Less the prefixes that keep a protocol's and a registry's ids apart."""
    return cut(
        re.sub(
            r"(^| / )(ACTIVITY|INSTANCE|DECISION|TIMELINE|GRANT|COLLABORATOR):", r"\1", text or ""
        )
    )


def details(record: Row) -> str:
    """What a row of `subject_story` says besides its name."""
    has_span = record["kind_cd"] in ("DOSE", "ADVERSE_EVENT")
    until = f"until {record['end_dtc']}" if record["end_dtc"] else "no end known"
    told = [
        "" if record["occurred_ind"] or record.get("timing") else "not done",
        result(record),
        (known := normal_range(record)) and f"normal {known}",
        (record["severity_cd"] or "").lower(),
        until if has_span and record["end_dtc"] != record["start_dtc"] else "",
    ]
    return " · ".join(cut(each) for each in told if each)


def timing(visit: Row) -> str:
    """How a row of `reporting.visit` is off plan, if it is."""
    status = visit["status_cd"].lower()
    if status in ("early", "late") and visit["offset_day_qty"] is not None:
        return f"{counted(abs(visit['offset_day_qty']), 'day')} {status}"
    return status if status in ("early", "late", "missed", "overdue", "unplanned") else ""


def edit(old: str | None, new: str | None) -> str:
    return " → ".join(cut(each) or "(blank)" for each in (old, new))


def variables(rows: list[Row]) -> list[str]:
    """A line for each dataset's new variables, and one for those that it dropped."""
    lines = defaultdict(list)
    for row in rows:
        where = f"{'New in' if row['is_new'] else 'Dropped from'} {row['dataset_nm']}"
        lines[where].append(row["column_nm"])
    return [f"{where}: {', '.join(names)}" for where, names in lines.items()]


def name_of_change(rows: list[Row]) -> str:
    """What one key's rows of `reporting.change` are about."""
    values = {row["column_nm"]: row["new_value_txt"] or row["old_value_txt"] for row in rows}
    entity, text = rows[0]["entity_nm"], rows[0]["key_txt"]
    if entity == "study_site" and rows[0]["source_cd"] == "ctgov":
        # The registry's key is the facility, city, postal code and country, in small letters.
        names = [values.get(name) for name in ("site_nm", "city_nm", "country_cd")]
        parts = names if rows[0]["change_cd"] != "CHANGED" else text.title().split("|")[:2]
        return cut(", ".join(filter(None, parts)))
    parts = dict(rows[0]["key_json"])
    if kind := parts.pop("relationship_type_cd", None):
        ends = [parts[name] for name in read_entities()[entity]["key"] if parts.get(name)]
        named = [end for end in ends if end != rows[0]["study_id"]]
        return f"{key(' / '.join(named))} ({code(kind).lower()})"
    return key(text)


def cut(value: object, length: int = 200) -> str:
    text = "" if value is None else str(value)
    return text if len(text) <= length else f"{text[:length]}…"
