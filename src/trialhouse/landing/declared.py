"""Finds the tables that have a declared key in a call's files, and names their columns."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from trialhouse.catalogue.declarations import Declaration, declare, is_reserved
from trialhouse.catalogue.entities import Dataset
from trialhouse.catalogue.names import sql_name, table_name
from trialhouse.catalogue.sources import SDTM, TABLE
from trialhouse.errors import InputRefusedError, TrialhouseError
from trialhouse.landing.options import LoadOptions
from trialhouse.readers.content import Table
from trialhouse.readers.detect import read
from trialhouse.readers.headers import OwnColumns
from trialhouse.readers.inputs import InputFile
from trialhouse.readers.placement import Placement

_STUDY_COLUMNS = ("studyid", "study_id", "study")
_WORKBOOKS = (".xlsx", ".xlsm")


class DeclaredTables:
    """One call's view of a tenant's tables: as remembered, and as the call declares them."""

    def __init__(
        self,
        remembered: Mapping[str, Declaration],
        options: LoadOptions,
        asked: Iterable[Declaration],
    ) -> None:
        self.remembered, self._options = remembered, options
        self.given = _given(options)
        """The one of `--dataset`, which every file of the call is."""
        self.declarations = dict(remembered)
        for each in [*asked, *filter(None, [self.given])]:
            self.declarations[each.name] = _merged(remembered.get(each.name), each, options.rekey)
        self.datasets: dict[str, Dataset] = {}
        """Those that the call has met."""

    def tables_in(self, file: InputFile) -> Iterator[tuple[Table, str | None]]:
        """Each table of a file that holds a declared one, with that one's name if it is it."""
        if not self.declarations:
            return
        stem = table_name(Placement(file).stem)
        whole = self.given.name if self.given else stem if stem in self.declarations else None
        # A file's name may be as bare as `export`, so the last file's counts only with the key.
        usual = [name for name, each in self.declarations.items() if each.file_table == stem]
        likely = whole or (usual[0] if len(usual) == 1 else None)
        sheets = [table.name for table in self._read(file)] if file.suffix in _WORKBOOKS else []
        named = {
            sheet: own
            for sheet in sheets
            if (own := table_name(sheet or "")) in ([whole] if self.given else self.declarations)
        }
        is_found = False
        for table in self._read(file) if likely or named else ():
            name = named.get(table.name)
            if likely and not named and self.fits(likely, table.columns):
                name = likely
            elif whole and not sheets[1:] and not name:
                name = whole
            is_found = is_found or bool(name)
            yield table, name
        if whole and not is_found:
            raise self._no_key(file.name, whole, ())

    def adopt(self, name: str, key: Sequence[str], subject: str | None) -> str:
        """Declare an exported table as it was, unless this tenant has it. Returns its own name."""
        known = (each for each in self.declarations if each.upper() == name.upper())
        if own := next(known, None):
            return own
        declared = _merged(None, declare(name, key, subject), may_change=False)
        self.declarations[declared.name] = declared
        return declared.name

    def bind(
        self,
        name: str,
        place: str,
        columns: Sequence[str],
        file_name: str | None,
        given_study: str | None,
    ) -> tuple[Dataset, list[str]]:
        """The table's dataset, and its columns. A declared one keeps its first spelling."""
        if self._lacks(name, columns):
            raise self._no_key(place, name, columns)
        declared = self.declarations[name]
        subject = _column(declared.subject or SDTM.person_column, columns)
        if declared.subject and not subject:
            problem = f"there is no column {declared.subject}, which names the subjects of {name}."
            raise InputRefusedError(place, f"{problem} Add it, or correct the header.")
        if subject and not declared.subject:
            declared = replace(declared, subject=subject)
        study = _study_column(declared, place, columns, given_study)
        if name not in self.datasets:
            declared = self._as_spelled(declared, columns, file_name)
            self.datasets[name] = Dataset(
                TABLE.name,
                name,
                (),
                study or SDTM.study_column,
                key=declared.key,
                has_own_table=False,
                subject_column=declared.subject,
            )
            self.declarations[name] = declared
        dataset = self.datasets[name]
        spelled = {_column(each, columns): each for each in (*dataset.key, dataset.subject_column)}
        spelled.setdefault(study, dataset.study_column)
        return dataset, [spelled.get(column) or column for column in columns]

    def fits(self, name: str, columns: Sequence[str]) -> bool:
        return not self._lacks(name, columns)

    def _read(self, file: InputFile) -> Iterator[Table]:
        hints = {name for each in self.declarations.values() for name in each.key_names}
        contents = read(file, encoding=self._options.encoding, known_columns=OwnColumns(hints))
        return (each for each in contents if isinstance(each, Table))

    def _lacks(self, name: str, columns: Sequence[str]) -> list[str]:
        return [each for each in self.declarations[name].key if not _column(each, columns)]

    def _no_key(self, place: str, name: str, columns: Sequence[str]) -> InputRefusedError:
        return InputRefusedError(
            place,
            f"there is no column {' or '.join(self._lacks(name, columns))}, which {name} needs as "
            "its key. Add it, or correct the header or the key.",
        )

    def _as_spelled(
        self, declared: Declaration, columns: Sequence[str], file_name: str | None
    ) -> Declaration:
        """The key is put in order, so that the order in which it was given changes no Sk."""
        earlier = self.remembered.get(declared.name) or Declaration(declared.name)
        known = [*earlier.key, *filter(None, [earlier.subject])]

        def spelled(name: str) -> str:
            return _column(name, known) or _column(name, columns) or name

        came_in = replace(declared, file_name=file_name).file_table if self.given else None
        is_new_name = came_in and came_in != earlier.file_table and not is_reserved(came_in)
        return replace(
            declared,
            key=tuple(sorted(map(spelled, declared.key), key=sql_name)),
            subject=declared.subject and spelled(declared.subject),
            file_name=file_name if is_new_name else earlier.file_name,
        )


def _study_column(
    declared: Declaration, place: str, names: Sequence[str], given_study: str | None
) -> str | None:
    if not declared.study_column:
        # In a REDCap export, `study_id` is the subject's number.
        own = [declared.subject, *(() if declared.key[1:] else declared.key)]
        others = {_column(each, names) for each in own}
        found = (_column(each, names) for each in _STUDY_COLUMNS)
        return next((each for each in found if each and each not in others), None)
    column = _column(declared.study_column, names)
    if not column and not given_study:
        problem = f"there is no column {declared.study_column}, which names the study."
        raise InputRefusedError(place, f"{problem} Add it, or give --study.")
    return column


def _column(name: str | None, columns: Sequence[str]) -> str | None:
    """`Kit No`, `KIT NO` and `kit_no` all name one column."""
    if name is None or name.lower() in columns:
        return name and name.lower()
    return next(
        (each for each in columns if sql_name(each.upper()) == sql_name(name.upper())), None
    )


def _given(options: LoadOptions) -> Declaration | None:
    if options.dataset is None:
        if options.key or options.subject or options.study_column:
            raise TrialhouseError("--key, --subject and --study-column go with --dataset NAME.")
        return None
    if options.mapping:
        raise TrialhouseError(
            "--dataset and --mapping do not go together. Declare the table in mapping.yml."
        )
    return declare(options.dataset, options.key, options.subject, options.study_column)


def _merged(earlier: Declaration | None, asked: Declaration, may_change: bool) -> Declaration:
    if earlier is None:
        if not asked.key:
            raise TrialhouseError(
                f"The table {asked.name} has no key yet. Name the columns that tell its rows "
                "apart, with --key or with `key:` in mapping.yml."
            )
        return asked
    subjects = {sql_name(each.subject) for each in (earlier, asked) if each.subject}
    if asked.key and asked.key_names != earlier.key_names and not may_change:
        problem = f"has the key {', '.join(earlier.key)}, and not {', '.join(asked.key)}"
    elif len(subjects) > 1 and not may_change:
        problem = f"has its subjects in {earlier.subject}, and not in {asked.subject}"
    else:
        return Declaration(
            asked.name,
            asked.key or earlier.key,
            asked.subject or earlier.subject,
            asked.study_column or earlier.study_column,
            earlier.file_name,
        )
    raise TrialhouseError(
        f"The table {asked.name} {problem}. To change that for its whole history, load it once "
        "with --rekey. If this is another table, give it another name."
    )
