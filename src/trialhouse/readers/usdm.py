"""Digital protocols in CDISC USDM 3 and 4."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from trialhouse.errors import InputRefusedError
from trialhouse.readers import limits
from trialhouse.readers.content import Document
from trialhouse.readers.json_documents import (
    check_modelled_size,
    documents,
    key_paths,
    members,
    text_at,
    values_at,
)

SIGNS = {"usdmVersion", "study.versions", "study.documentedBy", "study.studyDesigns"}
MAX_ID_CHARACTERS = 250
SCHEDULE_KEYS = {"studyDesigns", "scheduleTimelines", "instances", "activities", "conditions"}
SPONSOR = "C70793"
"""The code of the sponsor's role, and of its type of organisation."""


def recognises(head: bytes) -> bool:
    return not SIGNS.isdisjoint(key_paths(head))


def read(path: Path, name: str) -> Iterator[Document]:
    """USDM has no time of export. Its approval dates stay the same when an export is corrected."""
    for number, body in enumerate(documents(path, name), 1):
        # The shape decides, not `usdmVersion`: CDISC's own examples of version 3 say 2.11.
        versions = [item for item in values_at(body, "study.versions") if isinstance(item, dict)]
        if not versions:
            raise InputRefusedError(
                name, "it has nothing in study.versions. Export the study as USDM 3 or 4."
            )
        study_id = _sponsor_identifier(_latest(versions)) or text_at(body, "study.name")
        if study_id is None:
            raise InputRefusedError(
                name, "the study has neither a sponsor's identifier nor a name. Give it one."
            )
        if len(study_id) > MAX_ID_CHARACTERS:
            raise InputRefusedError(
                name, f"the study's id is longer than {MAX_ID_CHARACTERS} characters. Shorten it."
            )
        names = values_at(body, "study.name") + values_at(body, "study.label")
        for version in values_at(body, "study.versions"):
            _check_size(version, names, name)
        yield Document("usdm", study_id, body, None, number)


def _check_size(version: Any, study_names: list[Any], name: str) -> None:
    """The narrative may hold pictures, and no model reads it."""
    if isinstance(version, dict):
        version = version | {"narrativeContentItems": None}
    check_modelled_size([version, study_names], name, "a study version, less its narrative,")
    count = sum(key in SCHEDULE_KEYS and isinstance(item, dict) for key, item in members(version))
    if count > limits.MAX_SCHEDULE_OBJECTS:
        raise InputRefusedError(
            name,
            f"a study version has more than the limit of {limits.MAX_SCHEDULE_OBJECTS:,} designs, "
            "timelines, instances, activities and conditions. Check that it is the right file.",
        )


def _latest(versions: list[dict[str, Any]]) -> dict[str, Any]:
    """The version with the highest number, and of equals the last. Staging picks the same one.

    Numbers tell nothing between identifiers such as `1.0` and `Amendment 1`.
    """
    identifiers = [text_at(version, "versionIdentifier") or "" for version in versions]
    if len({re.sub("[^A-Za-z]", "", identifier).lower() for identifier in identifiers}) > 1:
        return versions[-1]

    def numbers(version: dict[str, Any]) -> list[int]:
        identifier = text_at(version, "versionIdentifier") or ""
        return [int(digits) for digits in re.findall("[0-9]{1,9}", identifier)]

    return max(reversed(versions), key=numbers)


def _sponsor_identifier(version: dict[str, Any]) -> str | None:
    """The first identifier from a holder of the sponsor's role, else from one of its type."""
    by_role = [
        organisation_id
        for role in values_at(version, "roles")
        if text_at(role, "code.code") == SPONSOR
        for organisation_id in values_at(role, "organizationIds")
    ]
    by_type = [
        text_at(organisation, "id")
        for organisation in values_at(version, "organizations")
        if text_at(organisation, "type.code") == SPONSOR
    ]
    identifiers = values_at(version, "studyIdentifiers")
    issued = [
        text_at(identifier, "text")
        for issuer in by_role + by_type
        for identifier in identifiers
        if issuer and text_at(identifier, "scopeId") == issuer
    ]
    issued_in_version_3 = [
        text_at(identifier, "studyIdentifier")
        for identifier in identifiers
        if text_at(identifier, "studyIdentifierScope.organizationType.code") == SPONSOR
    ]
    return next(filter(None, issued + issued_in_version_3), None)
