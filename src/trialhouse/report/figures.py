"""The report's charts, as Plotly's JSON figures."""

import html
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import accumulate
from typing import Any, NamedTuple

from trialhouse.answers.reader import Row
from trialhouse.answers.totals import grand_total, totals
from trialhouse.catalogue.sources import SOURCES, TABLE, source_named
from trialhouse.report import words

Figure = dict[str, Any]

# Told apart by readers with any common colour blindness. report.css has the same.
COLOURS = {
    "screened": "#64748b",
    "screening": "#a8b3c2",
    "failed": "#cc79a7",
    "enrolled": "#0072b2",
    "ongoing": "#56b4e9",
    "completed": "#009e73",
    "discontinued": "#d55e00",
}
_GRID = "#e8ecf1"
_OUTCOMES = ("completed", "ongoing", "discontinued")
# The arms stand left of the middle, which leaves room for two labels on a phone.
_COLUMN_X = (0.001, 0.3, 0.999)
_NODE_GAP = 26
_MARKS = {
    "in order": ("circle", COLOURS["enrolled"], 9),
    "arrived late": ("diamond", COLOURS["discontinued"], 10),
    # These lie around the delivery that took their place.
    "replaced": ("circle-open", COLOURS["screened"], 16),
    "withdrawn": ("x-thin-open", "#b0306e", 13),
}


class _Node(NamedTuple):
    column: int
    stage: str
    name: str
    size: int
    arm_cd: str | None = None  # Two arms may share a name.


def _text(value: object) -> str:
    """Plotly reads tags in its labels, links among them."""
    return html.escape(str(value), quote=False)


def _label(node: _Node) -> str:
    name = "<br>".join(map(_text, textwrap.wrap(node.name, 16, max_lines=2, placeholder="…")))
    return f"{name}{' ' if node.column == 1 else '<br>'}<b>{node.size:,}</b>"


def _figure(traces: list[Figure], height: int, **layout: object) -> Figure:
    return {
        "data": traces,
        "layout": {
            "height": height,
            "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#1e293b"},
            "margin": {"l": 4, "r": 8, "t": 8, "b": 8},
            "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
            "dragmode": False,
            **layout,
        },
    }


def _axis(**settings: object) -> Figure:
    return {"gridcolor": _GRID, "zerolinecolor": _GRID, "automargin": True, **settings}


def _day_axis(days: list[date], **settings: object) -> Figure:
    """With room at both ends, and never so short that it would count hours."""
    first, last = min(days).toordinal(), max(days).toordinal()
    room = max((last - first) // 25, 4)
    ends = max(first - room, 1), min(last + room, date.max.toordinal())
    shown = [str(date.fromordinal(end)) for end in ends]
    return _axis(type="date", range=shown, hoverformat="%Y-%m-%d", **settings)


def enrolment_over_time(events: list[Row], planned: int | None, *, has_screening: bool) -> Figure:
    """The running count at each stage, carried on to the last day with any event."""
    last_day = str(events[-1]["reached_dt"])
    traces: list[Figure] = []
    for stage in ("screened", "enrolled", "completed", "discontinued"):
        own = [row for row in events if row["stage_cd"] == stage.upper()]
        days = [str(row["reached_dt"]) for row in own]
        counts = list(accumulate(row["subject_qty"] for row in own))
        if days and (has_screening or stage != "screened"):
            traces.append(
                {
                    "name": stage.capitalize(),
                    "x": [days[0], *days, last_day],
                    "y": [0, *counts, counts[-1]],
                    "mode": "lines",
                    "line": {"shape": "hv", "width": 2.5, "color": COLOURS[stage]},
                }
            )
    if planned:
        traces.append(
            {
                "name": "Planned",
                "x": [str(events[0]["reached_dt"]), last_day],
                "y": [planned, planned],
                "mode": "lines",
                "line": {"dash": "dot", "width": 1.5, "color": COLOURS["enrolled"]},
            }
        )
    return _figure(
        traces,
        360,
        hovermode="x unified",
        showlegend=True,
        xaxis=_day_axis([row["reached_dt"] for row in events]),
        yaxis=_axis(rangemode="tozero"),
    )


def disposition_flow(enrolment: list[Row], names: dict[str, str]) -> Figure:
    """From all subjects, through each arm, to each outcome. `names` has each stage's."""
    total = grand_total(enrolment)
    start = _Node(0, "screened", names["screened"], total["screened"])
    outcomes = [_Node(2, stage, stage.capitalize(), total[stage]) for stage in _OUTCOMES]
    flows = []
    for (code, name), sums in totals(enrolment, "arm_cd", "arm_nm").items():
        arm = _Node(1, "enrolled", name or code or "Enrolled", sums["enrolled"], code)
        flows += [(start, arm, arm.size), *((arm, end, sums[end.stage]) for end in outcomes)]
    for stage in ("screening", "failed"):
        flows.append((start, _Node(1, stage, names[stage], total[stage]), total[stage]))
    flows = [flow for flow in flows if flow[2]]

    middle = [target for source, target, _ in flows if source is start]
    columns = [[start], middle, [outcome for outcome in outcomes if outcome.size]]
    nodes = [node for column in columns for node in column]
    height = max(300, (_NODE_GAP + 16) * len(middle))
    # Plotly scales the nodes so that the fullest column just fits.
    scale = min(
        (height - _NODE_GAP * (len(column) - 1)) / sum(node.size for node in column)
        for column in columns
        if column
    )
    trace = {
        "type": "sankey",
        "arrangement": "fixed",
        "valueformat": ",d",
        "textfont": {"size": 12, "color": "#0f172a", "shadow": "none"},
        "node": {
            "label": [_label(node) for node in nodes],
            "color": [COLOURS[node.stage] for node in nodes],
            "x": [_COLUMN_X[node.column] for node in nodes],
            "y": [y / height for column in columns for y in _centres(column, scale, height)],
            "align": "left",
            "pad": _NODE_GAP,
            "thickness": 12,
            "line": {"width": 0},
            "hoverinfo": "none",
        },
        "link": {
            "source": [nodes.index(source) for source, _, _ in flows],
            "target": [nodes.index(target) for _, target, _ in flows],
            "value": [count for _, _, count in flows],
            "color": [COLOURS[target.stage] + "38" for _, target, _ in flows],
        },
    }
    return _figure([trace], height + 28, margin={"l": 8, "r": 8, "t": 14, "b": 14})


def _centres(column: list[_Node], scale: float, height: int) -> Iterator[float]:
    """Where a column's nodes lie when they are stacked around the middle, in pixels."""
    top = (height - sum(node.size * scale + _NODE_GAP for node in column) + _NODE_GAP) / 2
    for node in column:
        yield top + node.size * scale / 2
        top += node.size * scale + _NODE_GAP


def timeline(deliveries: list[Row]) -> Figure:
    """Each stream's deliveries by source time."""
    marked = defaultdict(list)
    for row, mark in zip(deliveries, delivery_marks(deliveries), strict=True):
        marked[mark].append(row)
    traces: list[Figure] = [
        {
            "name": mark.capitalize(),
            "x": [str(row["as_of_ts"].date()) for row in rows],
            "y": [_stream(row) for row in rows],
            "text": list(map(_file_and_rows, rows)),
            "hoverinfo": "x+text",
            "mode": "markers",
            "marker": {
                "symbol": _MARKS[mark][0],
                "color": _MARKS[mark][1],
                "size": _MARKS[mark][2],
            },
        }
        for mark, rows in marked.items()
    ]
    streams = sorted({_stream(row) for row in deliveries}, reverse=True)
    return _figure(
        traces,
        80 + 20 * len(streams),
        showlegend=list(marked) != ["in order"],
        xaxis=_day_axis([row["as_of_ts"].date() for row in deliveries]),
        yaxis=_axis(
            type="category", categoryarray=streams, dtick=1, range=[-0.7, len(streams) - 0.3]
        ),
    )


def _file_and_rows(delivery: Row) -> str:
    """A blinded role knows neither."""
    name = delivery["file_nm"]
    return f"{_text(name)}<br>{delivery['row_qty']:,} rows" if name else ""


def _stream(delivery: Row) -> str:
    source, dataset = delivery["source_cd"], delivery["dataset_nm"]
    is_known = source in (*SOURCES, TABLE.name)
    label = source_named(source).label(dataset) if is_known else source
    return _text(words.stream(label))


def delivery_marks(deliveries: list[Row]) -> list[str]:
    """A delivery is late if an earlier load had brought a newer one of its stream."""
    earlier: dict[str, list[Row]] = defaultdict(list)
    marks = []
    for row in deliveries:
        if row["status_cd"] != "in force":
            marks.append(row["status_cd"])
            continue
        is_late = any(
            other["as_of_ts"] > row["as_of_ts"] and other["loaded_ts"] < row["loaded_ts"]
            for other in earlier[_stream(row)]
        )
        earlier[_stream(row)].append(row)
        marks.append("arrived late" if is_late else "in order")
    return marks
