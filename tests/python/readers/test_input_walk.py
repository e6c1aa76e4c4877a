"""Files, folders and zips."""

import hashlib
import os
import struct
import zipfile
from datetime import UTC, datetime

import pytest

from readers.sample_files import workbook, zipped
from trialhouse.errors import InputRefusedError
from trialhouse.readers import limits
from trialhouse.readers.inputs import walk


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write_file(name, content=b"x"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)
        return name

    return write_file


def names(*paths):
    return [file.name for file in walk(paths)]


def test_a_folder_gives_each_file_once_in_order_without_clutter(write, tmp_path):
    for name in ["b.csv", "a/DM.XPT", ".git/config", "~$dm.xlsx", "__MACOSX/a", ".DS_Store"]:
        write(f"in/{name}")
    (tmp_path / "in/a/loop").symlink_to(tmp_path / "in")
    assert names("in", "in/b.csv") == ["in/a/DM.XPT", "in/b.csv"]


def test_a_file_is_described(write):
    os.utime(write("in/DM.csv.gz", b"abc"), (0, 86_400))
    (file,) = walk(["in"])
    assert (file.stem, file.size, file.path.read_bytes()) == ("dm", 3, b"abc")
    assert file.modified_at == datetime(1970, 1, 2, tzinfo=UTC)
    assert file.sha256() == hashlib.sha256(b"abc").hexdigest()


def test_zips_are_opened_and_workbooks_are_not(write):
    book = workbook(DM=[["ARM"]])
    inner = zipped({"ta.csv": "x", "book": book})
    members = {"s/dm.csv": "x", "s\\ds.csv": "x", "__MACOSX/s/._dm.csv": "x", "more.zip": inner}
    write("in/t.zip", zipped({**members, "s/": "", "dm.xlsx": book}))
    found = {file.name.removeprefix("in/t.zip/"): file.folder for file in walk(["in"])}
    assert list(found) == ["dm.xlsx", "more.zip/book", "more.zip/ta.csv", "s/dm.csv", "s/ds.csv"]
    assert found["s/dm.csv"] == found["s/ds.csv"]
    assert len(set(found.values())) == 3


def test_a_members_name_never_reaches_the_file_system(write, tmp_path):
    files = walk([write("in/t.zip", zipped({"../evil.csv": "abc"}))])
    member = next(files)
    spool = member.path
    assert (spool.read_text(), "evil" in str(spool)) == ("abc", False)
    assert member.modified_at == datetime(2021, 3, 4, 5, 6, 8, tzinfo=UTC)
    assert list(files) == []
    assert not spool.exists()
    assert not list(tmp_path.rglob("evil*"))


def test_a_members_utc_time_comes_before_its_zoneless_one(tmp_path):
    member = zipfile.ZipInfo("dm.csv", (2021, 3, 4, 5, 6, 8))
    member.extra = struct.pack("<HHBI", 0x5455, 5, 1, 86_400)
    with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
        archive.writestr(member, "x")
    assert [file.modified_at for file in walk([tmp_path])] == [datetime(1970, 1, 2, tzinfo=UTC)]


def nested(depth):
    return zipped({"inner.zip": nested(depth - 1)} if depth > 1 else {"dm.csv": "x"})


def with_password(content):
    flags = content.index(b"PK\x01\x02") + 8
    return content[:flags] + b"\x01" + content[flags + 1 :]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (zipped({"dm.csv": "x"})[:-30], "damaged or cut off"),
        (zipped({"a": "abc"}, zipfile.ZIP_STORED).replace(b"abc", b"abd"), "cannot be unpacked"),
        (with_password(zipped({"dm.csv": "x"})), "needs a password"),
        (zipped({"dm.csv": bytes(2_000_000)}), "expands past the limit"),
        (zipped({f"{number}.csv": "x" for number in range(11)}), "more than the limit of 10"),
        (nested(limits.MAX_ZIP_DEPTH + 1), "nested more than"),
    ],
    ids=range(6),
)
def test_a_bad_zip_is_refused(write, monkeypatch, content, expected):
    monkeypatch.setattr(limits, "EXPANSION_ALLOWANCE_BYTES", 100_000)
    monkeypatch.setattr(limits, "MAX_ZIP_MEMBERS", 10)
    with pytest.raises(InputRefusedError, match=expected):
        names(write("t.zip", content))


def test_a_path_that_leads_nowhere_is_refused(tmp_path):
    with pytest.raises(InputRefusedError, match="no such file or folder"):
        names(tmp_path / "missing")
    (tmp_path / "dm.xpt").symlink_to("gone")
    with pytest.raises(InputRefusedError, match=r"dm\.xpt: it cannot be read"):
        names(tmp_path)
