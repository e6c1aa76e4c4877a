"""Work that dbt does for every query, and that no run needs. Only for the process that runs dbt."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from dbt_common.clients import agate_helper
from dbt_common.events.base_types import EventLevel
from dbt_common.events.event_manager import EventManager


def reuse_type_testers() -> None:
    """dbt builds agate's date parsers anew for each result that it fetches."""
    build = cache(agate_helper.build_type_tester)

    def build_once(text_columns: Iterable[str], string_null_values: Any = ("null", "")) -> Any:
        return build(frozenset(text_columns), string_null_values and tuple(string_null_values))

    agate_helper.build_type_tester = build_once


def drop_debug_events() -> None:
    """dbt formats each debug event, whole queries included, before it sees that none is logged."""
    fire = EventManager.fire_event

    def fire_unless_debug(manager: Any, e: Any, level: Any = None, *args: Any, **kw: Any) -> None:
        if (level or e.level_tag()) != EventLevel.DEBUG:
            fire(manager, e, level, *args, **kw)

    EventManager.fire_event = fire_unless_debug  # type: ignore[method-assign, assignment]
