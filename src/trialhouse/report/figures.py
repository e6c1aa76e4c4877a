"""The report's charts, as Plotly's JSON figures."""

import html
from collections import Counter, defaultdict
from itertools import accumulate
from typing import Any

from trialhouse.answers.reader import Row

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
_MOST_REASONS = 6
_LONGEST_LABEL = 30
_MARKS = {
    "on time": ("circle", COLOURS["enrolled"]),
    "arrived late": ("diamond", COLOURS["discontinued"]),
    "replaced": ("circle-open", COLOURS["screened"]),
    "withdrawn": ("x", COLOURS["failed"]),
}


def _text(value: object) -> str:
    """Plotly reads tags in its labels, links among them."""
    return html.escape(str(value), quote=False)


def _label(name: str) -> str:
    return _text(name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…")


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


def enrolment_over_time(events: list[Row], planned: int | None) -> Figure:
    """The running count at each stage, carried on to the last day with any event."""
    last_day = str(events[-1]["day"])
    traces: list[Figure] = []
    for stage in ("screened", "enrolled", "completed", "discontinued"):
        days = [str(row["day"]) for row in events if row["stage"] == stage]
        counts = list(accumulate(row["subject_qty"] for row in events if row["stage"] == stage))
        if days:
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
                "x": [str(events[0]["day"]), last_day],
                "y": [planned, planned],
                "mode": "lines",
                "line": {"dash": "dot", "width": 1.5, "color": COLOURS["enrolled"]},
            }
        )
    return _figure(
        traces,
        340,
        hovermode="x unified",
        showlegend=True,
        xaxis=_axis(type="date", hoverformat="%Y-%m-%d"),
        yaxis=_axis(rangemode="tozero"),
    )


def disposition_flow(disposition: list[Row]) -> Figure:
    """From screening, through each arm, to each outcome. Rare reasons share one."""
    reasons: Counter[str] = Counter()
    for row in disposition:
        if row["status_cd"] == "DISCONTINUED":
            reasons[row["reason_cd"] or "No reason given"] += row["subject_qty"]
    named = dict(reasons.most_common(_MOST_REASONS + (len(reasons) == _MOST_REASONS + 1)))

    # A node is its stage, its name and, since two arms may share a name, the arm's code.
    start = ("screened", "Screened", None)
    flows: Counter[tuple[Any, Any]] = Counter()
    for row in disposition:
        stage, reason = row["status_cd"].lower(), row["reason_cd"] or "No reason given"
        name = {
            "screening": "In screening",
            "failed": "Failed screening",
            "discontinued": reason if reason in named else "Other reasons",
        }.get(stage, stage)
        end = (stage, name.capitalize(), None)
        if stage in ("screening", "failed"):
            flows[start, end] += row["subject_qty"]
        else:
            arm = ("enrolled", row["arm_nm"] or row["arm_cd"] or "Enrolled", row["arm_cd"])
            flows.update({(start, arm): row["subject_qty"], (arm, end): row["subject_qty"]})

    sizes = Counter({start: sum(row["subject_qty"] for row in disposition)})
    for (_, target), count in flows.items():
        sizes[target] += count
    nodes = list(sizes)
    trace = {
        "type": "sankey",
        "arrangement": "fixed",
        "valueformat": ",d",
        "textfont": {"size": 12, "color": "#0f172a", "shadow": "none"},
        "node": {
            "label": [f"{_label(node[1])} <b>{sizes[node]:,}</b>" for node in nodes],
            "color": [COLOURS[node[0]] for node in nodes],
            "align": "left",
            "pad": 16,
            "thickness": 12,
            "line": {"width": 0},
            "hoverinfo": "none",
        },
        "link": {
            "source": [nodes.index(source) for source, _ in flows],
            "target": [nodes.index(target) for _, target in flows],
            "value": list(flows.values()),
            "color": [COLOURS[target[0]] + "38" for _, target in flows],
        },
    }
    arm_qty = sum(node[0] == "enrolled" for node in nodes)
    return _figure([trace], max(340, 36 * (arm_qty + 2)))


def timeline(deliveries: list[Row], versions: list[Row]) -> Figure:
    """Each stream's deliveries by source time, above the number of versions that began then."""
    marked = defaultdict(list)
    for row, mark in zip(deliveries, delivery_marks(deliveries), strict=True):
        marked[mark].append(row)
    traces: list[Figure] = [
        {
            "name": mark.capitalize(),
            "x": [str(row["as_of_ts"]) for row in rows],
            "y": [_stream(row) for row in rows],
            "text": [f"{_text(row['file_nm'])}<br>{row['row_qty']:,} rows" for row in rows],
            "hoverinfo": "x+text",
            "mode": "markers",
            "marker": {"symbol": _MARKS[mark][0], "color": _MARKS[mark][1], "size": 10},
        }
        for mark, rows in marked.items()
    ]
    counts = [row["version_qty"] for row in versions]
    traces.append(
        {
            "name": "New versions",
            "x": [str(row["day"]) for row in versions],
            "y": counts,
            "yaxis": "y2",
            "text": [f"{count:,}" for count in counts],
            "textposition": "top center",
            "hoverinfo": "x+y",
            "mode": "markers+text" if len(counts) <= 12 else "markers",
            "marker": {"symbol": "square", "color": COLOURS["screened"], "size": 7},
            "error_y": {
                "symmetric": False,
                "array": [0] * len(counts),
                "arrayminus": counts,
                "width": 0,
                "thickness": 7,
                "color": COLOURS["screened"],
            },
            "cliponaxis": False,
        }
    )
    streams = sorted({_stream(row) for row in deliveries}, reverse=True)
    height = 200 + 24 * len(streams)
    split = 110 / (height - 60)
    return _figure(
        traces,
        height,
        showlegend=True,
        xaxis=_axis(type="date", anchor="y2", hoverformat="%Y-%m-%d"),
        yaxis=_axis(type="category", categoryarray=streams, domain=[split + 0.04, 1]),
        yaxis2=_axis(domain=[0, split], range=[0, 1.35 * max(counts, default=1)], nticks=3),
    )


def _stream(delivery: Row) -> str:
    source, dataset = delivery["source_cd"], delivery["dataset_nm"]
    return _text({"sdtm": dataset.upper(), "feed": dataset}.get(source, source))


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
        marks.append("arrived late" if is_late else "on time")
    return marks
