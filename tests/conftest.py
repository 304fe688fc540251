import warnings

import pytest

import corroshell


@pytest.fixture(scope="session")
def small():
    """Changes that make a shipped tube short and narrow, so that a second's run has a fair mesh."""
    return {
        "member.outer_diameter": 200,
        "member.length": 200,
        "member.elements_around": 40,
        "member.elements_along": 16,
        "analysis.shortening": 20,
    }


@pytest.fixture(scope="session")
def run():
    """`corroshell.run` for tests that read the warnings from the result."""

    def quietly(*arguments, **options):
        with warnings.catch_warnings(action="ignore", category=corroshell.AnalysisWarning):
            return corroshell.run(*arguments, **options)

    return quietly
