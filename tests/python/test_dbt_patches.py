"""Each patch of dbt saves its work, and changes no result."""

import jinja2
import pytest
from dbt_common.clients import agate_helper
from dbt_common.events import base_types
from dbt_common.events.event_manager import EventManager
from dbt_common.events.types import Note

from trialhouse.dbt import patches

TARGETS = [
    (agate_helper, "build_type_tester"),
    (EventManager, "fire_event"),
    (jinja2.Environment, "compile"),
]


@pytest.fixture(autouse=True)
def _stock_dbt_afterwards(monkeypatch):
    for owner, name in TARGETS:
        monkeypatch.setattr(owner, name, getattr(owner, name))


def test_templates_are_compiled_afresh_if_the_cache_cannot_be_made(tmp_path):
    (tmp_path / "file").touch()
    patches.cache_templates(tmp_path / "file" / "templates")
    assert jinja2.Environment().from_string("{{ 1 + 1 }}").render() == "2"


def test_only_debug_events_are_dropped():
    patches.drop_debug_events()
    manager, fired = EventManager(), []
    manager.add_callback(lambda event: fired.append(event.info.msg))
    manager.fire_event(Note(msg="dropped"), base_types.EventLevel.DEBUG)
    manager.fire_event(Note(msg="kept"))
    assert fired == ["kept"]


def test_a_type_tester_is_reused_only_for_the_same_arguments():
    patches.reuse_type_testers()
    build = agate_helper.build_type_tester
    assert build(["a"], string_null_values=[]) is build({"a"}, string_null_values=())
    assert len({id(build(["a"])), id(build(["b"])), id(build(["a"], ()))}) == 3


def test_the_template_cache_tells_templates_apart_and_survives_damage(tmp_path):
    patches.cache_templates(tmp_path)

    def render_both():
        return [jinja2.Environment().from_string(t).render(n=3) for t in ("{{ n }}", "{{ -n }}")]

    assert render_both() == render_both() == ["3", "-3"]
    first, second = tmp_path.iterdir()
    first.write_bytes(first.read_bytes()[:50])
    second.write_bytes(b"")
    assert render_both() == ["3", "-3"]
