"""A workbook's parts, changed where openpyxl fails on what Excel accepts."""

import io
import re
import zipfile
from typing import IO, Any, Literal, cast

from openpyxl.xml.constants import ARC_STYLE
from openpyxl.xml.functions import fromstring, localname, tostring

STRICT_NAMESPACE = re.compile(
    rb"""(=\s*["'])http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/"""
)
USUAL_NAMESPACE = rb"\1http://schemas.openxmlformats.org/\2/2006/"
START_BYTES = 2**20
"""A sheet names its namespaces in its first tag. The parts that name them throughout are small."""


class PlainArchive(zipfile.ZipFile):
    """Has no styles but number formats, and the usual namespaces for those of Strict Open XML."""

    def open(
        self,
        name: str | zipfile.ZipInfo,
        mode: Literal["r", "w"] = "r",
        pwd: bytes | None = None,
        *,
        force_zip64: bool = False,
    ) -> IO[bytes]:
        rest = super().open(name, mode, pwd)
        start = STRICT_NAMESPACE.sub(USUAL_NAMESPACE, rest.read(START_BYTES))
        return io.BufferedReader(_Joined(start, rest))

    def read(self, name: str | zipfile.ZipInfo, pwd: bytes | None = None) -> bytes:
        content = super().read(name, pwd)
        if name != ARC_STYLE:
            return content
        styles = fromstring(content)
        styles[:] = [part for part in styles if localname(part) in ("numFmts", "cellXfs")]
        for style in styles.iterfind("{*}cellXfs/*"):
            del style[:]
        return cast(bytes, tostring(styles))  # Its stub says str.


class _Joined(io.RawIOBase):
    def __init__(self, start: bytes, rest: IO[bytes]) -> None:
        self._start, self._rest = io.BytesIO(start), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        block = self._start.read(len(buffer)) or self._rest.read(len(buffer))
        buffer[: len(block)] = block
        return len(block)

    def close(self) -> None:
        self._rest.close()
        super().close()
