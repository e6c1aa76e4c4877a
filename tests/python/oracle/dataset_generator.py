"""Seeded random deliveries of whole datasets. Each is a small edit of one that came before."""

from collections.abc import Sequence
from datetime import datetime
from random import Random

from oracle.events import Delivery, Row

STUDIES = ["Sb", "Sb", "Sb", "sa"]
# What means something to COPY, to an array or to JSON, and what separates stored cells.
_AWKWARD = ["a\tb", "a\\tb", "a\\", "a\nb", "a\x1fb", "a\x1f\ue000b", 'a"{,}b', "NULL é"]
_OWNERS = [{"USUBJID": "k1"}] * 3 + [{"USUBJID": "k2"}, {"USUBJID": "k3"}, {"POOLID": "k1"}, {}]
# AEXTRA, LBXTRA, XQ and EX are not safe for blinded roles, so their cells are stored apart.
VARIABLES = {
    "ae": {
        "AETERM": ["Rash", "a\x1fb"],
        "AESTDTC": [None, "2023-06", "2023-06"],
        "AEDECOD": [None, "RASH"],
        "AEOUT": [None, *_AWKWARD],
        "AEXTRA": [None, None, "x", "a\tb"],
    },
    "lb": {
        "LBTESTCD": ["ALT", "AST"],
        "VISITNUM": ["1", "1", "2"],
        "LBTEST": ["Enzyme", "Enzyme", "a\\b"],
        "LBORRES": [None, "1", "2.50", *_AWKWARD[:2]],
        "LBXTRA": [None, None, None, "x"],
    },
    "ex": {"EXTRT": ["Drug", "Placebo"], "EXDOSE": [None, "0", "5"], "EXENDTC": [None, "2023-07"]},
    "xq": {"XQSPID": ["1", "2"], "XQVAL": [None, *_AWKWARD]},
    "suppae": {"RDOMAIN": ["AE"], "IDVARVAL": ["1", "2"], "QNAM": ["Q"], "QVAL": _AWKWARD},
}


def random_dataset(
    random: Random, tenant: str, dataset: str, as_of: datetime, sent: Sequence[Delivery]
) -> Delivery:
    earlier = [each.rows for each in sent if each.dataset == dataset and each.rows]
    if earlier and random.random() < 0.08:
        return Delivery(tenant, dataset, as_of, [], replace=True, empty_study=STUDIES[0])
    rows = list(random.choice(earlier[-3:])) if earlier else []
    for _ in range(random.randint(0, 3) if rows else 7):
        _edit(random, dataset, rows)
    if dataset != "suppae":
        rows = _numbered(random, rows, f"{dataset.upper()}SEQ")
    rows += random.sample(rows, int(random.random() < 0.2))
    if random.random() < 0.5:
        random.shuffle(rows)
        rows = [dict(random.sample(list(row.items()), len(row))) for row in rows]
    split = random.choice(["", "", "parts", "both"])
    return Delivery(tenant, dataset, as_of, rows, replace=True, split=split)


def _edit(random: Random, dataset: str, rows: list[Row]) -> None:
    """Remove, change or add a row. A variable that no row has yet is missing from the file."""
    choices, dice = VARIABLES[dataset], random.random()
    name = random.choice(list(choices))
    change = {name: random.choice(choices[name])}
    if len(rows) > 4 and dice < 0.3:
        del rows[random.randrange(len(rows))]
    elif len(rows) > 4 and dice < 0.65:
        rows.append(rows.pop(random.randrange(len(rows))) | change)
    elif rows and dice > 0.8:
        rows.append(random.choice(rows) | change)
    else:
        drawn = {name: text for name, texts in choices.items() if (text := random.choice(texts))}
        row = {"STUDYID": random.choice(STUDIES), "USUBJID": None} | random.choice(_OWNERS) | drawn
        rows.append(row if dataset == "suppae" else row | {"DOMAIN": dataset.upper()})


def _numbered(random: Random, rows: list[Row], seq: str) -> list[Row]:
    """Rows keep their --SEQ if that is unique, unless the sender renumbers them all."""
    free = random.sample(range(1, 40), 39)
    keeps = random.random() < 0.7
    numbered = []
    for row in rows:
        number = int(row.get(seq) or 0)
        number = number if keeps and number in free else free[0]
        free.remove(number)
        numbered.append(row | {seq: str(number)})
    return numbered
