"""Keys, recomputed by the recipe in docs/history.md, and what happens when two collide."""

import hashlib
from datetime import datetime, timedelta
from itertools import count

import pytest
from notation import file, given

from oracle import Delivery, apply_event, at
from oracle.comparer import fetch
from oracle.entities import THINGS
from trialhouse.errors import TrialhouseError


def leading_64_bits(data: bytes) -> int:
    return int.from_bytes(hashlib.sha256(data).digest()[:8], signed=True)


def short_key(*parts: str) -> int:
    return leading_64_bits("|".join(parts).encode()) & 0x7FFFFFFF


def thing_key(tenant_sk: int, thing: str, parts: list[str | None]) -> int:
    sized = ["" if part is None else f"{len(part.encode())}:{part}" for part in parts]
    return leading_64_bits("|".join([str(tenant_sk), thing, *sized]).encode())


def version_key(sk: int, valid_from: datetime) -> int:
    microseconds = (valid_from - datetime(2000, 1, 1)) // timedelta(microseconds=1)
    return leading_64_bits(sk.to_bytes(8, signed=True) + microseconds.to_bytes(8, signed=True))


def rows_of(campaign, table):
    with campaign.warehouse.connect() as connection:
        rows = fetch(connection, table)
    assert rows, table
    return rows


def test_tenant_and_code_keys_follow_the_recipe(campaign):
    for row in rows_of(campaign, "atomic.tenant"):
        assert row["tenant_sk"] == short_key("tenant", row["tenant_cd"])
    for row in rows_of(campaign, "atomic.code"):
        assert row["code_sk"] == short_key("code", row["domain_cd"], row["cd"])


@given([file("trial_resource", 1, *({"resource_id": id_} for id_ in ["é|2:", "a\\101", "😀'"]))])
def test_sks_and_dks_follow_the_recipe(campaign):
    for thing in THINGS:
        sk, dk = f"{thing.thing}_sk", f"{thing.thing}_dk"
        for row in rows_of(campaign, f"atomic.{thing.thing}"):
            assert row[sk] == thing_key(row["tenant_sk"], thing.thing, [row[c] for c in thing.key])
        for row in rows_of(campaign, thing.dimensional_table) if thing.dimensional_table else []:
            assert row[dk] == version_key(row[sk], row["valid_from_ts"])


@given([file("arm", 1, {"study_id": "01-", "arm_cd": "7"}, {"study_id": "01", "arm_cd": "-7"})])
def test_parts_that_join_to_the_same_text_are_two_keys(story):
    assert {row["arm_sk"] for row in story.rows("atomic.arm_detail")} == {
        ("01-", "7"),
        ("01", "-7"),
    }


def colliding_tenants() -> tuple[str, str]:
    seen: dict[int, str] = {}
    for name in (f"tenant {n}" for n in count()):
        if (first := seen.setdefault(short_key("tenant", name), name)) != name:
            return first, name


def resource(tenant: str, *ids: str, day: int = 1) -> Delivery:
    return Delivery(tenant, "trial_resource", at(day), [{"resource_id": id_} for id_ in ids])


@pytest.mark.parametrize(("resource_id", "day"), [("R2", 2), ("R2", 1), ("R1", 1)])
def test_a_tenant_whose_key_is_taken_is_refused_with_both_names(
    warehouse, tmp_path, resource_id, day
):
    """Also where the file would contradict or repeat one of the other tenant's."""
    first, second = colliding_tenants()
    apply_event(warehouse, resource(first, "R1"), tmp_path)
    with pytest.raises(TrialhouseError) as refusal:
        apply_event(warehouse, resource(second, resource_id, day=day), tmp_path)
    assert first in str(refusal.value)
    assert second in str(refusal.value)
    assert warehouse.query("select resource_id from landing.feed_trial_resource") == [("R1",)]


_ARMS = [{"study_id": "S1", "arm_cd": "left"}, {"study_id": "S2", "arm_cd": "right"}]
_LINK = {"parent_activity_id": "whole", "child_activity_id": "part"}
_LINK |= {"study_id": "S1", "relationship_type_cd": "COMPOSITION"}


@pytest.mark.parametrize(
    ("thing", "parameters", "delivery", "keys"),
    [
        ("trial_resource", "resource_id text", resource("acme", "g-one", "g-two"), "g-one g-two"),
        ("arm", "study_id text, arm_cd text", Delivery("acme", "arm", at(1), _ARMS), "left right"),
        (
            "activity",
            "study_id text, activity_id text",
            Delivery("acme", "activity_activity", at(1), [_LINK]),
            "whole part",
        ),
    ],
    ids=["within one stream", "across two streams", "where only a link names the second"],
)
def test_two_things_with_one_sk_stop_the_run_with_both_natural_keys(
    warehouse, tmp_path, thing, parameters, delivery, keys
):
    warehouse.query(
        f"create or replace function staging.{thing}_key(tenant_sk integer, {parameters})"
        " returns bigint language sql immutable as 'select 1'"
    )
    apply_event(warehouse, delivery, tmp_path)

    with pytest.raises(TrialhouseError, match="Key collision") as stop:
        warehouse.catch_up()

    assert all(key in str(stop.value) for key in keys.split())
    for table in ("trial_resource", "arm", "arm_detail", "activity"):
        assert warehouse.query(f"select * from atomic.{table}") == []
