"""An erasure takes the person's id out of others' text, and changes nothing else of theirs."""

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st
from test_erasure import dump, write
from tracked import now

from trialhouse.errors import TrialhouseError
from trialhouse.landing.mentions import Mentions, is_distinctive, possible_ids
from trialhouse.operations.erasure import erase, plan_erasure

ID = "ONC-101"


def judged(text, variable="COVAL", name=ID, others=(), study="S"):
    """What becomes of the text, with a ? if it is listed as doubtful."""
    mentions = Mentions([(None, name)])
    for other in others:
        mentions.note_other("S", other)
    verdict = mentions.judge(study, variable, text)
    return verdict.text.replace("[erased]", "#") + "?" * verdict.is_doubtful


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Sister of ONC-101.", "Sister of #."),
        ("ONC-101's kit (ONC-101, ONC-102)", "#'s kit (#, ONC-102)"),
        ("ONC-101R, XONC-101, ONC-1012, ÖONC-101", "ONC-101R, XONC-101, ONC-1012, ÖONC-101"),
        ("ONC-101-2", "ONC-101-2?"),
        ("ONC-101.5 and ONC-101", "ONC-101.5 and #?"),
        ("ONC-101/ONC-102", "ONC-101/ONC-102?"),
    ],
)
def test_a_mention_is_the_whole_id_standing_alone(text, expected):
    assert judged(text) == expected


@pytest.mark.parametrize(
    "variable", ["LBORRES", "SCSTRESC", "Result", "LBREFID", "AEDECOD", "ARMCD"]
)
def test_a_result_a_code_or_an_id_is_listed_and_left(variable):
    assert judged(ID, variable) == f"{ID}?"


@pytest.mark.parametrize(
    ("variable", "expected"),
    [("RANDNO", f"{ID}?"), ("Kit Id", f"{ID}?"), ("EXLOT", f"{ID}?"), ("Patient", "#")],
)
def test_a_cell_that_is_just_the_id_is_a_mention_only_under_a_name_for_people(variable, expected):
    assert judged(ID, variable) == expected


@pytest.mark.parametrize("text", ["Pt.701-1015", "subject:701-1015", "701-1015/701-1016"])
def test_an_id_that_could_be_a_range_is_listed_also_when_it_is_joined(text):
    assert judged(f"Sister of {text}", "result_comment", "701-1015") == f"Sister of {text}?"


def test_an_id_of_another_is_no_mention_and_a_namesake_makes_it_doubtful():
    assert judged("ONC-101 B met ONC-101", others=["ONC-101 B"]) == "ONC-101 B met #"
    assert judged("ONC-101-2", others=["ONC-101-2"]) == "ONC-101-2"
    assert judged("with ONC-101", others=[ID]) == "with ONC-101?"
    assert judged("with ONC-101", others=[ID], study="another") == "with #"


def test_a_file_s_name_has_punctuation_for_spaces():
    assert judged("in/ONC-101/dm_ONC-101.csv", "file_nm") == "in/#/dm_#.csv"
    assert judged("ONC-101-2.csv", "file_nm") == "ONC-101-2.csv?"
    assert judged("2024-01-10/dm.csv", "file_nm", "01-10") == "2024-01-10/dm.csv"


@pytest.mark.parametrize("name", ["01-701-1015", "101-001", "S1:001", "GONE-1'7", "SUBJ 001"])
def test_an_id_that_can_be_nothing_else_is_replaced_and_found_again(name):
    assert judged(f"Twin of {name}, it seems", name=name) == "Twin of #, it seems"
    assert name in possible_ids(f"Twin of {name}, it seems")


_VALUES = st.one_of(
    st.dates().flatmap(
        lambda day: st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m-%d", "%d%b%Y", "%d.%m.%y"]).map(
            day.replace(year=1900 + day.year % 50 * 4 + 4).strftime
        )
    ),
    st.times().map(lambda time: time.strftime("%H:%M:%S")),
    st.floats(allow_nan=False, allow_infinity=False).map(repr),
    st.integers().map("{:,}".format),
    st.tuples(st.integers(0, 9999), st.integers(0, 9999)).map("{0[0]}-{0[1]}".format),
)


@seed(0)
@settings(max_examples=500, database=None)
@given(_VALUES, st.data())
def test_no_part_of_a_date_a_time_a_number_or_a_range_is_ever_replaced(value, data):
    start = data.draw(st.integers(0, len(value) - 1))
    name = value[start : data.draw(st.integers(start + 1, len(value)))]
    assert not is_distinctive(value)
    assert "#" not in judged(f"Taken {value} then", name=name)


DM = "STUDYID,USUBJID,BRTHDTC,RFXSTDTC\n"
LB = "STUDYID,USUBJID,LBTESTCD,LBORRES,LBSTRESN,LBDTC,LBCOM\n"
CO = "STUDYID,DOMAIN,USUBJID,COSEQ,COVAL\n"
SUPPORT = "study_id,resource_id,relationship_type_cd,inactive_comment_txt,mother_id\n"
PEOPLE = ["01-10", "1.015", ID, "ONC-101R", "ONC-101-2", "ONC-101 B", "ONC-102"]
JANUARY = {
    "2024-01-10/dm.csv": DM + "".join(f"S,{each},1960-01-10,2024-01-10\n" for each in PEOPLE),
    "lb.csv": LB + "S,ONC-102,SPGRAV,1.015,1.015,2024-01-10T01:10,rose by 1.015 on 01-10",
    "co.csv": CO
    + "S,CO,ONC-102,1,Sister of ONC-101\n"
    + "S,CO,ONC-101R,1,Kit of ONC-101R or ONC-101-2 or ONC-101 B\n"
    + "S,CO,ONC-101 B,1,ONC-101/ONC-102",
    "ds.csv": "STUDYID,USUBJID,DSTERM,DSDECOD,DSSCAT\nS,ONC-102,Left with ONC-101,OTHER,Placebo",
    "suppdm.csv": "STUDYID,RDOMAIN,USUBJID,QNAM,QVAL\n"
    + "S,DM,ONC-102,RANDNO,ONC-101\nS,DM,ONC-102,PREVSUBJ,ONC-101",
    "study_resource.csv": SUPPORT + "S,VAN,FUNDING,Crashed by ONC-101,ONC-101",
}
FEBRUARY = {
    "co.csv": CO + "S,CO,ONC-102,2,Sister of ONC-101\nS,CO,ONC-101R,1,Met ONC-101 and ONC-101 B",
    "ds.csv": "STUDYID,USUBJID,DSTERM,DSDECOD,EPOCH\nS,ONC-102,Left with ONC-101,OTHER,RUN-IN",
    "study_resource.csv": SUPPORT + "S,VAN,LOAN,Crashed by ONC-101,ONC-101",
}
CELLS = """
select dataset_nm, subject_id, cell.key, cell.value
from {}reporting.dataset_row, jsonb_each_text(value_json) as cell where tenant_cd = 'clinic'
"""


@pytest.fixture(scope="module")
def story(module_warehouse, tmp_path_factory):
    warehouse, seen = module_warehouse, {}

    def send(files, as_of, amount):
        warehouse.land(write(tmp_path_factory.mktemp("sent"), files), tenant="clinic", as_of=as_of)
        pay = write(tmp_path_factory.mktemp("pay"), {"pay.csv": f"subject_id,eur\n{ID},{amount}"})
        declared = {"dataset": "pay", "key": ["subject_id"], "study": "S"}
        warehouse.land(pay / "pay.csv", tenant="clinic", as_of=as_of, **declared)

    send(JANUARY, "2024-01-10", 50)
    warehouse.catch_up()
    warehouse.cli("replay", "--known-at", now().isoformat(), check=True)
    seen["before"] = set(warehouse.query(CELLS.format("")))
    for name in ("01-10", "1.015"):
        seen[name] = plan_erasure(warehouse.database, "clinic", name)
        erase(warehouse.database, seen[name], "Asked")
    seen["said"] = warehouse.cli(
        "erase", ID, "--tenant", "clinic", "--reason", "Asked", "--yes", check=True
    ).stdout
    for prefix in ("", "replay_"):
        seen[f"{prefix}after"] = set(warehouse.query(CELLS.format(prefix)))
    seen["dump"] = dump(warehouse)
    send(FEBRUARY, "2024-02-01", 60)
    warehouse.catch_up()
    seen["later"], seen["later dump"] = set(warehouse.query(CELLS.format(""))), dump(warehouse)
    return seen


@pytest.mark.parametrize("prefix", ["", "replay_"])
def test_only_the_mentions_change(story, prefix):
    others = {row for row in story["before"] if row[1] not in ("01-10", "1.015", ID)}
    assert others ^ story[f"{prefix}after"] == {
        ("CO", "ONC-102", "COVAL", "Sister of ONC-101"),
        ("CO", "ONC-102", "COVAL", "Sister of [erased]"),
        ("DS", "ONC-102", "DSTERM", "Left with ONC-101"),
        ("DS", "ONC-102", "DSTERM", "Left with [erased]"),
        ("PAY", None, "SUBJECT_ID", "ONC-101"),
        ("PAY", None, "SUBJECT_ID", "[erased]"),
        ("SUPPDM", "ONC-102", "QVAL", "[erased]"),  # RANDNO still has the other.
    }
    assert "2024-01-10/dm.csv" in story["dump"]


def test_what_may_be_a_number_or_a_date_is_listed_only_where_it_stands_in_text(story):
    for name in ("01-10", "1.015"):
        assert not story[name].mentions.changed
        assert [each[1:] for each in story[name].mentions.left] == [
            ("LBCOM", "rose by 1.015 on 01-10")
        ]


def test_the_confirmation_shows_each_text(story):
    changing, left = story["said"].split("will change:")[1].split("stay as they are:")
    for text in ("Sister of {}", "Left with {}", "Crashed by {}"):
        assert text.format(ID) in changing and text.format("[erased]") in changing
    assert "mother" in changing
    assert "ONC-101/ONC-102" in left
    assert "Kit of" not in changing + left


@pytest.mark.parametrize("when", ["dump", "later dump"])
def test_a_replaced_mention_is_nowhere_and_does_not_come_back(story, when):
    for text in ("Sister of {}", "with {}", "Crashed by {}", ': "{}"'):
        assert text.format("[erased]") in story[when]
        assert text.format(ID) not in story[when]


def test_a_new_mention_is_replaced_as_it_lands(story, module_warehouse):
    assert ("CO", "ONC-101R", "COVAL", "Met [erased] and ONC-101 B") in story["later"]
    assert ("PAY", None, "SUBJECT_ID", "[erased]") in story["later"]
    assert "tables agree" in module_warehouse.cli("verify", check=True).stdout


def test_a_text_that_landed_after_the_confirmation_stops_the_erasure(
    story, module_warehouse, tmp_path
):
    plan = plan_erasure(module_warehouse.database, "clinic", "ONC-102")
    late = {"ae.csv": "STUDYID,DOMAIN,USUBJID,AETERM\nS,AE,ONC-101R,Bitten by ONC-102"}
    module_warehouse.land(write(tmp_path, late), tenant="clinic", as_of="2024-03-01")
    with pytest.raises(TrialhouseError, match="another subject, id or mention"):
        erase(module_warehouse.database, plan, "Asked")
