"""Cases: a member, its steel, its corrosion and how it is loaded. In N, mm and MPa."""

from corroshell.cases.case import Analysis, Case
from corroshell.cases.corrosion import Corrosion, CorrosionZone, ThinSpot
from corroshell.cases.imperfection import Imperfection
from corroshell.cases.imported import DeckMember, MeshMember
from corroshell.cases.reading import read_case, shipped_cases
from corroshell.cases.tube import Tube

__all__ = [
    "Analysis",
    "Case",
    "Corrosion",
    "CorrosionZone",
    "DeckMember",
    "Imperfection",
    "MeshMember",
    "ThinSpot",
    "Tube",
    "read_case",
    "shipped_cases",
]
