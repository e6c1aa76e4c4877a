"""The pilot's visits and sites, against counts made from its files."""

from collections import Counter, defaultdict
from datetime import date, timedelta

import pytest
from independent_reader import read_transfer
from public_transfers import FIRST, SECOND

from oracle.funnel import funnel
from trialhouse.answers.reader import read_reporting
from trialhouse.answers.sites import sites
from trialhouse.answers.visits import visits

STUDY, WINDOW = "CDISCPILOT01", timedelta(3)
# By their rules in TV, these are only for a subject who leaves early or has a rash.
CONDITIONAL = {"AE FOLLOW-UP", "RETRIEVAL", "Rash followup"}
TOPICS = {"AE": "AETERM", "CM": "CMTRT", "DS": "DSTERM", "EX": "EXTRT", "MH": "MHTERM"}


def day(text):
    return date.fromisoformat(text[:10])


class Pilot:
    def __init__(self, path):
        datasets = read_transfer(path, only={*TOPICS, "DM", "SUPPAE", "SV", "TV"})
        self.rows = {name: list(rows.values()) for name, rows in datasets.items()}
        self.dm = {row["USUBJID"]: row for row in self.rows["DM"]}
        self.ends = {r["USUBJID"]: r for r in self.rows["DS"] if r["DSCAT"] == "DISPOSITION EVENT"}
        self.starts = {s: day(row["RFSTDTC"]) for s, row in self.dm.items() if "RFSTDTC" in row}

    def by_key(self, name, topic):
        groups = defaultdict(list)
        for row in self.rows[name]:
            groups[row["USUBJID"], row[topic], row.get(f"{name}STDTC")].append(row)
        return groups

    def visits(self, cut):
        """Each as its subject, number, status and days from the plan."""
        tv = {row["VISITNUM"]: row for row in self.rows["TV"]}
        made = defaultdict(set)
        for row in self.rows["SV"]:
            subject, number, when = row["USUBJID"], row["VISITNUM"], day(row["SVSTDTC"])
            if when > cut:
                continue
            made[subject].add(number)
            due = self._due(subject, tv.get(number, {}))
            status = "DONE" if number in tv else "UNPLANNED"
            if due and due >= self.starts[subject] and abs(when - due) > WINDOW:
                status = "LATE" if when > due else "EARLY"
            yield subject, number, status, due and (when - due).days
        regular = [row for row in tv.values() if row["VISIT"] not in CONDITIONAL]
        for subject in (s for s, start in self.starts.items() if start <= cut):
            for place, row in enumerate(regular):
                is_skipped = any(later["VISITNUM"] in made[subject] for later in regular[place:])
                status = self._absence(subject, self._due(subject, row), is_skipped, cut)
                if status and row["VISITNUM"] not in made[subject]:
                    yield subject, row["VISITNUM"], status, None

    def _due(self, subject, planned):
        if subject not in self.starts or "VISITDY" not in planned:
            return None
        days = int(planned["VISITDY"])
        return self.starts[subject] + timedelta(days - 1 if days > 0 else days)

    def _absence(self, subject, due, is_skipped, cut):
        end = day(self.ends[subject]["DSSTDTC"])
        if is_skipped and due <= min(end, cut):
            return "MISSED"
        if end <= cut:
            return "MISSED" if due + WINDOW < end else None
        return "OVERDUE" if due + WINDOW < cut else "UPCOMING"

    def sites(self):
        """For each site, its subjects' counts."""
        own = {subject: Counter(screened=1) for subject in self.dm}
        for subject, end in self.ends.items():
            if end["DSDECOD"] == "SCREEN FAILURE":
                own[subject]["failed"] = 1
                continue
            days = (day(end["DSSTDTC"]) - self.starts[subject]).days + 1
            own[subject].update(enrolled=1, days=days)
            own[subject]["discontinued"] += end["DSDECOD"] != "COMPLETED"
        for row in self.rows["AE"]:
            own[row["USUBJID"]]["adverse_event"] += 1
        # The study's own flag, which the product does not read.
        for row in self.rows["SUPPAE"]:
            own[row["USUBJID"]]["emergent_event"] += (row["QNAM"], row["QVAL"]) == ("AETRTEM", "Y")
        made = [(s, status) for s, n, status, _ in self.visits(date.max) if float(n) < 100]
        for subject, status in made:
            own[subject].update(missed_visit=status == "MISSED", due_visit=status != "UNPLANNED")
        counts = defaultdict(list)
        for subject, row in self.dm.items():
            counts[row["SITEID"]].append(own[subject])
        return counts


@pytest.fixture(scope="module")
def pilots(shared_data):
    folder = shared_data / "transfers"
    return {FIRST: Pilot(folder / "pilot-1"), SECOND: Pilot(folder / "pilot-2.zip")}


@pytest.mark.parametrize(("as_of", "cut"), [(FIRST, None), (SECOND, date(2013, 6, 30))])
def test_every_visit_agrees(transfers, pilots, as_of, cut):
    with read_reporting(transfers.warehouse.database, "pilot") as reader:
        rows = visits(reader, STUDY, as_of, cut).rows
    found = [
        (r["subject_id"], str(r["visit_num"]), r["status_cd"], r["offset_day_qty"]) for r in rows
    ]
    assert Counter(found) == Counter(pilots[as_of].visits(cut or date.max))
    assert len({status for _, _, status, _ in found}) == (7 if cut else 5)


@pytest.fixture(scope="module")
def site_rows(transfers):
    with read_reporting(transfers.warehouse.database, "pilot") as reader:
        return {
            t: {r["site_id"]: r for r in sites(reader, STUDY, t, None).rows}
            for t in (FIRST, SECOND)
        }


@pytest.mark.parametrize("as_of", [FIRST, SECOND])
def test_every_site_agrees(site_rows, pilots, as_of):
    rows, counts = site_rows[as_of], pilots[as_of].sites()
    names = ["screened", "failed", "enrolled", "discontinued"]
    names += ["adverse_event", "emergent_event", "missed_visit", "due_visit"]
    assert {site: [row[f"{name}_qty"] for name in names] for site, row in rows.items()} == {
        site: [sum(own[name] for own in subjects) for name in names]
        for site, subjects in counts.items()
    }
    for measure, count, base, unit in [
        ("event", "emergent_event", "days", 1 / 365.25),
        ("missed", "missed_visit", "due_visit", 1),
    ]:
        given = {
            site: [(own[count], own[base] * unit) for own in subjects if own[base]]
            for site, subjects in counts.items()
        }
        for site, point in funnel(given, is_share=unit == 1).items():
            found = rows[site]["funnel_json"][measure]
            figures = [found["expected"], found["z"], found["chance"]]
            assert figures == pytest.approx(point[:3], abs=0.001)
            assert rows[site][f"{measure}_mark_cd"] == point.mark
    assert {row["deviation_qty"] for row in rows.values()} == {None}


def test_changed_values_agree(site_rows, pilots):
    """Among the records of one key, the values of a variable that only the new ones have."""
    old, new = pilots[FIRST], pilots[SECOND]
    changed = Counter()
    for name, topic in TOPICS.items():
        before, after = (side.by_key(name, topic) for side in (old, new))
        variables = [{v for row in side.rows[name] for v in row} for side in (old, new)]
        for key in before.keys() & after.keys():
            for variable in set.intersection(*variables) - {f"{name}SEQ"}:
                was, now = (Counter(r.get(variable) for r in side[key]) for side in (before, after))
                changed[new.dm[key[0]]["SITEID"]] += min((was - now).total(), (now - was).total())
    assert {site: row["changed_value_qty"] for site, row in site_rows[SECOND].items()} == changed
    assert {row["changed_value_qty"] for row in site_rows[FIRST].values()} == {None}
