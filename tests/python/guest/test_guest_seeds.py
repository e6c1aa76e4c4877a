"""`trialhouse_seeds` adds a host's rows to our seeds, replaces ours and takes them out."""

import pytest
from custom_project import datasets_read_while_blinded
from guest_checks import land

from trialhouse.catalogue.domains import record_identity
from trialhouse.errors import TrialhouseError


def test_a_code_is_added_replaced_and_taken_out(customised):
    query = "select cd, descr from atomic.code where domain_cd = 'relationship_type'"
    codes = dict(customised.query(query))
    assert (codes["CANDIDATE"], codes["PARTICIPANT"]) == ("May take part", "Is enrolled")
    assert "SAME_AS" in codes
    assert "POOL_MEMBER" not in codes
    bridge = "dimensional.biologic_entity_study_subject_bridge"
    shown = customised.query(f"select distinct relationship_type_code_descr from {bridge}")
    assert shown == [("Is enrolled",)]
    claimed = "select cd from ledger.code_claim where cd in ('CANDIDATE', 'Z') order by 1"
    assert customised.query(claimed) == [("CANDIDATE",), ("Z",)]


def test_a_column_that_the_host_lacks_keeps_our_value(customised, tmp_path):
    feed = "study_id,subject_id,type_cd,age_qty\nS,S-001,POOL,old\n"
    land(customised, tmp_path, "study_subject.csv", feed, day=2)
    customised.catch_up()
    found = "select kind_descr, remedy_txt from audit.finding where kind_cd = 'BAD_VALUE'"
    assert customised.query(found) == [
        ("A value could not be read, and counts as missing", "Ring Ann.")
    ]
    # The host ranks feeds below SDTM.
    kinds = "select distinct type_cd from atomic.study_subject_detail"
    assert ("POOL",) not in customised.query(kinds)


def test_keys_are_compared_as_the_models_compare_them(customised):
    terms = "select meaning_cd from staging.stg_seed__status_term where term_txt ilike 'randomiz*'"
    assert customised.query(terms) == [("NONE",)]


def test_the_loader_and_the_models_know_the_hosts_dataset_key(customised, tmp_path):
    land(customised, tmp_path, "xp.csv", "STUDYID,DOMAIN,USUBJID,XPTERM,XPSPID\nS,XP,S-001,A,1\n")
    assert record_identity("xp", ["usubjid", "xpterm"])[0] == ["usubjid", "xpspid"]
    customised.catch_up()
    key = "select key_nums from staging.stg_dataset__layout where dataset_nm = 'XP'"
    assert customised.query(key) == [([3, 5],)]


def test_an_edit_to_the_hosts_seed_reaches_the_roles(custom_host, customised):
    assert datasets_read_while_blinded(customised) == {"VS"}
    with custom_host.having("seeds/my_blinding.csv", "kind_cd,name_txt,removed\nDATASET,VS,true\n"):
        custom_host.dbt(customised, "seed -s my_blinding")
    customised.catch_up()
    assert datasets_read_while_blinded(customised) == {"LB"}


@pytest.mark.parametrize(
    ("table", "rows", "cause"),
    [
        ("my_blinding", "'DATASET' kind_cd, 'LBB' name_txt, true removed", "removes nothing"),
        ("my_blinding", "'DATASET' kind_cd, 'LB' name_txt, true remove", "column that is none of"),
        ("my_blinding", "'DATASET' kind_cd, 'LB' name_txt, 'x' removed", "true, false or nothing"),
        ("my_blinding", "'LB' name_txt, true removed", "has no kind_cd"),
        ("my_blinding", "'DATASET' kind_cd, unnest('{LB,lb}'::text[]) name_txt", "the same key"),
        ("my_types", "7 cd", "cd that dbt did not read as text"),
        ("my_sources", "'feed' cd, 'last' precedence", "precedence that is no integer"),
        ("my_sources", "'feed' cd, true removed", "removes a code that the models write"),
    ],
)
def test_a_slip_in_a_hosts_seed_stops_the_run(customised, table, rows, cause):
    name = f"analytics.shop_{table}"
    customised.query(f"drop table {name}; create table {name} as select {rows}")
    with pytest.raises(TrialhouseError, match=f"In the seed {table}, the row .*{cause}"):
        customised.catch_up()
    assert datasets_read_while_blinded(customised) == {"VS"}


def test_a_unit_test_gives_the_seed_that_its_model_reads(custom_host, customised):
    said = custom_host.dbt(customised, "test -s milestone_meaning,test_type:unit")
    assert "PASS a_disposition_ends" in said.replace("milestone_meaning::", "")


def test_a_sandbox_has_its_own_merged_seed(custom_host, customised):
    with custom_host.having("seeds/my_types.csv", "cd,descr\nTRIED,Only here\n"):
        custom_host.dbt(customised, "build -s +stg_seed__relationship_type", target="dev")
    tried = "select from {}staging.stg_seed__relationship_type where cd = 'TRIED'"
    assert (customised.query(tried.format("ann_")), customised.query(tried.format(""))) == (
        [()],
        [],
    )
    assert customised.query("select from ledger.code_claim where cd = 'TRIED'") == []


def test_a_seed_that_is_not_ours_is_refused(host, template):
    said = host.refusal(template, "parse", variables={"trialhouse_seeds": {"blinding": "mine"}})
    assert "`blinding` is none of checkpoint, dataset_key," in said
