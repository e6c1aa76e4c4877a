"""What differs in the datasets between two times, and qualifiers beside their parents."""

import json
from collections import Counter
from itertools import permutations
from operator import ne

import pytest
from dataset_story import AFTER, BEFORE, CROWD, LONG_CELL, SMALL_GROUPS

from trialhouse.operations.access import grant
from warehouse import OWNER


@pytest.fixture
def differing(lines):
    def in_dataset(dataset, arguments=""):
        return lines(
            "select key_txt, change_cd, column_nm, old_value_txt, new_value_txt"
            f" from reporting.dataset_change({arguments})"
            f" where tenant_cd = 'records' and study_id = 'S' and dataset_nm = '{dataset}'"
        )

    return in_dataset


def squeezed(result):
    assert result.returncode == 0, result.stderr
    return [" ".join(line.split()) for line in result.stdout.splitlines() if line.strip("─-")]


def test_records_come_go_and_change_and_renumbering_is_nothing(differing):
    assert differing("AE") == [
        "edited / Gone / 2023-01 REMOVED - - -",
        "edited / New / 2023-01 ADDED - - -",
        "edited / Rash / 2023-01 CHANGED AESEV MILD SEVERE",
        "halved / Rash / 2023-01 REMOVED - - -",
        "worsened / Rash / 2023-01 CHANGED AESEV MILD MODERATE",
    ]


def test_of_two_equal_records_the_one_whose_number_went_is_removed(lines):
    assert lines(
        "select old_seq_txt, record_json ->> 'AESEV' from reporting.dataset_change"
        " where tenant_cd = 'records' and subject_id = 'halved'"
    ) == ["1 MILD"]


def test_the_span_may_be_given_turned_or_empty(differing):
    assert differing("AE", f"'{BEFORE}', '{AFTER}'") == differing("AE")
    assert "edited / Gone / 2023-01 ADDED - - -" in differing("AE", f"'{AFTER}', '{BEFORE}'")
    assert differing("AE", f"'{AFTER}'") == []
    assert [" ADDED " in line for line in differing("AE", f"to_ts => '{BEFORE}'")] == [True] * 15


def test_qualifiers_follow_their_parent(differing):
    assert differing("SUPPAE") == [
        "edited / AE / AESEQ / 2 / FLAG (on Gone / 2023-01) REMOVED - - -",
        "edited / AE / AESEQ / 2 / FLAG (on Rash / 2023-01) CHANGED QVAL a c",
        "namesakes / AE / AESEQ / 1 / FLAG (on Rash / 2023-01) REMOVED - - -",
        "namesakes / AE / AESEQ / 2 / FLAG (on Rash / 2023-01) ADDED - - -",
        "steady / AE / AESEQ / 1 / FLAG (on Rash / 2023-01) CHANGED QVAL a z",
        "swapped / AE / AESEQ / 1 / FLAG (on Cough / 2023-01) ADDED - - -",
        "swapped / AE / AESEQ / 1 / FLAG (on Rash / 2023-01) REMOVED - - -",
    ]


def test_comments_follow_their_parent(differing):
    assert differing("CO") == ["edited CHANGED COVAL Late Early"]


def test_a_dataset_that_was_not_sent_again_changes_when_its_parents_are_renumbered(differing):
    assert differing("RELREC") == [
        "renumbered / AE / AESEQ / 1 / R (on Rash / 2023-01) REMOVED - - -",
        "renumbered / AE / AESEQ / 1 / R ADDED - - -",
        "swapped / AE / AESEQ / 2 / R (on Cough / 2023-01) REMOVED - - -",
        "swapped / AE / AESEQ / 2 / R (on Rash / 2023-01) ADDED - - -",
    ]


@pytest.fixture
def crowded(told):
    query = (
        "select subject_id, change_cd from reporting.dataset_change"
        " where tenant_cd = 'crowded' and dataset_nm = 'AE' and subject_id = any(%s)"
    )
    return lambda *subjects: Counter(told.query(query, [list(subjects)]))


def test_records_that_share_a_key_pair_as_well_as_by_trying_every_way(crowded):
    expected = Counter()
    for subject, (old, new) in SMALL_GROUPS.items():
        few, many = sorted([old, new], key=len)
        expected[subject, "ADDED"] = len(new) - len(few)
        expected[subject, "REMOVED"] = len(old) - len(few)
        expected[subject, "CHANGED"] = min(
            sum(sum(map(ne, one, other)) for one, other in zip(few, chosen, strict=True))
            for chosen in permutations(many, len(few))
        )
    assert crowded(*SMALL_GROUPS) == expected


def test_a_large_group_pairs_by_what_its_records_still_share(crowded):
    assert crowded("ordinary", "huge") == {
        ("ordinary", "CHANGED"): 60,
        ("ordinary", "REMOVED"): 10,
        ("huge", "CHANGED"): CROWD - 10,
        ("huge", "REMOVED"): 10,
    }


def test_long_cells_come_whole_and_a_long_key_is_cut(lines):
    assert lines(
        "select length(key_txt), left(old_value_txt, 3), left(new_value_txt, 3),"
        " length(new_value_txt) from reporting.dataset_change"
        " where tenant_cd = 'crowded' and dataset_nm = 'MH'"
    ) == [f"500 {n}0x {n}1x {len(LONG_CELL)}" for n in (1, 2)]


@pytest.mark.parametrize("view", ["dataset_change", "qualified_row"])
def test_a_filter_keeps_other_records_from_being_read(told, view):
    def most_rows(node):
        own = node["Actual Rows"] * node["Actual Loops"] + node.get("Rows Removed by Filter", 0)
        is_records = node.get("Relation Name") == "study_observation"
        return max([own * is_records, *map(most_rows, node.get("Plans", []))])

    with told.connect() as connection:
        connection.execute("set enable_seqscan = off")
        ([plan],) = connection.execute(
            f"explain (analyze, format json) select * from reporting.{view}()"
            " where tenant_cd = 'records' and study_id = 'S' and dataset_nm = 'VS'"
        ).fetchone()
    assert 0 < most_rows(plan["Plan"]) < 100


def test_qualifiers_stand_beside_their_parent(told):
    def qualifiers(arguments):
        return dict(
            told.query(
                "select coalesce(value_json ->> 'LBTESTCD', subject_id), qualifier_json"
                f" from reporting.qualified_row({arguments})"
                " where tenant_cd = 'qualified' and dataset_nm in ('DM', 'LB')"
            )
        )

    assert qualifiers(f"'{BEFORE}'") == {
        "1": {"ITT": "Y"},
        "2": {"OLD": "g"},
        "A": {"BYSEQ": "a", "BYGROUP": "c"},
        "B": {"BYSPID": "b", "BYGROUP": ["c", "d"]},
        "C": {"OLD": "h"},
        "D": {"POOLED": "f"},
        "E": {},
    }
    assert qualifiers("")["1"] == {"ITT": "N"}


def test_qualified_rows_are_the_datasets_rows(told):
    query = "select * from reporting.{} where tenant_cd in ('records', 'qualified') order by 11"
    rows = told.query(query.format("dataset_row"))
    assert rows
    assert [row[:-1] for row in told.query(query.format("qualified_row"))] == rows


def test_compare_sums_up_and_then_lists(told):
    printed = squeezed(told.cli("compare", "S", "--tenant", "records"))
    assert printed[:3] == [
        f"S from {BEFORE} to now",
        "dataset added removed changed cells in",
        "AE 1 2 2 AESEV (2)",
    ]
    assert "AE changed edited / Rash / 2023-01 AESEV MILD SEVERE" in printed
    assert [line for line in printed if "VS" in line] == [
        "Dropped from VS: VSBLANK, VSPOS",
        "New in VS: ARM, EPOCH",
    ]


def test_compare_exports_every_cell_of_one_dataset(answer):
    rows = answer("compare", "S", "--tenant", "records", "--dataset", "vs")
    assert Counter(row["column_nm"] for row in rows) == {"ARM": 1, "EPOCH": 2, "VSPOS": 2}


def test_compare_only_counts_a_large_kind_unless_asked(told):
    command = ("compare", "S", "--tenant", "quiet", "--dataset", "AE", "--from", "2023-01-01")
    short, whole = squeezed(told.cli(*command)), squeezed(told.cli(*command, "--all"))
    assert short[2] == whole[2] == "AE 21 0 0"
    assert short[3].startswith("21 changes are only counted")
    assert whole[4:] == [f"AE added 1 / Rash / {2000 + n}" for n in range(1, 22)]


@pytest.mark.parametrize(
    ("start", "end", "last_line"),
    [
        (1, 2, "The model is as it was, but the datasets have changes. `{}` shows them."),
        (2, 3, "Records were only renumbered."),
        (3, 4, "biologic_entity changed sex_cd 1 F M 2024-04-01/dm.csv"),
        (1, 4, "The datasets have other changes too. `{}` shows them."),
        (5, 6, "The model is as it was, but the datasets have changes. `{}` shows them."),
        (6, 7, "Nothing changed."),
    ],
)
def test_changes_points_to_compare_when_that_has_more(told, start, end, last_line):
    args = f"S --tenant quiet --from 2024-0{start}-01 --to 2024-0{end}-01"
    printed = squeezed(told.cli("changes", *args.split()))
    assert printed[-1] == last_line.format(f"trialhouse compare {args}")


def test_a_blinded_role_compares_what_it_may_read(retold):
    retold.query("create role comparing_blinded login")
    grant(retold.database, "comparing_blinded", ["records", "quiet"], unblinded=False)
    env = retold.env | {"TRIALHOUSE_DATABASE_URL": retold.url.replace(OWNER, "comparing_blinded")}

    exported = retold.cli("compare", "S", "--tenant", "records", "--format", "json", env=env).stdout
    assert "SECRET" not in exported
    assert {row["dataset_nm"] for row in json.loads(exported)} == {"AE", "DM", "VS"}
    printed = squeezed(retold.cli("compare", "S", "--tenant", "records", env=env))
    assert {"DM 0 0 1 SEX (1)", "New in VS: EPOCH"} <= set(printed)
    unseen = retold.cli("changes", "S", "--tenant", "quiet", "--to", "2024-05-01", env=env)
    assert squeezed(unseen) == ["Nothing that a blinded role may read has changed."]
