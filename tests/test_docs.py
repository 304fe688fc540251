import re
from pathlib import Path

import pytest

from corroshell import cases
from corroshell.materials import Steel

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


@pytest.mark.parametrize("example", examples("docs/python.md"), ids=["case", "surface", "model"])
def test_example_meets_its_own_assertions(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "assert" in example
    exec(example, {})


def test_every_key_of_a_case_is_in_the_manual():
    manual = (ROOT / "docs/cases.md").read_text(encoding="utf-8")
    tables = cases.Tube, Steel, cases.Corrosion, cases.CorrosionZone, cases.ThinSpot, cases.Imperfection, cases.Analysis
    assert [key for table in tables for key in table.model_fields if not re.search(rf"[`.]{key}[`\]]", manual)] == []
