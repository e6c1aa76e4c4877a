"""Errors for an unknown name, with the known names that are most like it."""

from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher

from trialhouse.errors import TrialhouseError

DEFAULT_TENANT = "default"
_SHOWN = 5
_LEAST_LIKENESS = 0.6

_SMALL, _SOUGHT = 'lower(id collate "C")', 'lower(%(id)s collate "C")'


def near_matches(wanted: str, known: Iterable[str]) -> list[str]:
    """The names that contain `wanted` or differ little from it, whatever their case; best first."""
    folded = wanted.casefold()
    scored = sorted(
        (-(folded in name.casefold()) - _likeness(folded, name.casefold()), name)
        for name in set(known)
    )
    return [name for score, name in scored if -score >= _LEAST_LIKENESS][:_SHOWN]


def candidates_among(ids: str) -> str:
    """SQL for the few values of a query's column `id` that may be near `%(id)s`.

    A slip leaves an id's start or end intact, so it sorts beside the right one in one direction.
    """
    neighbours = [
        f"(select id from ({ids}) as ids where {turn}({_SMALL}) {side}"
        f" {turn}({_SOUGHT}) order by {turn}({_SMALL}) {order} limit 200)"
        for turn in ("", "reverse")
        for side, order in ((">=", "asc"), ("<", "desc"))
    ]
    holders = f"(select id from ({ids}) as ids where strpos({_SMALL}, {_SOUGHT}) > 0 limit 200)"
    return " union ".join([*neighbours, holders])


def _likeness(one: str, other: str) -> float:
    """Of two names that are equally like, the one with the same letters in another order wins."""
    matcher = SequenceMatcher(None, one, other)
    return matcher.ratio() + matcher.quick_ratio() / 100


def unknown(problem: str, wanted: str, known: Sequence[str]) -> TrialhouseError:
    if near := near_matches(wanted, known):
        return TrialhouseError(f"{problem} Did you mean: {', '.join(near)}?")
    if 0 < len(known) <= 2 * _SHOWN:
        return TrialhouseError(f"{problem} Known: {', '.join(sorted(known))}.")
    return TrialhouseError(f"{problem} `trialhouse status` shows what has been loaded.")


def check_tenant(tenant: str, known: Sequence[str]) -> None:
    """An empty warehouse has empty answers for the default tenant."""
    if tenant not in known and (known or tenant != DEFAULT_TENANT):
        raise unknown(f"There is no tenant {tenant!r}; choose one with --tenant.", tenant, known)
