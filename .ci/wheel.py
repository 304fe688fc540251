"""Use the installed package as a stranger would: away from the checkout, with no display, in an awkward folder."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

STUDY = 'case = "管.toml"\nsurfaces = 2\n[changes]\nmember.elements_around = 32\nmember.elements_along = 30\n'
COMMANDS = [
    "new tube-submerged 管.toml",
    "run 管.toml --set member.elements_around=24 --set member.elements_along=16",
    "run girder-end-shear --set member.element_size=60",
    "export plate-compression --set member.element_size=100 --to 板.inp",
    "run 板.inp",
    "study study.toml",
    "report study-results",
    "assess survey example",
]


def main() -> None:
    program = Path(sys.executable).with_name("corroshell")
    environment = {key: value for key, value in os.environ.items() if "DISPLAY" not in key and key != "PYTHONPATH"}
    with tempfile.TemporaryDirectory() as scratch:
        (folder := Path(scratch) / "腐食 した 杭").mkdir()
        (folder / "study.toml").write_text(STUDY, encoding="utf-8")
        for name in "cases", "materials", "numpy":
            (folder / f"{name}.py").write_text("raise SystemExit('a file of the user was imported')")
        for command in COMMANDS:
            done = subprocess.run([program, *command.split()], cwd=folder, env=environment, capture_output=True)
            if done.returncode:
                sys.exit(f"{command} failed:\n{done.stderr.decode(errors='replace')}")
        for name in "管", "girder-end-shear", "板", "study":
            assert json.loads((folder / f"{name}-results/summary.json").read_bytes())["status"] == "finished"
        assert len(list(folder.glob("*-results/deformed.png"))) == 3
    print("The installed wheel works.")


if __name__ == "__main__":
    main()
