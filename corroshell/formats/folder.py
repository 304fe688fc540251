"""The folder that holds a run's files."""

import itertools
import json
import tempfile
import time
from pathlib import Path

from corroshell.errors import InputError
from corroshell.formats.atomic import write_table, write_text
from corroshell.formats.hdf5 import write_result
from corroshell.formats.paraview import write_frame, write_index
from corroshell.formats.result import Frame, Result

_OWN_FILES = (
    *("summary.json", "curve.csv", "result.pvd", "result.h5", "curve.png", "deformed.png", "cuts.csv", "cuts.png"),
    *("frames/frame-[0-9]*.vtu", "frames/.frame-*.part"),
)
_SECONDS_BETWEEN_STATES = 5.0


def _own_files(folder: Path) -> list[Path]:
    return [path for pattern in _OWN_FILES for path in folder.glob(pattern)]


def _holds_another_run(folder: Path, digest: str) -> bool:
    try:
        return json.loads((folder / "summary.json").read_bytes())["input_digest"] != digest
    except (OSError, ValueError, KeyError, TypeError):
        return bool(_own_files(folder))


def vacant_folder(name: str, digest: str) -> Path:
    """NAME-results, or the first of NAME-results-2, -3... that holds no run of another input."""
    for number in itertools.count(1):
        folder = Path(f"{name}-results" + (f"-{number}" if number > 1 else ""))
        try:
            folder.mkdir()  # claims it, against runs started side by side
        except FileExistsError:
            if not (folder / "summary.json").exists() or _holds_another_run(folder, digest):
                continue
        except OSError as error:
            raise InputError(f"{folder}: cannot be written: {error.strerror}; name another with --out") from None
        break
    return folder


class ResultFolder:
    """Keeps the files in step with a running analysis."""

    def __init__(self, path: Path, digest: str, overwrite: bool) -> None:
        """An earlier run of the same input is replaced; one of another input only if `overwrite`."""
        if not overwrite and _holds_another_run(path, digest):
            raise InputError(f"{path}: holds the results of another run; choose another folder, or use --overwrite")
        try:
            (path / "frames").mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=path).close()
            for old in _own_files(path):
                old.unlink()
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror}") from None
        self.path = path
        self._frames: list[str] = []
        self._state_due = 0.0

    def add_frame(self, result: Result, frame: Frame) -> None:
        name = f"frames/frame-{len(self._frames) + 1:04d}.vtu"
        write_frame(self.path / name, result.nodes, result.elements, frame)
        self._frames.append(name)

    def update(self, result: Result) -> None:
        """The summary goes last, so that it never promises more than the other files hold."""
        write_index(self.path / "result.pvd", self._frames)
        rows = zip(*(column.tolist() for column in result.curve.values()), strict=True)
        write_table(self.path / "curve.csv", [list(result.curve), *rows])
        if result.status != "running" or time.monotonic() >= self._state_due:
            write_result(self.path / "result.h5", result)
            self._state_due = time.monotonic() + _SECONDS_BETWEEN_STATES * bool(self._frames)
        write_text(self.path / "summary.json", json.dumps(result.summary, indent=2) + "\n")
