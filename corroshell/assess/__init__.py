"""Closed-form assessments, in N, mm and MPa. No finite elements."""

from corroshell.assess.beam import CrossSection
from corroshell.assess.bearing import Bearing
from corroshell.assess.tube import Plantema
from corroshell.assess.web import shear_buckling_stress, web_shear_ratio

__all__ = ["Bearing", "CrossSection", "Plantema", "shear_buckling_stress", "web_shear_ratio"]
