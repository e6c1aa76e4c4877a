"""Limits on input. Each lies well above anything real, and docs/files.md states them."""

MAX_FIELD_CHARACTERS = 1_000_000
MAX_LINE_CHARACTERS = 16_000_000
MAX_COLUMNS = 5_000
MAX_ROWS_ABOVE_HEADER = 50
MAX_JSON_DEPTH = 64
MAX_SEARCHED_BYTES = 16 * 2**20
MAX_DOCUMENT_CHARACTERS = 100_000_000
MAX_DOCUMENT_VALUES = 5_000_000
MAX_MODELLED_CHARACTERS = 10_000_000
"""The models copy and join these parts of a document, and one JSON value holds 256 MB at most."""
MAX_SCHEDULE_OBJECTS = 20_000
MAX_NOTED_CELLS = 1_000
"""Findings for one column's error cells. The warning counts them all."""

BATCH_BYTES = 16 * 2**20
PYTHON_VALUE_BYTES = 64
"""What a short value takes as a Python object."""

MAX_ZIP_MEMBERS = 1_000_000
MAX_ZIP_DEPTH = 3
MAX_EXPANDED_BYTES = 200 * 2**30
MAX_EXPANSION_RATIO = 500
"""Blank-padded SAS files shrink up to about 200 times; deflate cannot pass about 1,030."""
EXPANSION_ALLOWANCE_BYTES = 256 * 2**20
"""Up to this size any ratio is harmless."""


def expansion_limit(compressed_bytes: int) -> int:
    """The most bytes that a compressed file of this size may hold."""
    by_ratio = max(EXPANSION_ALLOWANCE_BYTES, compressed_bytes * MAX_EXPANSION_RATIO)
    return min(by_ratio, MAX_EXPANDED_BYTES)
