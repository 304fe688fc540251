"""Equations, rigid links and couplings, eliminated exactly under finite rotation."""
