"""Each patch of dbt is made where it fits, and leaves stock dbt in place where it does not."""

import sys
from functools import partial

import jinja2
import pytest
from dbt_common.clients import agate_helper
from dbt_common.events import base_types
from dbt_common.events.event_manager import EventManager
from dbt_common.events.types import Note

from trialhouse.dbt import patches

TARGETS = {
    "reuse_type_testers": (agate_helper, "build_type_tester"),
    "drop_debug_events": (EventManager, "fire_event"),
    "cache_templates": (jinja2.Environment, "compile"),
}


@pytest.fixture(autouse=True)
def _stock_dbt_afterwards(monkeypatch):
    for owner, name in TARGETS.values():
        monkeypatch.setattr(owner, name, getattr(owner, name))


@pytest.fixture(params=TARGETS)
def patch(request, tmp_path):
    """A call that makes the patch, and the owner and name of the function that it replaces."""
    make = getattr(patches, request.param)
    takes_folder = make is patches.cache_templates
    return partial(make, tmp_path) if takes_folder else make, *TARGETS[request.param]


def test_it_fits_the_installed_dbt(patch):
    make, owner, name = patch
    stock = getattr(owner, name)
    assert make()
    assert getattr(owner, name) is not stock


def test_a_function_that_is_gone_is_not_put_back(patch, monkeypatch):
    make, owner, name = patch
    monkeypatch.delattr(owner, name)
    assert not make()
    assert not hasattr(owner, name)


@pytest.mark.parametrize("other", [lambda self, renamed: None, None])
def test_another_signature_is_left_alone(patch, monkeypatch, other):
    make, owner, name = patch
    monkeypatch.setattr(owner, name, other)
    assert not make()
    assert getattr(owner, name) is other


def test_a_module_that_is_gone_is_passed_over(monkeypatch):
    monkeypatch.setitem(sys.modules, "dbt_common", None)
    assert not patches.reuse_type_testers()


def test_events_without_a_level_tag_are_all_fired(monkeypatch):
    stock = EventManager.fire_event
    monkeypatch.delattr(base_types.BaseEvent, "level_tag")
    assert not patches.drop_debug_events()
    assert EventManager.fire_event is stock


def test_templates_are_compiled_afresh_if_the_cache_cannot_be_made(tmp_path):
    (tmp_path / "file").touch()
    assert not patches.cache_templates(tmp_path / "file" / "templates")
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
