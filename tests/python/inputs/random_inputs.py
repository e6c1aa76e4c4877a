"""Seeded random systems, as each run finds them. Few keys, times and values, so they collide."""

from itertools import pairwise, product
from random import Random

from oracle import Delivery, Input, LogWithdrawal, at

RUNS = 5
LINK = "biologic_entity_study_subject"
_KEYS = {
    "biologic_entity": {"biologic_entity_id": ["p1", "p2"]},
    "study_subject": {"study_id": ["Sb", "sa"], "subject_id": ["k1"]},
    LINK: {
        "biologic_entity_id": ["p1", "p2"],
        "study_id": ["Sb"],
        "subject_id": ["k1"],
        "relationship_type_cd": ["PARTICIPANT"],
    },
}
_VALUES = {
    "biologic_entity": {"sex_cd": [None, "F", "M"]},
    "study_subject": {"arm_cd": [None, "A", "B'\\ é"], "site_id": [None, "1"]},
    LINK: {"effective_from_dt": [None, "2023-06-01"]},
}
# The log of `two` has a cursor.
KINDS = [("one", "current"), ("one", "changes"), ("two", "changes"), ("old", "versions")]
COLUMNS = {entity: [*_KEYS[entity], *_VALUES[entity]] for entity in _KEYS}


def _keys(entity):
    names = _KEYS[entity]
    return [dict(zip(names, parts, strict=True)) for parts in product(*names.values())]


def _values(random, entity):
    return {name: random.choice(choices) for name, choices in _VALUES[entity].items()}


def _change(random, entity, key):
    deleted = "true" if random.random() < 0.2 else None
    time = str(at(random.randint(1, 7)))
    return key | _values(random, entity) | {"changed_at": time, "deleted": deleted}


def _logs(random, entity, *, may_edit):
    """Rows come in any order, some come again, and old ones are pruned."""
    rows, seqs = [], iter(random.sample(range(1, 100), 99))
    for _ in range(RUNS):
        if random.random() < 0.3:
            rows = random.sample(rows, len(rows) // 2)
        if may_edit and rows and random.random() < 0.4:
            rows = [rows[0] | _values(random, entity), *rows[1:]]
        rows = rows + random.sample(rows, min(len(rows), random.randint(0, 1)))
        for key in random.choices(_keys(entity), k=random.randint(0, 3)):
            seq = None if may_edit and random.random() < 0.3 else str(next(seqs))
            rows.append(_change(random, entity, key) | {"change_seq": seq})
        rows = random.sample(rows, len(rows))
        yield rows


def _tables(random, entity):
    rows = {}
    for _ in range(RUNS):
        for number, key in enumerate(_keys(entity)):
            change = _change(random, entity, key)
            rows[number] = random.choice(
                [
                    *[rows.get(number, [])] * 3,
                    [],
                    [change],
                    [change | {"changed_at": None}],
                    [row | {"changed_at": change["changed_at"]} for row in rows.get(number, [])],
                    [change, _change(random, entity, key) | {"deleted": "true"}],
                ]
            )
        yield [row for own in rows.values() for row in own]


def _versions(random, entity):
    """Each key's versions are kept, pruned or worked out anew."""
    rows = {}
    for _ in range(RUNS):
        for number, key in enumerate(_keys(entity)):
            edges = [*map(str, sorted(map(at, random.sample(range(1, 8), 3)))), None]
            anew = [
                key | _values(random, entity) | {"valid_from_ts": start, "valid_to_ts": end}
                for start, end in pairwise(edges)
                if random.random() < 0.7
            ]
            held = rows.get(number, [])
            rows[number] = random.choice([held, held[1:], anew, anew])
        yield [row for own in rows.values() for row in own]


def random_runs(tenant, seed):
    """What happens before each run."""
    random, runs = Random(seed), [[] for _ in range(RUNS)]
    for entity in _KEYS:
        kinds = random.choice([KINDS[:2], KINDS[:2], KINDS, KINDS[2:3], KINDS[3:]])
        for sender, kind in kinds:
            states = {
                "current": _tables(random, entity),
                "changes": _logs(random, entity, may_edit=sender == "one"),
                "versions": _versions(random, entity),
            }[kind]
            for run, rows in enumerate(states):
                if run and kind == "changes" and random.random() < 0.15:
                    runs[run].append(LogWithdrawal(tenant, entity, sender))
                runs[run].append(Input(tenant, entity, kind, sender, rows))
    if seed % 5 == 0:
        rows = [key | _values(random, "study_subject") for key in _keys("study_subject")]
        random.choice(runs).append(Delivery(tenant, "study_subject", at(3), rows))
    return runs
