"""Errors that the command prints without a traceback."""


class TrialhouseError(Exception):
    """Something the user can put right. The message names the cause and the remedy."""


class InputRefusedError(TrialhouseError):
    """Input that cannot be loaded as it is."""

    def __init__(self, file_name: str, problem: str, *, row: int | None = None) -> None:
        place = file_name if row is None else f"{file_name}, row {row}"
        super().__init__(f"{place}: {problem}")


class ShrinkingError(InputRefusedError):
    """A full delivery that would end most of its stream."""


class NothingToReadError(TrialhouseError):
    """Input of which everything was skipped. `skipped` has each file or table, and why."""

    def __init__(self, message: str, skipped: list[tuple[str, str]]) -> None:
        super().__init__(message)
        self.skipped = skipped
