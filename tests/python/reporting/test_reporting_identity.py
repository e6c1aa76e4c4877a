"""Where ids are found to be the same, and how the answers and the findings follow."""

import pytest

from trialhouse.operations.access import grant

NAMES = ["2020-001104-41", "CHICTR2000039", "M-1", "NCT00000001", "NCT00000002", "ONC-7"]


def test_a_person_is_one_from_the_statement_on_in_that_tenant_only_and_kin_never(lines):
    query = "select biologic_entity_id, person_id from reporting.person({}) where tenant_cd = '{}'"
    alone = ["B B", "a a", "c c", "twin twin"]
    assert lines(query.format("", "again")) == ["B B", "a B", "c B", "twin twin"]
    assert lines(query.format("'2024-01-31'", "again")) == alone
    assert lines(query.format("", "apart")) == alone
    assert lines(query.format("'2023-12-31'", "again")) == []


def test_any_srel_gives_a_known_kind_of_kinship_with_its_history(lines):
    assert lines("""
        select key_txt, attribute_json ->> 'relationship_txt', to_char(valid_to_ts, 'MM')
        from reporting.history
        where tenant_cd = 'again' and entity_nm = 'biologic_entity_biologic_entity'
            and source_cd = 'sdtm'
    """) == [
        "B / twin / TWIN_OF TWIN -",
        "B / twin / TWIN_OF TWIN, DIZYGOTIC 03",
        "a / B / RELATED_TO MOTHER, IN-LAW 03",
        "a / twin / MOTHER_OF biological mother 03",
        "twin / B / RELATED_TO Same as 03",
        "twin / a / RELATED_TO - 03",
    ]


def test_ts_the_registry_and_usdm_find_each_other_through_any_number(lines):
    query = (
        "select study_id, main_study_id from reporting.study_identity({}) where tenant_cd = 'names'"
    )
    assert lines(query.format("")) == [f"{name} {NAMES[0]}" for name in NAMES]
    assert lines(query.format("'2024-01-31'")) == ["M-1 M-1", "ONC-7 ONC-7"]


def test_a_placeholder_joins_nothing(lines):
    query = "select * from reporting.study_identity where tenant_cd = 'unregistered'"
    assert lines(query) == ["unregistered S S", "unregistered T T"]


@pytest.mark.parametrize(
    ("text", "is_of_registry", "numbers"),
    [
        ("https://clinicaltrials.gov/study/NCT01234567", True, ["NCT01234567"]),
        ("NCT04736173, EudraCT 2020-003562-39", True, ["2020-003562-39", "NCT04736173"]),
        ("2022-503071-28-00", False, ["2022-503071-28-00"]),
        ("ISRCTN 83971151", False, ["ISRCTN83971151"]),
        ("U1111-1178-1020; CTRI/2020/04/024775", True, ["CTRI/2020/04/024775", "U1111-1178-1020"]),
        ("U1111-0000-0000", True, []),
        ("IND119006", False, []),
    ],
)
def test_registry_numbers_are_found_in_any_spelling(told, text, is_of_registry, numbers):
    found = told.query("select staging.registry_numbers(%s, %s)", [text, is_of_registry])
    assert sorted(number for (number,) in found) == numbers


def test_co_enrolment_spans_a_persons_ids_and_counts_each_subject_once(lines):
    assert lines("""
        select person_id, subject_id, other_biologic_entity_id, other_study_id, overlap_ind
        from reporting.co_enrolment where tenant_cd in ('again', 'apart') and study_id = 'S'
    """) == ["B B c T 1", "B a c T 0"]


def test_two_names_of_one_study_are_no_co_enrolment(lines):
    query = "select study_id from reporting.co_enrolment({}) where tenant_cd = 'names'"
    assert lines(query.format("'2024-01-31'")) == ["M-1", "ONC-7"]
    assert lines(query.format("")) == []


def test_a_portfolio_has_the_whole_study_once_and_a_grant_ends_the_presumption(lines):
    query = """
        select study_id, main_study_id, role_txt, status_cd from reporting.portfolio({})
        where tenant_cd = 'names' and party_nm = 'Sponsor Ltd'
    """
    assert lines(query.format("'2024-01-31'")) == ["ONC-7 ONC-7 FUNDING, SPONSOR -"]
    assert lines(query.format("")) == [f"NCT00000001 {NAMES[0]} SPONSOR RECRUITING"]
    assert lines("""
        select study_id, to_char(valid_to_ts, 'MM') from reporting.sponsorship
        where tenant_cd = 'names' and presumed_ind = 1
    """) == ["ONC-7 02"]


def test_history_shows_the_whole_under_any_id_and_the_past_as_it_was(answer):
    def things(rows, entity):
        return {row["key_txt"] for row in rows if row["entity_nm"] == entity}

    whole = answer("history", "c", "--tenant", "again")
    assert whole == answer("history", "a", "--tenant", "again")
    assert things(whole, "biologic_entity") == things(whole, "study_subject") == {"a", "B", "c"}
    assert things(whole, "study_subject_milestone") == {"a / SCREEN FAILURE"}
    assert "c / a / SAME_AS" in things(whole, "biologic_entity_biologic_entity")
    before = answer("history", "c", "--tenant", "again", "--as-of", "2024-01-31")
    assert things(before, "biologic_entity") == {"c"}
    study = answer("history", "CHICTR2000039", "--tenant", "names")
    assert things(study, "study") == {"M-1", "NCT00000001", "ONC-7"}


def test_enrolment_answers_for_the_id_that_has_the_subjects(told):
    result = told.cli("enrolment", "NCT00000001", "--tenant", "names", check=True)
    assert result.stdout.startswith("M-1: 1 subject")
    assert "also has subjects under ONC-7" in result.stderr


def test_findings_point_at_what_to_decide_and_go_once_it_is(lines):
    assert lines("""
        select tenant_cd, kind_cd, study_id, key_txt, value_txt from reporting.finding
        where tenant_cd in ('again', 'apart', 'names', 'unregistered') and open_ind = 1
    """) == [
        "again PERSON_CONFLICT S B B (1950-07) / a (1950) / c (1951)",
        "again PERSON_CONFLICT S B B (F) / a (F) / c (M)",
        "again PERSON_CONFLICT T B B (1950-07) / a (1950) / c (1951)",
        "again PERSON_CONFLICT T B B (F) / a (F) / c (M)",
        "apart SAME_PROTOCOL_NUMBER S P-1 S / T",
        "apart SAME_PROTOCOL_NUMBER T P-1 S / T",
        "apart SAME_SUBJECT_NUMBER S site 10, number 1 a / e1",
        "apart TWO_PEOPLE S B B / a",
    ]


def test_a_blinded_role_gets_its_own_tenants_groups_and_findings(retold):
    retold.query("create role identity_blinded login")
    grant(retold.database, "identity_blinded", ["again"], unblinded=False)
    with retold.connect("identity_blinded") as connection:
        for name in (
            "person('2024-06-01')",
            "study_identity('2024-06-01')",
            "co_enrolment",
            "finding",
        ):
            told = "cast(to_jsonb(answer) - '{file_nm,row_num}'::text[] as text)"
            rows = f"select {told} from reporting.{name} as answer"
            own = retold.query(f"{rows} where tenant_cd = 'again'")
            assert set(connection.execute(rows)) == set(own) != set()


def test_a_filter_on_the_tenant_keeps_other_tenants_statements_out(told):
    query = "explain (analyze, format json) select * from reporting.{} where tenant_cd = 'apart'"

    def calls(node):
        own = node["Actual Loops"] * (node.get("Function Name") == "_graph_parts")
        return own + sum(map(calls, node.get("Plans", ())))

    with told.connect() as connection:
        connection.execute("set jit = off")
        for name in ("person", "study_identity", "co_enrolment", "sponsorship", "portfolio"):
            [([explained],)] = connection.execute(query.format(name))
            assert calls(explained["Plan"]) == 0, name
        [([explained],)] = connection.execute(query.format("person").replace("apart", "again"))
        assert calls(explained["Plan"]) == 1
