"""One file inside a gzip or zlib stream: Dataset-JSON's DSJC, and the likes of `dm.csv.gz`."""

import io
import zlib
from codecs import BOM_UTF8
from collections.abc import Iterator
from typing import IO, Any

from trialhouse.errors import InputRefusedError
from trialhouse.readers import limits
from trialhouse.readers.inputs import InputFile
from trialhouse.readers.refusals import damaged

SIGNATURES = (b"\x1f\x8b", b"\x78\x01", b"\x78\x9c", b"\x78\xda")
GZIP_OR_ZLIB = zlib.MAX_WBITS | 32
BLOCK = 2**16


def recognises(file: InputFile, head: bytes) -> bool:
    """With other settings zlib's header can be plain text (`x^`, `HK`), and needs more proof."""
    if head.startswith(SIGNATURES):
        return True
    is_deflate = len(head) > 1 and head[0] & 0x8F == 8  # With a window of 8 to 15 bits.
    if not is_deflate or int.from_bytes(head[:2]) % 31:
        return False
    try:
        start = zlib.decompressobj().decompress(head, 100)
    except zlib.error:
        start = b""
    return file.suffix == ".dsjc" or start.removeprefix(BOM_UTF8).lstrip().startswith(b"{")


def expanded(file: InputFile) -> InputFile:
    def open_expanded() -> IO[bytes]:
        return io.BufferedReader(_Expansion(file))

    return InputFile(file.name, file.folder, file.modified_at, file.size, open_expanded)


class _Expansion(io.RawIOBase):
    def __init__(self, file: InputFile) -> None:
        self._stream = file.open()
        self._blocks = _limited(file, _blocks(file.name, self._stream))
        self._pending = b""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        pending = self._pending or next(self._blocks, b"")
        block, self._pending = pending[: len(buffer)], pending[len(buffer) :]
        buffer[: len(block)] = block
        return len(block)

    def close(self) -> None:
        self._stream.close()
        super().close()


def _blocks(file_name: str, stream: IO[bytes]) -> Iterator[bytes]:
    inflater = zlib.decompressobj(GZIP_OR_ZLIB)
    while True:
        if inflater.eof:
            data = inflater.unused_data or stream.read(BLOCK)
            if not data.strip(b"\x00\r\n"):
                return
            inflater = zlib.decompressobj(GZIP_OR_ZLIB)  # gzip files may be joined.
        else:
            data = inflater.unconsumed_tail or stream.read(BLOCK)
        try:
            block = inflater.decompress(data, BLOCK)
        except zlib.error as error:
            raise damaged(file_name, "it cannot be decompressed") from error
        if block:
            yield block
        elif not data and not inflater.eof:
            raise damaged(file_name, "its compressed data ends too soon")


def _limited(file: InputFile, blocks: Iterator[bytes]) -> Iterator[bytes]:
    room = limits.expansion_limit(file.size)
    for block in blocks:
        room -= len(block)
        if room < 0:
            raise InputRefusedError(
                file.name,
                f"it expands past the limit of {limits.MAX_EXPANSION_RATIO} times its size. "
                "If you trust it, decompress it and load the result.",
            )
        yield block
