"""The end panel of Satake's girder: his Table 6.3, and what it depends on."""

from typing import Any

import numpy as np

from benchmarks.samples import Row, Summaries, percent, reached, table
from corroshell.assess import web_shear_ratio

_TABLE_6_3 = {
    (13.0, 0.0): 1.03,
    (9.1, 4.1): 0.92,
    (8.4, 3.8): 0.88,
    (7.6, 2.8): 0.84,
    (6.8, 2.6): 0.78,
    (6.1, 2.3): 0.69,
}
_MEASURED, _WORST, _RATIO = (9.1, 4.1), (6.1, 2.3), "shear_strength_ratio"
_STREAKED = {"surface.zones.0.correlation_length": [300, 30]}
_VARIED = {
    "As assumed": {},
    "Correlation length 100 mm": {"surface.correlation_length": 100},
    "Lower third correlated over 300 mm along x": _STREAKED,
    "Web parted over 150 mm, as at section A": {"surface.partings": [{"x": [430, 580]}]},
    "Flanges 15 mm thick": {"member.flange.thickness": 15},
    "Flanges 30 mm thick": {"member.flange.thickness": 30},
    "All the loss on one face": {"surface.outer_share": 1},
    "Twice the bow": {"imperfection.bow": 3.96},
    "Edge shear of the measured section": {"member.edge_shear": "measured"},
    "An overhang of 145 mm": {"member.overhang": 145},
}


def _panel(lower: tuple[float, float], seeds: int, changes: dict[str, Any] | None = None) -> Row:
    zone = {"surface.zones.0.mean_thickness": lower[0], "surface.zones.0.deviation": lower[1]}
    return Row("girder-end-shear", zone | (changes or {}), seeds)


def _thinned(depth: int, changes: dict[str, Any]) -> Row:
    return _panel(_MEASURED, 5, changes | ({"surface.patches": [{"z": [0, 141], "depth": depth}]} if depth else {}))


_ROWS_6_3 = {lower: _panel(lower, 10) for lower in _TABLE_6_3}
_THINNED = {lower: (_thinned(depth, {}), _thinned(depth, _STREAKED)) for depth, lower in enumerate([*_TABLE_6_3][1:])}
_ASSUMED = {label: [_panel(lower, 5, changes) for lower in (_MEASURED, _WORST)] for label, changes in _VARIED.items()}
_MANY = {lower: _panel(lower, 50) for lower in (_MEASURED, _WORST)}
_SOUND_PANEL = Row("girder-end-shear", {"surface": {}})
_PANEL_MESHES = {size: _panel(_MEASURED, 3, {"member.element_size": size}) for size in (20, 10, 5)}

_OUTCOMES = {
    "With holes": lambda summary: any("as holes" in warning for warning in summary["warnings"]),
    "Peak or plateau": reached,
    "Ran to the end": lambda summary: summary["status"] == "finished",
}
ROWS = [
    *(_SOUND_PANEL, *_ROWS_6_3.values(), *_MANY.values(), *_PANEL_MESHES.values()),
    *(row for rows in (*_THINNED.values(), *_ASSUMED.values()) for row in rows),
]


def _median(row: Row, found: Summaries, key: str = _RATIO) -> float:
    return float(np.nanmedian(row.strengths(found, key)))


def _both(row: Row, found: Summaries) -> str:
    missed = int(np.isnan(row.strengths(found)).sum())
    return (
        f"{_median(row, found):.2f} ({_median(row, found, 'peak_load') / 1e3:.0f} kN)"
        + f", {missed} with no peak" * bool(missed)
    )


def _label(lower: tuple[float, float]) -> str:
    return f"{lower[0]} / {lower[1]}"


def _main_row(lower: tuple[float, float], found: Summaries) -> list[object]:
    row, theirs = _ROWS_6_3[lower], _TABLE_6_3[lower]
    ratios, area = row.strengths(found, _RATIO), _median(row, found, "smallest_web_area")
    ours = f"**{np.median(ratios):.2f}**", percent(np.median(ratios) / theirs - 1, 0)
    spread, shear = f"{ratios.min():.2f} to {ratios.max():.2f}", _median(row, found, "peak_load") / 1e3
    return [
        _label(lower),
        theirs,
        f"{web_shear_ratio(*lower, 580, 423, 240):.3f}",
        *ours,
        spread,
        round(shear),
        round(area),
    ]


def tables(found: Summaries) -> dict[str, str]:
    thinned = [
        [depth, _label(lower), _TABLE_6_3[lower], *(_both(row, found) for row in rows)]
        for depth, (lower, rows) in enumerate(_THINNED.items())
    ]
    many = [
        [_label(lower), row.seeds, *(sum(map(test, row.summaries(found))) for test in _OUTCOMES.values())]
        for lower, row in _MANY.items()
    ]
    assumed = [[label, *(_both(row, found) for row in rows)] for label, rows in _ASSUMED.items()]
    meshes = [[size, _both(row, found)] for size, row in _PANEL_MESHES.items()]
    heading = "Lower third", "Thesis", "Formula", "Our median", "Beside the thesis", "Range", "V, kN", "A_w, mm2"
    return {
        "table_6_3": table(heading, (_main_row(lower, found) for lower in _TABLE_6_3)),
        "sound_panel": f"{_median(_SOUND_PANEL, found):.2f}",
        "panel_thinned": table(["Thinned by, mm", "Thesis's row", "Thesis", "30 mm", "300 mm along x"], thinned),
        "panel_assumptions": table(["", _label(_MEASURED), _label(_WORST)], assumed),
        "panel_meshes": table(["Elements, mm", _label(_MEASURED)], meshes),
        "panel_outcomes": table(["Lower third", "Surfaces", *_OUTCOMES], many),
    }
