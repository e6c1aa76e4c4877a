"""Two warehouses that differ only in who is in which arm, in which arm has which plan, and in whose
records the hidden datasets hold, look the same to a blinded role."""

from itertools import groupby

import pytest
from reach import ANSWERS, answers, differences, functions, relations
from twin_story import BLINDED, UNBLINDED

from trialhouse.cli.app import app

# These are the owner's, or tell nothing that SQL does not.
NO_ANSWERS = {
    *("load", "sync", "map", "dbt", "deliveries", "withdraw", "rebuild", "verify", "replay"),
    *("erase", "grant", "revoke", "docs", "demo", "sql"),
}


@pytest.fixture(scope="module")
def twins(first_twin, make_twin):
    return first_twin, make_twin(1)


@pytest.fixture(scope="module")
def seen(twins):
    return [relations(warehouse, BLINDED) for warehouse in twins]


def test_every_relation_has_the_same_rows(seen):
    assert differences(*seen) == {}


def test_every_relation_has_rows_to_compare(seen):
    assert [name for name, rows in seen[0].items() if not rows] == [
        "atomic.study_observation_blinded"
    ]


def test_records_do_not_come_in_the_order_of_their_files(twins):
    """Those were in order of arm."""
    assigned = "select subject_id, arm_cd from dimensional.study_subject_dimension"
    arms = dict(twins[0].query(f"{assigned} where arm_cd is not null"))
    with twins[0].connect(BLINDED) as connection:
        records = connection.execute("""
            select subject_id from atomic.study_observation
            where dataset_nm = 'AE' and valid_from_ts = '2024-02-01' and subject_id ^@ 'T-'
        """)
        runs = [arm for arm, _ in groupby(arms[subject] for (subject,) in records)]
    assert len(runs) > 3 * len(set(runs))


def test_every_function_gives_the_same_rows(twins):
    one, other = (functions(warehouse, BLINDED) for warehouse in twins)
    assert differences(one, other) == {}
    assert [name for name, rows in one.items() if not rows and "._" not in name] == []


def test_every_command_says_and_writes_the_same(twins, tmp_path_factory):
    commands = {each.name or each.callback.__name__ for each in app.registered_commands}
    assert commands == ANSWERS.keys() | NO_ANSWERS
    one, other = (answers(each, BLINDED, tmp_path_factory.mktemp("out")) for each in twins)
    assert differences(one, other) == {}
    assert one == other


def test_an_unblinded_role_can_tell_the_twins_apart_in_each_of_those_ways(twins):
    differing = differences(*(relations(warehouse, UNBLINDED) for warehouse in twins))
    assert differing.keys() >= {
        *("atomic.observed_subject", "atomic.load_info", "atomic.dataset_part", "audit.finding"),
        *("atomic.study_subject", "atomic.activity_activity", "dimensional.milestone_meaning"),
        *("reporting.subject_status", "reporting.visit", "reporting.dataset_row"),
    }
