"""Sites side by side: `reporting.site` and `trialhouse sites`."""

import random
from collections import Counter
from datetime import date, datetime

import pytest
from monitoring_story import DAYS_OF_A_LEAVER, DAYS_UNTIL_RESENT, FEW_SITES, SENT, SITES

from oracle.funnel import funnel
from trialhouse.answers.reader import read_reporting
from trialhouse.answers.sites import marks, notes, sites


def first(number, of):
    return [(int(place < number), 1) for place in range(of)]


def dealt(number, site):
    """Each subject's share of the events, and years on study."""
    days = [DAYS_OF_A_LEAVER] * site.left + [DAYS_UNTIL_RESENT] * (site.enrolled - site.left)
    return [(len(range(n, number, site.enrolled)), own / 365.25) for n, own in enumerate(days)]


MEASURES = {
    "failed": lambda site: first(site.failed, site.failed + site.enrolled),
    "discontinued": lambda site: first(site.left, site.enrolled),
    "missed": lambda site: first(site.missed, site.enrolled),
    "event": lambda site: dealt(site.events, site),
    "deviation": lambda site: dealt(site.deviations, site),
}


def ask(told, tenant, study, as_of=None, cut=None):
    with read_reporting(told.database, tenant) as reader:
        return {row["site_id"]: row for row in sites(reader, study, as_of, cut).rows}


@pytest.fixture(scope="module")
def rows(told):
    return ask(told, "sited", "F")


def test_each_site_has_the_storys_counts(rows):
    assert rows.keys() == {*SITES, "idle"}
    names = ["enrolled", "failed", "discontinued", "emergent_event", "deviation", "missed_visit"]
    for name, site in SITES.items():
        row = rows[name]
        assert [row[f"{column}_qty"] for column in names] == list(site), name
        assert row["adverse_event_qty"] == site.events + (name == "tiny")
        years = sum(own for _, own in dealt(0, site))
        assert float(row["event_rate_qty"]) == pytest.approx(site.events / years, abs=0.001)
    assert [rows["idle"][c] for c in ("site_nm", "screened_qty", "event_rate_qty")] == [
        *("Opened late", 0, None)
    ]


def test_a_changed_cell_and_a_removed_record_count_and_a_new_variable_does_not(rows):
    assert {n: (r["changed_value_qty"], r["removed_record_qty"]) for n, r in rows.items()} == {
        name: (int(site.events > 0), int(name == "tiny")) for name, site in SITES.items()
    } | {"idle": (0, 0)}


@pytest.mark.parametrize("measure", MEASURES)
def test_the_funnel_agrees_with_an_independent_calculation(rows, measure):
    counts = {name: MEASURES[measure](site) for name, site in SITES.items()}
    for name, point in funnel(counts, is_share=measure not in ("event", "deviation")).items():
        found = rows[name]["funnel_json"][measure]
        figures = [found["expected"], found["z"], found["chance"]]
        assert figures == pytest.approx(point[:3], rel=1e-4, abs=1e-6), name
        assert rows[name][f"{measure}_mark_cd"] == point.mark, name


def test_the_odd_sites_are_marked_and_the_small_ones_are_not(rows):
    assert {(mark.site_id, mark.measure, mark.side) for mark in marks(list(rows.values()))} == {
        ("silent", "emergent adverse events", "low"),
        ("picky", "screen failures", "high"),
        ("sloppy", "discontinuations", "high"),
        ("sloppy", "protocol deviations", "high"),
        ("sloppy", "missed and overdue visits", "high"),
    }
    # One is spared by the exact chance, and the other by having two subjects.
    assert rows["small"]["funnel_json"]["discontinued"]["z"] > 3.1
    assert rows["tiny"]["funnel_json"]["event"]["z"] > 3.1


def test_of_a_few_sites_the_one_that_strays_is_marked_and_not_those_that_it_makes_look_low(told):
    rows = ask(told, "few sites", "F")
    points = funnel({n: MEASURES["failed"](site) for n, site in FEW_SITES.items()}, is_share=True)
    for name, point in points.items():
        assert rows[name]["funnel_json"]["failed"]["z"] == pytest.approx(point.z, abs=1e-5)
    assert points["a"].z < -3.1
    assert [(mark.site_id, mark.side) for mark in marks(list(rows.values()))] == [("d", "high")]


@pytest.mark.parametrize("sizes", [(3, 4, 30, 50), (3, 3, 4, 4, 5, 5, 20, 25, 30, 30, 40, 50)])
def test_chance_alone_marks_under_one_site_in_200_whatever_its_size(sizes):
    chance = random.Random(1)
    is_small = Counter()
    for _ in range(1000):
        # A few subjects have most of the events.
        study = {
            site: [(int(chance.expovariate(1 / 4)), 0.5) for _ in range(size)]
            for site, size in enumerate(sizes)
        }
        points = funnel(study, is_share=False)
        is_small.update(sizes[site] <= 5 for site, point in points.items() if point.mark)
    assert max(is_small.values()) < 1000 * len(sizes) / 2 / 200


def test_both_clocks_apply(told):
    early = ask(told, "sited", "F", as_of=datetime.fromisoformat(SENT))["tiny"]
    assert (early["emergent_event_qty"], early["changed_value_qty"]) == (41, None)
    assert float(early["subject_year_qty"]) == round(2 * 41 / 365.25, 3)
    cut = ask(told, "sited", "F", cut=date(2024, 1, 19))["sloppy"]
    names = ["discontinued", "adverse_event", "deviation", "missed_visit"]
    assert [cut[f"{name}_qty"] for name in names] == [0, 0, 0, 18]
    assert float(cut["subject_year_qty"]) == round(20 * 19 / 365.25, 3)


def test_a_missing_dataset_gives_null_and_a_word(told):
    (row,) = ask(told, "planless", "P").values()
    names = ["discontinued", "adverse_event", "event_rate", "deviation", "missed_visit"]
    assert {row[f"{name}_qty"] for name in [*names, "changed_value"]} == {None}
    assert row["note_txt"] == "NO_DS NO_AE NO_DV NO_TV NOT_RESENT"
    assert len(notes([row])) == 5


def test_a_dataset_that_was_sent_empty_gives_zero(told):
    (row,) = ask(told, "dayless", "S").values()
    assert (row["deviation_qty"], row["removed_record_qty"]) == (0, 1)


def test_the_command_shows_totals_and_why_a_site_is_marked(told):
    words = " ".join(told.cli("sites", "F", "--tenant", "sited", check=True).stdout.split())
    enrolled, failed, left, *_ = map(sum, zip(*SITES.values(), strict=True))
    assert f"(all) {enrolled + failed} {failed} {enrolled} {left} " in words
    assert "picky screen failures high 25 " in words
    assert f"since the transfer of {SENT}" in words
