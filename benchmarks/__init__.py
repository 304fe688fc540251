"""Verification, reproduction and speed runs. The tests share the problem definitions."""
