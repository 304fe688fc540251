"""Nonlinear shell analysis, in any consistent units. It knows nothing of corrosion, files or printing."""

from corroshell.fe.analysis import solve
from corroshell.fe.increment import Increment
from corroshell.fe.loads import Gravity, PointLoad, Pressure, Support
from corroshell.fe.model import Model, Section
from corroshell.fe.step import Step

__all__ = ["Gravity", "Increment", "Model", "PointLoad", "Pressure", "Section", "Step", "Support", "solve"]
