"""Records of the ClinicalTrials.gov API, version 2: one, an array of them, or a page."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from trialhouse.errors import InputRefusedError
from trialhouse.readers.content import Document
from trialhouse.readers.json_documents import (
    check_modelled_size,
    documents,
    key_paths,
    text_at,
    values_at,
)
from trialhouse.readers.refusals import NotDataError

SECTIONS = ("protocol", "results", "annotation", "document", "derived")
SIGNS = {f"{page}{section}Section" for page in ("", "studies.") for section in SECTIONS}
NCT_NUMBER = re.compile("NCT[0-9]{8}")
DECLARED_TIMES = (
    "derivedSection.miscInfoModule.versionHolder",
    "protocolSection.statusModule.lastUpdatePostDateStruct.date",
    "protocolSection.statusModule.lastUpdateSubmitDate",
)

# The API leaves out what is empty just as it leaves out what `fields=` did not ask for. So a
# trimmed record is known by what it lacks. These paths lie in protocolSection.
ARMS = "armsInterventionsModule.armGroups"
INTERVENTIONS = "armsInterventionsModule.interventions"
LOCATIONS = "contactsLocationsModule.locations"
IN_A_WITHHELD_RECORD = ("identificationModule.briefTitle",)
IN_EVERY_OTHER_RECORD = (
    *IN_A_WITHHELD_RECORD,
    "identificationModule.organization",
    "statusModule.overallStatus",
    "statusModule.studyFirstSubmitDate",
    "statusModule.lastUpdateSubmitDate",
    "sponsorCollaboratorsModule.leadSponsor.name",
    "descriptionModule",
    "designModule.studyType",
    "eligibilityModule",
)
IMPLIED_BY = {f"{INTERVENTIONS}.armGroupLabels": f"{ARMS}.label", ARMS: f"{ARMS}.label"}
OUTER_PARTS = {"derivedSection", "hasResults"}
UNLESS_OUTER_PARTS = (f"{ARMS}.label", f"{LOCATIONS}.city", f"{LOCATIONS}.country")
INTERVENTIONS_REQUIRED_SINCE = "2008"

CONTACT_KEYS = {
    *("centralContacts", "contacts", "overallOfficials", "pointOfContact"),
    *("investigatorFullName", "investigatorTitle", "oldNameTitle", "phone", "phoneExt", "email"),
}
EMAIL = re.compile(r"(?<![\w.+-])[\w.+-]++@(?:[\w-]++\.){1,8}[A-Za-z]{2,}\b")
# Doses and ids can look like phone numbers, so the text must also speak of calling.
PHONE_WORD = re.compile(r"\b(?:(?:tele)?phone|tel|fax|call|contact)\b", re.IGNORECASE)
PHONE = re.compile(
    r"(?<![\w-])(?:\+\d(?:[ ().-]{0,2}\d){7,14}"
    r"|(?:1[-. ])?(?:\(\d{3}\) ?|\d{3}[-.])\d{3}[-.]\d{4})(?![\w-])"
)
REMOVED = "[removed]"


def recognises(head: bytes) -> bool:
    return not SIGNS.isdisjoint(key_paths(head))


def read(path: Path, name: str) -> Iterator[Document]:
    for number, record in enumerate(documents(path, name, page_key="studies"), 1):
        nct_id = (text_at(record, "protocolSection.identificationModule.nctId") or "").upper()
        if not NCT_NUMBER.fullmatch(nct_id):
            raise InputRefusedError(
                name,
                f"record {number} has no NCT number in protocolSection.identificationModule.nctId. "
                "Download it again from the API, without `fields=`.",
            )
        if missing := _missing_parts(record):
            # A trimmed page is intact, so it may be skipped where it lies beside other input.
            raise NotDataError(
                name,
                f"record {number} ({nct_id}) lacks {', '.join(missing[:3])}, so it looks trimmed "
                "with `fields=`. Loading it would end the arms, sites or grants that it leaves "
                "out. Download it again without `fields=`.",
            )
        check_modelled_size(record["protocolSection"], name, f"protocolSection of {nct_id}")
        yield Document("ctgov", nct_id, _without_contacts(record), _declared_at(record), number)


def _missing_parts(record: dict[str, Any]) -> list[str]:
    """What this record would have if it were whole."""
    protocol = record["protocolSection"]
    if text_at(protocol, "statusModule.overallStatus") == "WITHHELD":
        return [path for path in IN_A_WITHHELD_RECORD if not values_at(protocol, path)]
    expected = list(IN_EVERY_OTHER_RECORD)
    expected += [implied for path, implied in IMPLIED_BY.items() if values_at(protocol, path)]
    if not record.keys() >= OUTER_PARTS:
        # Something was left out, so "no arms" and "no sites" cannot be taken at their word.
        expected += UNLESS_OUTER_PARTS
    submitted = text_at(protocol, "statusModule.studyFirstSubmitDate") or ""
    is_trial = text_at(protocol, "designModule.studyType") == "INTERVENTIONAL"
    if is_trial and submitted >= INTERVENTIONS_REQUIRED_SINCE:
        expected.append("armsInterventionsModule")
    return [path for path in dict.fromkeys(expected) if not values_at(protocol, path)]


def _without_contacts(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_contacts(value[key]) for key in value if key not in CONTACT_KEYS}
    if isinstance(value, list):
        return [_without_contacts(item) for item in value]
    if isinstance(value, str):
        text = EMAIL.sub(REMOVED, value) if "@" in value else value
        return PHONE.sub(REMOVED, text) if PHONE_WORD.search(text) else text
    return value


def _declared_at(record: dict[str, Any]) -> datetime | None:
    for path in DECLARED_TIMES:
        with suppress(ValueError, OverflowError):
            moment = datetime.fromisoformat(text_at(record, path) or "")
            return moment.replace(tzinfo=moment.tzinfo or UTC).astimezone(UTC)
    return None
