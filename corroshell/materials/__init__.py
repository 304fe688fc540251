"""Steel: its stress-strain curve, and von Mises plasticity in plane stress."""

from corroshell.materials.steel import Steel, true_curve

__all__ = ["Steel", "true_curve"]
