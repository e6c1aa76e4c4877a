"""`dbt run` takes in the live tables, and no tenant's keys can stop another's runs."""

import hashlib
import itertools
import re

import pytest
from guest_checks import land, site_names, unchanged

from trialhouse.errors import TrialhouseError

EDITS = """
update live.study_site set site_nm = 'Newer', changed_at = null;
insert into live.study_site (tenant, study_id, site_id, site_nm, changed_at) values
    ('acme', 'S', '3', 'Dated', '2024-05-01T12:00+02:00'), ('beta', 'S', '4', null, null),
    ('acme', 'S', '5', 'Twice', null), ('acme', 'S', '5', 'Twice too', null)
"""
# Each time that is a snapshot's own becomes the number of that snapshot.
SNAPSHOT_ROWS = """
with times as (
    select dbt_valid_from as ts, rank() over (order by dbt_valid_from)::text as num
    from snapshots.study_site_snapshot group by 1
)
select
    to_jsonb(held) || jsonb_build_object(
        'dbt_valid_from', (select num from times where ts = dbt_valid_from),
        'dbt_valid_to', (select num from times where ts = dbt_valid_to),
        'dbt_updated_at', (select num from times where ts = dbt_updated_at),
        'changed_ts', coalesce((select num from times where ts = changed_ts), changed_ts::text),
        'dbt_scd_id', dbt_scd_id = md5(live_key || '|' || dbt_valid_from)
    )
from snapshots.study_site_snapshot as held order by site_id, dbt_valid_from
"""
LINKS = "study_id,parent_activity_id,child_activity_id,relationship_type_cd,join_cd\nS,A,B,COMP,"
LIVE_LINK = """
insert into live.activity_activity
    (tenant, study_id, parent_activity_id, child_activity_id, relationship_type_cd, join_cd)
values (%s, 'S', 'A', 'B', 'COMP', %s)
"""


def colliding_tenants():
    """Two names with one key, by the rule of docs/history.md."""
    seen = {}
    for name in (f"t{number}" for number in itertools.count()):
        key = int.from_bytes(hashlib.sha256(f"tenant|{name}".encode()).digest()[:8]) % 2**31
        if seen.setdefault(key, name) != name:
            return seen[key], name


def test_a_plain_run_takes_in_a_live_edit(production):
    assert site_names(production)["2"] == "Old > New"


def test_run_and_snapshot_write_the_same_rows(host, cluster, production_original):
    written = []
    for command in ("snapshot -s study_site_snapshot", "run -s stg_live__study_site"):
        copy = cluster.create(production_original)
        for edit in (EDITS, "delete from live.study_site where site_id = '3'"):
            copy.query(edit)
            host.dbt(copy, command)
        written.append([row for (row,) in copy.query(SNAPSHOT_ROWS)])
        cluster.drop(copy)
    assert written[0] == written[1]
    shown = ["site_id", "site_nm", "changed_ts", "deleted_ind", "dbt_valid_to"]
    assert [tuple(row[name] for name in shown) for row in written[1]] == [
        ("2", "Old", "1", 0, "2"),
        ("2", "New", "2", 0, "3"),
        ("2", "Newer", "3", 0, None),
        ("3", "Dated", "2024-05-01 10:00:00", 0, "4"),
        ("3", None, "4", 1, None),
        ("4", None, "3", 0, None),
    ]


def test_status_tells_of_a_live_edit_until_a_run_has_looked(host, production):
    def status():
        said = production.cli("status", "--tenant", "acme", check=True).stdout
        return *re.search(r"live\.study_site +(\S+ \S+) +(\w+)", said).groups(), said

    def now():
        return str(production.query("select now() at time zone 'UTC'")[0][0])[:19]

    production.query("update live.study_site set site_nm = 'Newer'")
    with unchanged(production, ["snapshots"]):
        host.dbt(production, "run -s source:feed.study_site+2")
    first_look, since, said = status()
    assert (since, "Nothing is waiting" in said) == ("changed", False)

    before = now()
    host.dbt(production, "run -s stg_live__study_site")
    look, since, _ = status()
    assert first_look < before <= look <= now()
    assert since == "unchanged"


def test_a_colliding_code_or_tenant_holds_up_nobody_else(host, production, tmp_path):
    land(production, tmp_path, "activity_activity.csv", f"{LINKS}J76762\n", tenant="first")
    with pytest.raises(TrialhouseError, match=r"row 2: join_cd is 'J79103', which hashes") as error:
        land(production, tmp_path, "activity_activity.csv", f"{LINKS}J79103\n", tenant="second")
    assert "J76762" not in str(error.value)

    production.query(LIVE_LINK, ["second", "J79103"])
    production.query(LIVE_LINK, ["third", "J76762"])
    winner, loser = sorted(colliding_tenants())
    for tenant in (winner, loser):
        production.query(LIVE_LINK, [tenant, "W"])
    host.dbt(production, "run")

    assert production.query(
        "select tenant_cd, cd from atomic.activity_activity "
        "inner join atomic.tenant using (tenant_sk) "
        "inner join atomic.code on code_sk = join_code_sk order by 1"
    ) == [("first", "J76762"), (winner, "W"), ("third", "J76762")]
    assert production.query(
        "select tenant_cd, column_nm, key_txt from audit.finding "
        "inner join atomic.tenant using (tenant_sk) where kind_cd = 'KEY_COLLISION' order by 1"
    ) == [("default", "tenant", None), ("second", "join_cd", "S / A / B / COMP")]


def test_of_two_colliding_codes_in_one_live_table_one_is_taken(host, production):
    production.query(LIVE_LINK, ["first", "J76762"])
    production.query(LIVE_LINK, ["second", "J79103"])
    host.dbt(production, "run -s stg_live__activity_activity+2 code")
    assert production.query("select cd from atomic.code where cd ~ '^J7'") == [("J76762",)]
    problems = "select kind_cd, column_nm from ledger.live_problem"
    assert production.query(problems) == [("KEY_COLLISION", "join_cd")]


def test_a_view_in_live_that_vanishes_is_missed_and_not_replaced(host, production):
    view = "create view live.study_site as select *, 1 as rank from sites"
    production.query(
        f"create table sites as select * from live.study_site; drop table live.study_site; {view}"
    )
    run, test = "run -s stg_live__study_site tenant", "test -s inputs_are_whole"
    assert "live.study_site has columns that are not read: rank" in host.dbt(production, run)

    production.query("drop view live.study_site")
    assert "live.study_site cannot be read: it is missing" in host.dbt(production, run)
    assert production.query("select to_regclass('live.study_site')") == [(None,)]
    host.refusal(production, test)

    production.query(f"{view} where false")
    assert "live.study_site has shrunk: 1 of 1 keys" in host.dbt(production, run)
    assert (
        production.query(
            "select from atomic.study_site_detail where valid_to_ts > now() - interval '1 day'"
        )
        == []
    )

    production.query(f"update sites set site_nm = 'Back'; drop view live.study_site; {view}")
    host.dbt(production, run)
    host.dbt(production, test)
    assert site_names(production)["2"] == "Old > New > Back"
