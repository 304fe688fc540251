"""Closed-form assessments, in N, mm and MPa. No finite elements.

Outside its range a formula raises `InputError`, or warns with `AnalysisWarning`.
"""

from corroshell.assess import rules
from corroshell.assess.beam import CrossSection
from corroshell.assess.bearing import Bearing
from corroshell.assess.bolts import Bolt
from corroshell.assess.gauges import GaugedSection, corrosion_rates, later_thickness
from corroshell.assess.port.pile import Layer, Pile
from corroshell.assess.port.raked import RakedPair, raked_shares
from corroshell.assess.port.repairs import Repair
from corroshell.assess.port.segments import Segment
from corroshell.assess.port.sheet_pile import SheetPile
from corroshell.assess.port.wharf import Wharf, WharfLoad
from corroshell.assess.rivets import Rivet, hot_cracking_index
from corroshell.assess.tube import Plantema
from corroshell.assess.web import shear_buckling_stress, web_shear_ratio

__all__ = [
    "Bearing",
    "Bolt",
    "CrossSection",
    "GaugedSection",
    "Layer",
    "Pile",
    "Plantema",
    "RakedPair",
    "Repair",
    "Rivet",
    "Segment",
    "SheetPile",
    "Wharf",
    "WharfLoad",
    "corrosion_rates",
    "hot_cracking_index",
    "later_thickness",
    "raked_shares",
    "rules",
    "shear_buckling_stress",
    "web_shear_ratio",
]
