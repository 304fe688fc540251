"""Measured surfaces in files: grids and scattered points."""
