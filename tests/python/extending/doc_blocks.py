"""The code blocks of the docs, and how a reader applies one to a checkout."""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]


@dataclass
class Block:
    page: str
    heading: str
    language: str
    text: str

    @property
    def file(self) -> str | None:
        """The file that its first line, a comment, says it is."""
        named = re.match(r"(?:--|#) (models/\S+)\n", self.text)
        return named and named[1]


def blocks_of(page: str) -> list[Block]:
    found, heading = [], ""
    pattern = r"(?ms)^#+ ([^\n]+)|^```(\w*)\n(.*?)^```"
    for title, language, text in re.findall(pattern, (ROOT / page).read_text()):
        heading = title or heading
        if not title:
            found.append(Block(page, heading, language, text))
    return found


def write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def apply_diff(folder: Path, diff: str) -> None:
    for name, body in re.findall(r"(?m)^--- (\S+)\n((?:(?!--- ).*\n)+)", diff):
        path, lines = folder / name, body.splitlines(keepends=True)
        old, new = ("".join(line[1:] for line in lines if line[0] != sign) for sign in "+-")
        text = path.read_text() if path.exists() else ""
        if old:
            assert f"\n{old}" in text, f"{name} lacks\n{old}"
        write(path, text.replace(f"\n{old}", f"\n{new}", 1) if old else text + new)


def apply(folder: Path, block: Block) -> set[Path]:
    """Do what the block says, and return the files that this made or changed."""

    def contents() -> set[tuple[Path, bytes]]:
        return {(path, path.read_bytes()) for path in folder.rglob("*") if path.is_file()}

    before = contents()
    if block.language == "diff":
        apply_diff(folder, block.text)
    elif block.language == "sh":
        subprocess.run(["sh", "-ec", block.text], cwd=folder, check=True)
    elif block.file:
        write(folder / block.file, block.text)
    return {path for path, _ in contents() - before}
