"""What became of one scenario."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from campaign import RUNS, Campaign

from oracle import at
from oracle.tables import Record


@dataclass(frozen=True)
class Story:
    campaign: Campaign
    tenant: str

    def rows(self, table: str, after: int = RUNS, **where: object) -> list[Record]:
        """The warehouse's rows, oldest first. See oracle.tables for how keys are shown."""
        rows = self.campaign.after[after].actual[self.tenant][table]
        chosen = [row for row in rows if where.items() <= row.items()]
        return sorted(chosen, key=lambda row: row.get("valid_from_ts", datetime.min))

    def history(self, table: str, *columns: str, after: int = RUNS, **where: object) -> str:
        """Rows as `A[1,2) B[2,)`. `run2` is the time of the second run's snapshot."""
        return " ".join(
            "/".join(self._text(row[column]) for column in columns)
            + f"[{self._text(row['valid_from_ts'])},{self._text(row['valid_to_ts'] or '')})"
            for row in self.rows(table, after, **where)
        )

    def person(self, *columns: str, after: int = RUNS) -> str:
        """The history of P1: their race, unless other columns are named."""
        table, columns = "atomic.biologic_entity_detail", columns or ("race_cd",)
        return self.history(table, *columns, after=after, biologic_entity_sk=("P1",))

    def findings(self, *columns: str, after: int = RUNS) -> list[tuple]:
        """The kind of each finding, and any other columns."""
        found = self.campaign.after[after].findings[self.tenant]
        return sorted((tuple(row[c] for c in ("kind_cd", *columns)) for row in found), key=str)

    def written_by(self, run: int) -> set[str]:
        """The tables in which a row of this tenant was written since the run before."""
        before, after = (self.campaign.after[n].stamps.items() for n in (run - 1, run))
        return {table for (tenant, table), _ in before ^ after if tenant == self.tenant}

    def _text(self, value: object) -> str:
        if isinstance(value, tuple):
            return ":".join(map(self._text, value))
        if not isinstance(value, datetime):
            return "NULL" if value is None else str(value)
        for run, outcome in self.campaign.after.items():
            if value == outcome.snapshot.time:
                return f"run{run}"
        return f"{(value - at(0)) / timedelta(days=1):g}"
