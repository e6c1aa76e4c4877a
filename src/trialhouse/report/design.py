"""A study's schedule, arranged for reading."""

from collections import defaultdict
from dataclasses import dataclass, field

from trialhouse.answers.reader import Row


@dataclass
class Activity:
    row: Row
    parts: list["Activity"] = field(default_factory=list)

    @property
    def name(self) -> str:
        return str(self.row["activity_nm"] or self.row["activity_id"])

    @property
    def duration(self) -> str | None:
        """Its own, or that of the element that defines it."""
        defining = [p for p in self.parts if p.row["relationship_type_cd"] == "DEFINITION"]
        return next(filter(None, (a.row["duration_txt"] for a in [self, *defining])), None)

    def outline(self) -> list[Row]:
        """Its rows in reading order, less what ties them to one arm."""
        own = {k: v for k, v in self.row.items() if k not in ("arm_cd", "arm_nm", "order_seq")}
        return [own, *(row for part in self.parts for row in part.outline())]


@dataclass
class Design:
    paths: list[Activity]
    """Each arm's way through the epochs, where the source gives one."""
    schedules: list[tuple[list[str], Activity]]
    """Every other tree once, with the arms that follow it; none if all do."""


DEEPEST_LEVEL = 12


def arrange(schedule: list[Row]) -> Design:
    trees: dict[str | None, list[Activity]] = defaultdict(list)
    ancestors: list[Activity] = []
    for row in schedule:
        if row["depth_qty"] > DEEPEST_LEVEL:
            continue
        activity = Activity(row)
        del ancestors[row["depth_qty"] :]
        (ancestors[-1].parts if ancestors else trees[row["arm_cd"]]).append(activity)
        ancestors.append(activity)

    paths = []
    shared: dict[str, tuple[list[str], Activity]] = {}
    for arm, roots in trees.items():
        for root in roots:
            if root.row["type_cd"] == "ARM_PATH":
                paths.append(root)
            else:
                arms, _ = shared.setdefault(str(root.outline()), ([], root))
                arms.append(root.row["arm_nm"] or arm or "")
    return Design(
        paths, [(arms if len(arms) < len(trees) else [], root) for arms, root in shared.values()]
    )
