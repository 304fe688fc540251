"""A case with the files that it reads, for a worker that cannot see this machine's disk."""

import functools
from collections.abc import Iterator
from pathlib import Path, PurePath
from typing import Any

from corroshell.cases import Case, DeckMember
from corroshell.formats.abaqus.deck import read_deck
from corroshell.formats.keys import file_entries


@functools.lru_cache(maxsize=64)
def _deck_files(path: str, changed: int) -> tuple[str, ...]:
    return tuple(str(each) for each in read_deck(Path(path)).files)


def files_of(case: Case) -> Iterator[str]:
    yield from (holder[key] for holder, key in file_entries(case.deciding_keys()))
    if isinstance(case.member, DeckMember) and Path(case.member.file).is_file():
        yield from _deck_files(case.member.file, Path(case.member.file).stat().st_mtime_ns)


def _inside(path: str) -> str:
    """The whole path without its root, so that a deck still finds what it includes."""
    return PurePath(*Path(path).resolve().parts[1:]).as_posix()


def pack(keys: dict[str, Any]) -> tuple[dict[str, Any], dict[str, bytes]]:
    """Changes `keys` to name its files as the parcel does."""
    files = {_inside(path): Path(path).read_bytes() for path in files_of(Case.from_keys(keys))}
    for holder, key in file_entries(keys):
        holder[key] = _inside(holder[key])
    return keys, files


def unpack(files: dict[str, bytes], folder: Path) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
