"""What a role can see, as PostgreSQL enforces it."""

import itertools
from contextlib import suppress

import psycopg
import pytest
from psycopg import sql
from tracked import RECORDS

from oracle.datasets import cells_of
from trialhouse.errors import TrialhouseError
from trialhouse.operations.access import grant, revoke
from warehouse import OWNER, Warehouse

PUBLIC = "('atomic', 'dimensional', 'audit', 'reporting')"
ARMS = "select distinct arm_cd from dimensional.study_subject_dimension order by 1"
_numbers = itertools.count()


@pytest.fixture
def house(tracked) -> Warehouse:
    return tracked.warehouse


@pytest.fixture
def role(house) -> str:
    return new_role(house)


def new_role(house: Warehouse, *groups: str) -> str:
    name = f"""Reader "{next(_numbers)}"; 100% o'k"""
    house.query(sql.SQL("create role {} login").format(sql.Identifier(name)))
    for group in groups:
        by_hand(house, "grant {} to {}", group, name)
    return name


def by_hand(house: Warehouse, statement: str, *roles: str) -> None:
    house.query(sql.SQL(statement).format(*map(sql.Identifier, roles)))


def read(house: Warehouse, role: str, query: str) -> list | None:
    """The first column of what the role gets, or None if it is denied."""
    with house.connect(role) as connection:
        try:
            return [row[0] for row in connection.execute(query)]
        except psycopg.errors.InsufficientPrivilege:
            return None


def tenants(house: Warehouse, role: str) -> list | None:
    return read(house, role, "select tenant_cd from atomic.tenant order by 1")


def test_a_role_sees_its_tenant_s_rows_in_every_table_and_view_and_nothing_private(house, role):
    house.cli("grant", role, "--tenant", "acme", check=True)

    ((key,),) = house.query("select staging.tenant_key('acme')")
    own = {"tenant_sk": f"coalesce(tenant_sk, {key}) = {key}", "tenant_cd": "tenant_cd = 'acme'"}
    columns = house.query(f"""
        select table_schema || '.' || table_name, min(column_name) from information_schema.columns
        where table_schema in {PUBLIC} and column_name in ('tenant_sk', 'tenant_cd') group by 1
    """)
    assert len(columns) > 45
    for table, column in columns:
        count = f"select count(*) from {table}"
        assert read(house, role, f"{count} where ({own[column]}) is not true") == [0], table
        if not table.startswith("reporting."):
            is_safe = "coalesce(to_jsonb(held) ->> 'blinded_ind', '0') = '0'"
            safe = f"{count} as held where {own[column]} and {is_safe}"
            assert [tuple(read(house, role, count))] == house.query(safe), table
    unsecured = f"select tablename from pg_tables where schemaname in {PUBLIC} and not rowsecurity"
    assert house.query(unsecured) == []
    assert set(read(house, role, "select tenant_cd from reporting.enrolment()")) == {"acme"}
    for table in ("landing.sdtm_dm", "live.arm", "snapshots.arm_snapshot", "ledger.tenant"):
        assert read(house, role, f"select 1 from {table}") is None
    assert read(house, role, "select 1 from staging.int_arm_stream") is None
    assert read(house, role, "delete from atomic.tenant returning 1") is None


def test_the_arm_is_hidden_unless_unblinded(house, role):
    house.query("""
        insert into audit.finding (finding_sk, kind_cd, entity_nm, column_nm, value_txt, tenant_sk)
        values (1, 'REPLACED_BYTE', 'dm', 'trt01p', 'DRUG', staging.tenant_key('acme'))
    """)
    found = "select value_txt from audit.finding where finding_sk = 1"
    views = house.query("select viewname from pg_views where schemaname = 'reporting'")

    def views_with_the_arm() -> list[str]:
        query = "select 1 from reporting.{} as answer where cast(answer as text) ~ 'DRUG'"
        return [view for (view,) in views if read(house, role, query.format(view)) != []]

    grant(house.database, role, ["acme"], unblinded=True)
    assert read(house, role, ARMS) == read(house, role, found) == ["DRUG"]
    assert views_with_the_arm()

    grant(house.database, role, ["acme"])
    for table in ("dimensional.study_subject_dimension", "atomic.study_subject_detail"):
        assert read(house, role, f"select age_qty from {table}") == [None, None]
        for column in ("arm_cd", "actual_arm_cd"):
            assert read(house, role, f"select {column} from {table}") is None
    assert read(house, role, found) == views_with_the_arm() == []


def test_a_blinded_role_reads_only_safe_datasets_and_variables_anywhere(house, role):
    columns = house.query(f"""
        select table_schema || '.' || table_name, quote_ident(column_name)
        from information_schema.columns where table_schema in {PUBLIC}
    """)

    def with_secrets() -> set[str]:
        found = set()
        with house.connect(role) as reader:
            for table, column in columns:
                query = f"select 1 from {table} where cast({column} as text) ~* %s"
                with suppress(psycopg.errors.InsufficientPrivilege):
                    found.update(table for _ in reader.execute(query, ["secret|2019-09-19"]))
        return found - {"dimensional.calendar_dimension"}

    def records() -> dict:
        with house.connect(role) as reader:
            return dict(reader.execute("select dataset_nm, value_json from reporting.dataset_row"))

    findings = "select distinct entity_nm from audit.finding where value_txt is not null order by 1"
    keys = {"STUDYID": "S1", "USUBJID": "P1"}
    sent = {name.upper(): dict(cells_of(keys | cells)) for name, cells in RECORDS.items()}

    grant(house.database, role, ["masked"], unblinded=True)
    assert records() == sent
    quoting = ["ae", "ds", "ec", "ex", "pc", "pp", "se", "study_subject_milestone", "xq"]
    assert read(house, role, findings) == quoting
    assert {"dimensional.study_observation_fact", "reporting.finding"} < with_secrets()

    grant(house.database, role, ["masked"])
    assert with_secrets() == set()
    assert read(house, role, findings) == ["ae"]
    assert records() == {
        name: {variable: text for variable, text in sent[name].items() if "secret" not in text}
        for name in ("AE", "DS", "LB", "SV")
    }
    facts = "select dataset_nm from dimensional.study_observation_fact order by 1"
    assert read(house, role, facts) == ["AE", "DS", "LB"]


def test_a_role_sees_the_seeded_codes_and_only_those_others_that_its_tenants_sent(
    house, role, tmp_path
):
    other = new_role(house)
    member = new_role(house, role, other)
    grant(house.database, role, ["acme"])
    grant(house.database, other, ["zenith"], unblinded=True)
    for tenant in ("acme", "zenith", "masked"):
        rows = "".join(f"S1,R,SENT_BY_{each}\n" for each in (tenant, "all"))
        (tmp_path / "study_resource.csv").write_text(
            f"study_id,resource_id,relationship_type_cd\n{rows}"
        )
        house.land(tmp_path, tenant=tenant)
    house.catch_up()

    sent = "select substr(cd, 9) from (select * from atomic.code) as codes where cd ^@ 'SENT_BY_'"
    assert sorted(read(house, role, sent)) == ["acme", "all"]
    assert sorted(read(house, other, sent)) == ["all", "zenith"]
    assert sorted(read(house, member, sent)) == ["acme", "all", "zenith"]
    seeded = "select cd from atomic.code where domain_cd = 'source' order by 1"
    assert [(cd,) for cd in read(house, role, seeded)] == house.query(
        "select cd from staging.source order by 1"
    )


def test_one_role_cannot_be_blinded_for_only_some_of_its_tenants(house, role):
    grant(house.database, role, ["acme"])
    result = house.cli("grant", role, "--tenant", "zenith", "--unblinded")
    assert result.returncode == 1
    assert "is blinded for acme" in result.stderr
    assert tenants(house, role) == ["acme"]


def test_a_member_of_two_roles_sees_both_tenants_but_no_blinded_arm(house, role):
    other = new_role(house)
    member = new_role(house, role, other)
    grant(house.database, role, ["acme"])
    grant(house.database, other, ["zenith"], unblinded=True)
    assert tenants(house, member) == ["acme", "zenith"]
    assert tenants(house, role) == ["acme"]
    assert read(house, member, ARMS) == ["PLACEBO"]


def test_a_tenant_role_s_view_lends_its_reader_nothing_but_that_role_s_tenants(house, role):
    blinded, analyst = new_role(house), new_role(house)
    grant(house.database, role, ["zenith"], unblinded=True)
    grant(house.database, blinded, ["acme"])
    by_hand(house, "create schema own; grant create, usage on schema own to {}", role)
    house.query("grant usage on schema own to public")
    with house.connect(role) as connection:
        connection.execute(f"create view own.arms as {ARMS}; grant select on own.arms to public")
    for reader in (role, blinded, analyst):
        assert read(house, reader, "select * from own.arms") == ["PLACEBO"]


def test_a_grant_leaves_the_other_roles_policies_as_they_are(house, role):
    policies = "select oid, polrelid, length(cast(polqual as text)) from pg_policy"
    grant(house.database, role, ["acme"])
    first = set(house.query(policies))
    house.query("""
        do $$ begin for number in 1..100 loop
            execute format('create role %I', 'crowd ' || number);
            insert into ledger.access values ('crowd ' || number, number, number, 0, now(), 'test');
        end loop; end $$
    """)
    grant(house.database, new_role(house), ["zenith"])
    before = set(house.query(policies))
    grant(house.database, last := new_role(house), ["zenith"])

    added = set(house.query(policies)) - before
    assert first < before < set(house.query(policies))
    assert sorted(row[1] for row in added) == sorted({row[1] for row in first})
    assert sum(row[2] for row in added) < 1.1 * sum(row[2] for row in first)
    assert (tenants(house, role), tenants(house, last)) == (["acme"], ["zenith"])


def test_a_grant_by_hand_serves_an_analyst_and_adds_nothing_to_a_tenant_role(house, role):
    analyst = new_role(house)
    grant(house.database, role, ["acme"])
    house.query("grant usage on schema atomic, dimensional to public")
    house.query("grant select on all tables in schema atomic, dimensional to public")

    assert {"acme", "zenith"} < set(tenants(house, analyst))
    assert tenants(house, role) == ["acme"]
    assert read(house, role, ARMS) == []
    with pytest.raises(TrialhouseError, match="can read what tells the treatment arm in"):
        grant(house.database, analyst, ["acme"])
    revoke(house.database, role)
    assert tenants(house, role) == []


def test_revoke_takes_one_tenant_or_all_and_leaves_the_role_free_to_drop(house, role):
    grant(house.database, role, ["acme", "zenith", "random 0"])
    house.cli("revoke", role, "--tenant", "zenith", check=True)
    assert tenants(house, role) == ["acme", "random 0"]
    with pytest.raises(TrialhouseError, match="only acme, random 0"):
        revoke(house.database, role, ["zenith"])

    revoke(house.database, role)
    assert tenants(house, role) is None
    by_hand(house, "drop role {}", role)
    assert len(house.query("select from ledger.access where revoked_ts > granted_ts")) == 3


def test_a_renamed_role_never_sees_more(house, role):
    grant(house.database, role, ["acme"])
    by_hand(house, "alter role {} rename to renamed_reader", role)
    assert tenants(house, "renamed_reader") == ["acme"]
    grant(house.database, new_role(house), ["zenith"])
    assert tenants(house, "renamed_reader") is None


def test_a_role_that_cannot_be_confined_is_refused(house, role):
    by_hand(house, "grant usage on schema landing to {}", role)
    by_hand(house, "grant select on landing.sdtm_dm to {}", role)
    for name, said in [
        (role, "can read landing.sdtm_dm"),
        (OWNER, "does not bind"),
        ("trialhouse", "does not bind"),
        ("nobody", "There is no role"),
    ]:
        with pytest.raises(TrialhouseError, match=said):
            grant(house.database, name, ["acme"])
    assert house.query("select from ledger.access") == []
