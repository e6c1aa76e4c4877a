"""Which columns name a person or a subject, as the catalogue's `key`, `ends` and `names` say."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from trialhouse.catalogue.entities import read_entities

PERSON, SUBJECT = "biologic_entity", "study_subject"
OWN_SUBJECTS = "biologic_entity_study_subject"
"""The link that makes a subject a person's own. Any other link only names them."""
ERASED_MARK = "[erased]"
"""What stands for an erased person's id in text that is not their own row."""


@dataclass(frozen=True)
class Reference:
    """One way in which an entity's row names a person or a subject."""

    sk: str
    thing: str
    columns: tuple[str, ...]
    """Those that hold the thing's natural key."""
    entity: str
    entity_key: tuple[str, ...]
    defaults: Mapping[str, str]
    """What a blank stands for: a column of `entity_key`, or a literal."""


def read_references() -> list[Reference]:
    return [each for name, entity in read_entities().items() for each in _references(name, entity)]


def _references(name: str, entity: Mapping[str, Any]) -> Iterator[Reference]:
    own = entity.get("thing", name)
    sks = (entity.get("ends") or {f"{own}_sk": [own, *entity["key"]]}) | entity.get("names", {})
    for sk, (thing, *columns) in sks.items():
        if thing in (PERSON, SUBJECT):
            key, defaults = tuple(entity["key"]), entity.get("default", {})
            yield Reference(sk, thing, tuple(columns), name, key, defaults)
