"""Seeded random input. Few keys, times and values, so that they collide all the time."""

from itertools import product
from random import Random

from oracle.dataset_generator import VARIABLES, random_dataset
from oracle.entities import ENTITIES, Entity
from oracle.events import Delivery, Event, LiveTable, Row, Withdrawal, at

# Each tenant keeps to datasets that meet in one bridge. A repeated name is drawn more often.
THEMES = [
    ["dm", "dm", "dm", "biologic_entity"],
    ["dm", "dm", "biologic_entity", "study_subject", "biologic_entity_study_subject"],
    ["biologic_entity_study_subject", "study_subject", "study_subject_milestone"],
    ["study_resource"] * 3 + ["study", "study_site", "trial_resource", "study_protocol", "dm"],
    ["activity_activity", "activity_activity", "activity", "defined_observation_result"],
    ["arm_study_protocol", "arm_study_protocol", "arm", "study_protocol", "study_legal_sponsor"],
    [*VARIABLES],
    ["biologic_entity_biologic_entity"] * 4 + ["dm", "biologic_entity_study_subject"],
    ["study_study"] * 4 + ["study", "study_resource", "dm"],
]
TIMES = [at(day) for day in (1, 2, 2.5, 3, 4, 5, 5.75, 6)]

# "Sb" comes before "sa" in byte order, and after it in most collations.
_STUDIES = ["Sb", "sa", "Sc"]
_BY_COLUMN = {
    "study_id": _STUDIES[:2],
    "protocol_id": [None, "Sb", "k1"],
    "site_id": [None, "k1"],
    "result_id": [None, "k1"],
    "relationship_type_cd": ["PARTICIPANT", "PARTICIPANT", "COMPOSITION", "HOMEMADE"],
    "checkpoint_cd": [None, "S", "E"],
    "join_cd": [None, "W", "K"],
    "effective_from_dt": [None, None, "2023-06-01", "2024-01-02"],
    "effective_to_dt": [None, None, "2023-12-01", "2024-01-03"],
}
# Enough ids for chains and cycles, and some that only a statement names.
_PEOPLE = ["k1", "k2", "K3", "k4"]
_OF_IDENTITY = {
    "biologic_entity_id": _PEOPLE,
    "related_biologic_entity_id": _PEOPLE,
    "study_id": _STUDIES,
    "related_study_id": [*_STUDIES, "Sd"],
    "relationship_type_cd": ["SAME_AS"] * 4 + ["EXTENSION_OF"],
}
_BY_KIND = {
    "text": [None, "A", "a", "B'\\ é"],
    "dtc": [None, "1950", "1950-07"],
    "integer": [None, "0", "-5"],
    "number": [None, "0", "61.5"],
    "indicator": [None, "0", "1"],
}
_DM = {
    "SEX": [None, "F", "M"],
    "BRTHDTC": [None, "1950", "1950-07"],
    "RACE": [None, "A", "a"],
    "SITEID": [None, "k1", "k2"],
    "AGE": [None, "61"],
    "ARMCD": [None, "k1", "SCRNFAIL"],
    "RFICDTC": [None, "2023-06"],
    "RFSTDTC": [None, "2023-05-20", "2023-07-01"],
    "RFENDTC": [None, "2023-11", "2023-11-12"],
}


def random_events(tenant: str, seed: int, *, count: int = 16, live: bool = False) -> list[Event]:
    """Full and change deliveries in no order of time, with repeats, corrections and withdrawals.

    The loader accepts them all in any order. With `live`, live tables change as well.
    """
    random = Random(seed)
    datasets = THEMES[seed % len(THEMES)]
    if datasets[0] in VARIABLES:
        one, other = (datasets[(seed // len(THEMES) + step) % len(datasets)] for step in (0, 1))
        datasets = [one] * 5 + [other] * 2 + ["dm"]
    pools = {name: _pool(random, name) for name in dict.fromkeys(datasets) if name not in VARIABLES}
    events: list[Event] = []
    for _ in range(count):
        sent = [event for event in events if isinstance(event, Delivery)]
        dataset, dice = random.choice(datasets), random.random()
        pool = pools.get(dataset)
        if sent and dice < 0.12:
            events.append(Withdrawal(random.choice(sent)))
        elif sent and dice < 0.2:
            events.append(random.choice(sent))
        elif dataset in VARIABLES:
            events.append(random_dataset(random, tenant, dataset, random.choice(TIMES), sent))
        elif dataset != "dm" and live and dice < 0.5:
            events.append(LiveTable(tenant, dataset, _live_rows(random, pool)))
        elif dataset != "dm" and dice < 0.65:
            events.append(Delivery(tenant, dataset, TIMES[-1], _changes(random, pool)))
        else:
            rows = [random.choice(states) for states in _some(random, pool)]
            events.append(Delivery(tenant, dataset, random.choice(TIMES), rows, replace=True))
    return events


def _pool(random: Random, dataset: str) -> list[list[Row]]:
    """For each of a few keys, the few rows that will ever be sent for it."""
    if dataset == "dm":
        keys = [
            {"STUDYID": study, "USUBJID": person, "COUNTRY": "NZL"}
            for study, person in product(_STUDIES, ["k1", "k2"])
        ]
        choices = _DM
    else:
        entity = ENTITIES[dataset]
        keys = _keys(random, entity)
        kinds = entity.columns | {"effective_from_dt": "", "effective_to_dt": ""}
        choices = {
            column: _BY_COLUMN.get(column) or _BY_KIND[kind.partition("(")[0]]
            for column, kind in kinds.items()
        }
    pool = []
    for key in keys:
        first, second = ({c: random.choice(v) for c, v in choices.items()} for _ in range(2))
        column = random.choice(list(choices))
        nearly_first = first | {column: random.choice(choices[column])}
        pool.append([key | values for values in (first, second, nearly_first)])
    return pool


def _keys(random: Random, entity: Entity) -> list[Row]:
    def choices(column: str) -> list[str | None]:
        if column in entity.blank:
            return [None, "2023"]
        listed = (_OF_IDENTITY if entity.keeps_keys else _BY_COLUMN).get(column, ["k1", "k2"])
        return [value for value in listed if value or column in entity.default]

    drawn = [{column: random.choice(choices(column)) for column in entity.key} for _ in range(5)]
    return list({entity.key_of(row): row for row in drawn}.values())


def _some(random: Random, items: list) -> list:
    return random.sample(items, random.randint(1, len(items)))


def _changes(random: Random, pool: list[list[Row]]) -> list[Row]:
    return [
        random.choice(states)
        | {"changed_at": str(time), "deleted": random.choice([None] * 6 + ["0", "1", "true", "Y"])}
        for states in _some(random, pool)
        for time in random.sample(TIMES, random.randint(1, 3))
    ]


def _live_rows(random: Random, pool: list[list[Row]]) -> list[Row]:
    """Now and then a key is there twice, or `changed_at` is blank or lies in the future."""
    times = [*map(str, TIMES), None, "2999-01-01"]
    chosen = _some(random, pool) + [random.choice(pool)] * (random.random() < 0.2)
    return [random.choice(states) | {"changed_at": random.choice(times)} for states in chosen]
