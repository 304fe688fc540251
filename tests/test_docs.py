import re
import tomllib
from pathlib import Path

import pytest

from corroshell import cases

ROOT = Path(__file__).parents[1]


def examples(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


def test_readme_example_finds_a_peak_a_little_below_the_squash_load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (example,), names = examples("README.md"), {}
    exec(example, names)
    result = names["result"]
    squash = 395 * 3.1416 * 397.4 * result.summary["survey"]["evaluation_thickness"]
    assert result.passed_peak and not result.warnings
    assert 0.85 * squash < result.peak_load < squash


@pytest.mark.parametrize("example", examples("docs/python.md"), ids=["case", "girder", "study", "surface", "model"])
def test_example_meets_its_own_assertions(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "assert" in example
    exec(example, {})


def test_the_history_example_runs(run):
    (steps,) = re.findall(r"```toml\n(.*?)```", (ROOT / "docs/history.md").read_text(encoding="utf-8"), re.DOTALL)
    result = run("box-groove", changes=tomllib.loads(steps) | {"member.element_size": 40})
    assert result.summary["steps"] == ["residual stress", "load", "corrode", "repair", "corrode", "analysis"]
    assert result.passed_peak


def test_every_key_of_a_case_is_in_the_manual():
    manual = "".join(
        (ROOT / f"docs/{page}.md").read_text(encoding="utf-8") for page in ("cases", "members", "corrosion", "history")
    )
    schema = cases.Case.model_json_schema()
    keys = {key for table in schema["$defs"].values() for key in table["properties"]}
    assert {"bolts_z", "taper", "newton"} < keys
    assert sorted(key for key in keys if not re.search(rf"[`.]{key}[`\]]", manual)) == []
