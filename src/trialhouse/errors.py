"""Errors that the command prints without a traceback."""


class TrialhouseError(Exception):
    """Something the user can put right. The message names the cause and the remedy."""


class InputRefusedError(TrialhouseError):
    """Input that cannot be loaded as it is."""

    def __init__(self, file_name: str, problem: str, *, row: int | None = None) -> None:
        place = file_name if row is None else f"{file_name}, row {row}"
        super().__init__(f"{place}: {problem}")
