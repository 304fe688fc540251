"""Cases: a member, its steel, its corrosion and how it is loaded. In N, mm and MPa.

A table within a table may be given as a dict of its keys.
"""

from corroshell.cases.analysis import Analysis
from corroshell.cases.case import Case
from corroshell.cases.corrosion import Corrosion, CorrosionZone
from corroshell.cases.imperfection import Imperfection
from corroshell.cases.imported import DeckMember, MeshMember
from corroshell.cases.plated.bearing_region import BearingRegion
from corroshell.cases.plated.box import Box
from corroshell.cases.plated.end_panel import EndPanel
from corroshell.cases.plated.girder import Girder
from corroshell.cases.plated.plate import Plate
from corroshell.cases.reading import read_case, shipped_cases
from corroshell.cases.tube import Tube

__all__ = [
    "Analysis",
    "BearingRegion",
    "Box",
    "Case",
    "Corrosion",
    "CorrosionZone",
    "DeckMember",
    "EndPanel",
    "Girder",
    "Imperfection",
    "MeshMember",
    "Plate",
    "Tube",
    "read_case",
    "shipped_cases",
]
