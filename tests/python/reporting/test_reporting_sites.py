"""Sites side by side: `reporting.site` and `trialhouse sites`."""

import random
from collections import Counter
from datetime import date, datetime

import pytest
from monitoring_story import DAYS_OF_A_LEAVER, DAYS_UNTIL_RESENT, SENT, SITES

from oracle.funnel import funnel
from trialhouse.answers.reader import read_reporting
from trialhouse.answers.sites import marks, notes, sites


def years(site):
    return (site.left * DAYS_OF_A_LEAVER + (site.enrolled - site.left) * DAYS_UNTIL_RESENT) / 365.25


MEASURES = {
    "failed": lambda site: (site.failed, site.failed + site.enrolled, site.failed + site.enrolled),
    "discontinued": lambda site: (site.left, site.enrolled, site.enrolled),
    "missed": lambda site: (site.missed, site.enrolled, site.enrolled),
    "event": lambda site: (site.events, years(site), site.enrolled),
    "deviation": lambda site: (site.deviations, years(site), site.enrolled),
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
        assert float(row["event_rate_qty"]) == pytest.approx(site.events / years(site), abs=0.001)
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


def test_chance_alone_marks_under_one_site_in_200_whatever_its_size():
    chance = random.Random(1)
    sizes = [3, 3, 4, 4, 5, 6, 8, 8, 10, 12, 15, 20, 25, 30, 40, 50]
    marked = Counter()
    for _ in range(1000):
        # A few subjects have most of the events.
        events = [sum(int(chance.expovariate(1 / 4)) for _ in range(size)) for size in sizes]
        study = {site: (events[site], size / 2, size) for site, size in enumerate(sizes)}
        marked.update(site for site, point in funnel(study, is_share=False).items() if point.mark)
    small, large = range(5), range(11, 16)
    assert all(sum(marked[site] for site in group) < 5 * 1000 / 200 for group in (small, large))


def test_both_clocks_apply(told):
    first = ask(told, "sited", "F", as_of=datetime.fromisoformat(SENT))["tiny"]
    assert (first["emergent_event_qty"], first["changed_value_qty"]) == (41, None)
    assert float(first["subject_year_qty"]) == round(2 * 41 / 365.25, 3)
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
