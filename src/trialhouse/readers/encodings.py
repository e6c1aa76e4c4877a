"""Bytes to text: UTF-8, else Windows-1252, unless a byte order mark or the user says otherwise."""

import codecs
from collections.abc import Iterable

from trialhouse.errors import TrialhouseError

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
STRAY_BYTES_AS_WINDOWS = "trialhouse.windows-1252"


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    stray = error.object[error.start : error.end]
    return stray.decode("cp1252", "replace"), error.end


codecs.register_error(STRAY_BYTES_AS_WINDOWS, _as_windows)


def check_encoding(encoding: str) -> None:
    try:
        b"test".decode(encoding, "replace")
    except (LookupError, ValueError) as error:
        raise TrialhouseError(
            f"--encoding {encoding} is not a known text encoding. "
            "Examples: utf-8, cp1252, latin-1, shift_jis."
        ) from error


def evident_encoding(head: bytes) -> str | None:
    """The encoding that a byte order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:200:2], head[1:200:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.8 * len(high) and low.count(0) == 0:
            return encoding
    return None


def guess_encoding(blocks: Iterable[bytes]) -> tuple[str, str]:
    """The codec and error handler for text that does not say what it is.

    Windows-1252 is valid UTF-8 here and there by chance, and a UTF-8 file may have had a
    Windows line pasted in. So the majority of the non-ASCII characters decides.
    """
    decoder = codecs.getincrementaldecoder("utf-8")("replace")
    valid = invalid = 0
    for block in blocks:
        text = decoder.decode(block)
        if not text.isascii():
            stray = text.count("\ufffd") - block.count("\ufffd".encode())
            invalid += stray
            valid += len(text) - len(text.encode("ascii", "ignore")) - stray
    return ("cp1252", "replace") if invalid > valid else ("utf-8", STRAY_BYTES_AS_WINDOWS)


def decode_value(raw: bytes, encoding: str | None) -> str:
    """One value of a binary format."""
    if encoding is not None:
        return raw.decode(encoding, "replace")
    try:
        return raw.decode()
    except UnicodeDecodeError as error:
        # SAS cuts text to a length in bytes, which can split the last UTF-8 character.
        if error.reason == "unexpected end of data" and not raw[: error.start].isascii():
            return raw.decode("utf-8", "replace")
        return raw.decode("cp1252", "replace")
