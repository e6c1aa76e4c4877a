"""Writes small SAS files, from the published XPORT layout and the known SAS7BDAT one."""

import math
import struct
from datetime import datetime

Variable = tuple[str, int | str]
"""A name, and a width for text or a format (maybe empty) for a number."""


def _record(kind: str, numbers: str = "0" * 30) -> bytes:
    return f"HEADER RECORD*******{kind:8}HEADER RECORD!!!!!!!{numbers}".ljust(80).encode()


def _padded(data: bytes) -> bytes:
    return data + b" " * (-len(data) % 80)


def _text(value: str | bytes | None, width: int) -> bytes:
    return (value.encode() if isinstance(value, str) else value or b"").ljust(width)


def _ibm(number: float | bytes | None) -> bytes:
    if number is None or isinstance(number, bytes):
        return (number or b".").ljust(8, b"\0")
    if number == 0:
        return bytes(8)
    power = math.ceil(math.frexp(number)[1] / 4)
    fraction = int(math.ldexp(abs(number), 56 - 4 * power))
    return bytes([(128 if number < 0 else 0) + 64 + power]) + fraction.to_bytes(7, "big")


def xpt_member(name, variables, rows, *, version=5, modified="21AUG20:09:14:27") -> bytes:
    v8 = version == 8
    descriptions, position = b"", 0
    for number, (variable, kind) in enumerate(variables, 1):
        width, form = (kind, "") if isinstance(kind, int) else (8, kind)
        description = struct.pack(">hhhh", 2 if isinstance(kind, int) else 1, 0, width, number)
        description += f"{variable[:8]:8}{'':40}{form:8}".encode() + bytes(20)
        description += struct.pack(">l", position) + (_text(variable, 32) if v8 else b"")
        descriptions += description.ljust(140, b"\0")
        position += width
    data = b"".join(
        _text(value, kind) if isinstance(kind, int) else _ibm(value)
        for row in rows
        for value, (_, kind) in zip(row, variables, strict=True)
    )
    identity = f"SAS     {name:{32 if v8 else 8}}SASDATA 9.4     Linux".ljust(64)
    return b"".join(
        [
            _record("MEMBV8" if v8 else "MEMBER", "000000000000000001600000000140"),
            _record("DSCPTV8" if v8 else "DSCRPTR"),
            f"{identity}01JAN19:00:00:00{modified:80}".encode(),
            _record("NAMSTV8" if v8 else "NAMESTR", f"{len(variables):010}" + "0" * 20),
            _padded(descriptions),
            _record("OBSV8", f"{len(rows):15}") if v8 else _record("OBS"),
            _padded(data),
        ]
    )


def xpt(name, variables, rows, *, version=5, **options) -> bytes:
    library = _record("LIBV8" if version == 8 else "LIBRARY")
    library += b"SAS     SAS     SASLIB  9.4     Linux".ljust(64) + b"01JAN19:00:00:00" * 2
    return _padded(library) + xpt_member(name, variables, rows, version=version, **options)


PAGE = 4096
MAGIC = bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")


def sas7bdat(name, variables, rows, *, deleted=(), encoding=62, modified=None) -> bytes:
    """32-bit and little-endian: a page of metadata, then a page of rows."""
    header = bytearray(1024)
    header[:32], header[37], header[39], header[70] = MAGIC, 1, ord("1"), encoding
    header[84:164] = f"SAS FILE{name:64}DATA    ".encode()
    seconds = ((modified or datetime(2020, 1, 1)) - datetime(1960, 1, 1)).total_seconds()
    struct.pack_into("<ddddIII", header, 164, 0, seconds, 0, 0, 1024, PAGE, 2)
    header[216:224] = b"9.0401M7"
    widths = [kind if isinstance(kind, int) else 8 for _, kind in variables]
    subheaders = _subheaders(variables, widths, len(rows), len(deleted))
    data = b"".join(
        _text(value, kind) if isinstance(kind, int) else _double(value)
        for row in rows
        for value, (_, kind) in zip(row, variables, strict=True)
    )
    marks = sum(1 << (63 - index) for index in deleted).to_bytes(8, "big")
    page = struct.pack("<16xHHH2x", 0x180 if deleted else 0x100, len(rows), 0) + data + marks
    return bytes(header) + _metadata_page(subheaders) + page.ljust(PAGE, b"\0")


def _double(number: float | None) -> bytes:
    return bytes.fromhex("0000000000feffff") if number is None else struct.pack("<d", number)


def _sized(signature: int, body: bytes) -> bytes:
    return struct.pack("<IH6x", signature, len(body) + 8) + body + bytes(8)


def _subheaders(variables, widths, row_count, deleted_count) -> list[bytes]:
    text, names, attributes, formats = b"", b"", b"", []
    for index, (name, kind) in enumerate(variables):
        form = "" if isinstance(kind, int) else kind
        names += struct.pack("<HHH2x", 0, 8 + len(text), len(name))
        text += name.encode()
        formats.append(struct.pack("<I30xHHH12x", 0xFFFFFBFE, 0, 8 + len(text), len(form)))
        text += form.encode()
        is_text = isinstance(kind, int)
        attributes += struct.pack("<II2xBx", sum(widths[:index]), widths[index], 1 + is_text)
    row_size = struct.pack("<I16xIII", 0xF7F7F7F7, sum(widths), row_count, deleted_count)
    return [
        row_size.ljust(480, b"\0"),
        struct.pack("<II4x", 0xF6F6F6F6, len(variables)),
        _sized(0xFFFFFFFD, text),
        _sized(0xFFFFFFFF, names),
        _sized(0xFFFFFFFC, attributes),
        *formats,
    ]


def _metadata_page(subheaders: list[bytes]) -> bytes:
    page, end = bytearray(PAGE), PAGE
    struct.pack_into("<HHH", page, 16, 0, len(subheaders), len(subheaders))
    for index, subheader in enumerate(subheaders):
        end -= len(subheader)
        page[end : end + len(subheader)] = subheader
        struct.pack_into("<II", page, 24 + 12 * index, end, len(subheader))
    return bytes(page)
