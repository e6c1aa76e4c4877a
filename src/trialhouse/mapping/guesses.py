"""Guesses DM from the names of a table's columns. It writes down no value, only their formats."""

import re
from collections.abc import Iterable, Sequence

from trialhouse.mapping import sql_text
from trialhouse.mapping.survey import Seen
from trialhouse.readers.dates import AmbiguousDatesError, date_order_of

Item = tuple[str, str]

_ID = "_*(id|no|num|number|code)"
_DAY = "_*(date|dat|dt|dtc)"
_VARIABLES = {
    "studyid": f"studyid|study|(study|protocol|trial)({_ID}|_*name)?",
    "subjid": f"usubjid|subjid|(subject|subj|patient|pat|pt|participant|record)({_ID}|_*key)?|id",
    "siteid": f"(site|cent(er|re))({_ID})?",
    "sex": "sex|gender",
    "brthdtc": f"dob|(birth|brth)({_DAY}|day)|date_of_birth|born",
    "age": "age(_+(years|yrs)_*)?",
    "race": "race",
    "ethnic": "ethnic(ity)?",
    "country": "country",
    "armcd": "(planned_)?arm_?(cd|code)",
    "arm": "(planned_)?arm|treatment(_arm|_group)?|group",
    "actarmcd": "act(ual_)?arm_?(cd|code)",
    "actarm": "act(ual_)?arm",
    "rficdtc": f"rficdtc|(ic|icf|(informed_)?consent){_DAY}|date_(of_)?(informed_)?consent",
    "rfstdtc": f"rfstdtc|(first_dose|rand(omi[sz]ation)?|start){_DAY}|date_(of_)?first_dose",
}
_TABLE = re.compile(r"(^|_)(dm|demog\w*|subjects?|patients?|participants?|enrol\w*)(_|$)")
_CLOCK = r"([ T:]\d\d?:\d\d(:\d\d)?)?"
_FORMATS = {
    "YYYY-MM-DD": r"\d{4}(-\d\d?){0,2}",
    "YYYY/MM/DD": r"\d{4}/\d\d?/\d\d?",
    "YYYYMMDD": r"(19|20)\d{6}",
    **{f"DD{gap}MON{gap}YYYY": rf"\w\w?{gap}[A-Z]{{3}}{gap}\d{{4}}" for gap in ("-", " ", "/", "")},
    **{f"DD{gap}MM{gap}YYYY": rf"\d\d?[{gap}]\d\d?[{gap}]\d{{4}}" for gap in "/-."},
}
SEXES = {"M": ("m", "male", "man"), "F": ("f", "female", "woman"), "U": ("u", "unknown")}


def guess_columns(columns: Iterable[str]) -> dict[str, str]:
    """For each of DM's variables that one seems to hold, that column."""
    listed, guessed = list(columns), dict[str, str]()
    for variable, pattern in _VARIABLES.items():
        for column in (each for each in listed if each not in guessed.values()):
            if re.fullmatch(f"(it_|dm_)?({pattern})", column):
                guessed.setdefault(variable, column)
    if "subjid" not in guessed and guessed.get("studyid") == "study_id":
        guessed["subjid"] = guessed.pop("studyid")  # As REDCap calls a record's number.
    return guessed


def likeliest_table(tables: Sequence[Seen]) -> Seen:
    return max(
        tables,
        key=lambda each: len(guess_columns(each.columns)) + 3 * bool(_TABLE.search(each.name)),
    )


def has_label_row(table: Seen) -> bool:
    """Whether its first row has words above two or more columns of dates or numbers."""
    has_digit = re.compile(r"\d").search
    if len(table.rows) < 2 or not all(table.rows[0]):
        return False
    below = ([*filter(None, column[1:])] for column in zip(*table.rows, strict=True))
    pairs = zip(table.rows[0], below, strict=True)
    tops = [top or "" for top, rest in pairs if rest and all(map(has_digit, rest))]
    return len(tops) > 1 and not any(map(has_digit, tops))


def draft_dm(table: Seen) -> str:
    guessed = {} if table.lacks_header else guess_columns(table.columns)
    names = {variable: sql_text.name(column) for variable, column in guessed.items()}
    study, subject = names.get("studyid", "_study.studyid"), names.get("subjid")
    items: list[Item] = [
        (f"{study} as studyid", "GUESS" if "studyid" in names else "From `study:` in mapping.yml."),
        ("'DM' as domain", ""),
    ]
    if guessed.get("subjid") == "usubjid":
        items.append(("usubjid", ""))
    elif subject:
        remark = "GUESS: USUBJID must name one person in all studies, so the study leads it."
        items += [(f"{study} || '-' || {subject} as usubjid", remark), (f"{subject} as subjid", "")]
    else:
        items.append(("cast(null as text) as usubjid", "EDIT: which column names the subject?"))
    for variable in (each for each in names if each not in ("studyid", "subjid")):
        items.append(_item(variable, names[variable], table.values(guessed[variable])))
    if "age" in names:
        items.append((f"case when {names['age']} is not null then 'YEARS' end as ageu", "GUESS"))
    joined = "" if "studyid" in names else "\ncross join _study"
    head = "-- DM: one row per subject. Check each GUESS. Only the columns named here are loaded."
    return f"{head}\n{sql_text.select_list(items)}\nfrom {sql_text.name(table.name)}{joined}\n"


def _item(variable: str, column: str, values: Sequence[str]) -> Item:
    if variable.endswith("dtc"):
        return _date_item(variable, column, values)
    if variable == "sex":
        lists = {code: ", ".join(map(sql_text.text, words)) for code, words in SEXES.items()}
        cases = "".join(
            f"\n        when lower({column}) in ({words}) then '{code}'"
            for code, words in lists.items()
        )
        remark = "GUESS: any other value stays as it is. If they are numbers, add what each means."
        return f"case{cases}\n        else {column}\n    end as sex", remark
    is_coded = variable in ("race", "ethnic")
    return f"{f'upper({column})' if is_coded else column} as {variable}", "GUESS"


def _date_item(variable: str, column: str, values: Sequence[str]) -> Item:
    def count(form: str) -> int:
        return sum(bool(re.fullmatch(_FORMATS[form] + _CLOCK, each.upper())) for each in values)

    form = max(_FORMATS, key=count)
    if values and not count(form):
        return f"-- to_dtc({column}, 'DD-MON-20YY') as {variable}", "EDIT: give its format."
    if re.match(r"DD\WMM", form):
        try:
            is_month_first = date_order_of(values) == "mdy"
        except AmbiguousDatesError:
            remark = "EDIT: no value shows whether the day or the month is first."
            return f"-- to_dtc({column}, '{form}') as {variable}", remark
        form = f"MM{form[2]}DD{form[5:]}" if is_month_first else form
    if any(":" in each for each in values):
        form += ":HH24:MI:SS" if form == "DDMONYYYY" else " HH24:MI:SS"
    return f"to_dtc({column}, '{form}') as {variable}", "GUESS"
