"""The part of the benchmark in which a host's models are the input."""

import json
import shutil
from pathlib import Path

from contenders import BIN, HERE, Contender, StockDbt, Trialhouse, run
from subject_parts import dm_file, must_agree, routine
from timing import ROUNDS, day, in_turns, load_into_each, report

_ENTITIES = {
    "stg_person": "biologic_entity",
    "stg_subject": "study_subject",
    "stg_link": "biologic_entity_study_subject",
}
_LOG = """
    create table if not exists raw.dm_log (like raw.dm, changed_at timestamp, lsn bigserial);
    create index if not exists dm_log_lsn on raw.dm_log (lsn);
    insert into raw.dm_log select *, '{}' from raw.dm where {}
"""


class Inputs(Contender):
    """Plain dbt in a host project, whose inputs are all of one kind."""

    bridge = Trialhouse.bridge

    def __init__(self, kind: str) -> None:
        super().__init__(f"host_{kind}")
        self.project, self.kind, self.is_built = self.database.home / f"host_{kind}", kind, False
        shutil.rmtree(self.project, ignore_errors=True)
        shutil.copytree(HERE / "host_dbt", self.project)
        (self.project / "packages.yml").write_text(f'packages: [{{local: "{HERE.parent}"}}]')
        cursor = {"cursor": "lsn"} if kind == "changes" else {}
        entries = [{"model": m, "entity": e, "kind": kind} | cursor for m, e in _ENTITIES.items()]
        self.settings = json.dumps({"kind": kind, "trialhouse_inputs": entries})
        self.dbt("deps")
        self.dbt("parse")

    def dbt(self, *args: str) -> float:
        options: list[str | Path] = ["--profiles-dir", HERE.parent / "profiles"]
        command = [BIN / "dbt", *args, *options, "--vars", self.settings]
        return run(command, self.variables, self.project).seconds

    def transform(self, as_of: str) -> None:
        if self.kind == "changes":
            is_new = "starts_with(race, 'OTHER') and studyid < 'STUDY-00020'"
            self.query(_LOG.format(as_of, is_new if self.is_built else "true"))
        self.dbt(*["run"] if self.is_built else ["build", "--exclude-resource-type", "test"])
        self.is_built = True


def inputs(studies: int) -> None:
    """Subjects in a host's tables, of whom 500 change each night."""
    contenders = {"stock": StockDbt(), "current": Inputs("current"), "changes": Inputs("changes")}
    first = load_into_each(contenders, dm_file(studies), day(0))
    nights = in_turns(ROUNDS, **{name: routine(each) for name, each in contenders.items()})
    must_agree(*contenders.values())
    for kind in ("current", "changes"):
        report(f"First build, `kind: {kind}`", first[kind], stock_dbt=first["stock"])
        report(f"A night, `kind: {kind}`", nights[kind], stock_dbt=nights["stock"])
    for each in contenders.values():
        each.drop()
