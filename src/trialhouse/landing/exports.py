"""Knows the files that `trialhouse export` wrote, and loads each as its manifest says."""

from collections.abc import Sequence
from dataclasses import replace

from trialhouse.errors import InputRefusedError
from trialhouse.landing.deliveries import LoadSummary, Part
from trialhouse.landing.options import LoadOptions
from trialhouse.readers.inputs import InputFile
from trialhouse.readers.manifest import MANIFEST, Entry, read_manifest


class Exports:
    """The exports among one call's files."""

    def __init__(self, summary: LoadSummary) -> None:
        self._summary = summary
        self._in_folder: dict[str, list[Entry]] = {}
        self._taken: dict[Part, Entry] = {}

    def entry_of(self, file: InputFile) -> Entry | None:
        """What the manifest beside a file says of it, if the file is as it was written."""
        folder, slash, name = file.name.rpartition("/")
        if file.folder not in self._in_folder:
            self._in_folder[file.folder] = []
            if stream := file.open_beside(MANIFEST):
                with stream:
                    self._in_folder[file.folder] = read_manifest(folder + slash + MANIFEST, stream)
        entries = sorted(self._in_folder[file.folder], key=lambda each: each.file_name != name)
        if not entries:
            return None
        sha256 = file.sha256()
        entry = next((each for each in entries if each.sha256 == sha256), None)
        if not entry and entries[0].file_name == name:
            self._summary.warnings.append(
                f"{file.name} has changed since it was exported, so it is read like any other "
                f"file, and {MANIFEST} does not give its study or its time."
            )
        return entry

    def options_for(self, entry: Entry, given: LoadOptions) -> LoadOptions:
        """The manifest stands in for the options that the user left out."""
        return replace(
            given,
            as_of=given.as_of or entry.as_of,
            study=given.study or entry.study,
            local_ids=given.local_ids or entry.has_local_ids,
        )

    def note(self, part: Part, entry: Entry, given: LoadOptions) -> None:
        self._taken[part] = entry
        if given.as_of is None:
            # Each dataset keeps its own delivery's time, and shares none with its neighbours.
            part.folder, part.time_origin = part.file_name, f"from {MANIFEST}"
        if entry.withheld:
            self._summary.warnings.append(
                f"{part.place}: a blinded role exported it, so it lacks "
                f"{', '.join(entry.withheld)}."
            )
        else:
            part.exported_from = entry.delivery_sha256

    def options_of_call(self, parts: Sequence[Part], given: LoadOptions) -> LoadOptions:
        """`--local-ids` holds for a whole call, also where it comes from a manifest."""
        local = [part for part, entry in self._taken.items() if entry.has_local_ids]
        if given.local_ids or not local:
            return given
        studies = {self._taken[part].study for part in local}
        if any(part not in self._taken or self._taken[part].study not in studies for part in parts):
            raise InputRefusedError(
                local[0].place,
                "its study was loaded with --local-ids. Load this export by itself, or give that "
                "option for all of the input.",
            )
        return replace(given, local_ids=True)
