"""What can go wrong, in the three ways that a caller has to tell apart."""


class InputError(ValueError):
    """The input cannot be analysed. Nothing has been run."""


class AnalysisStopped(RuntimeError):
    """The path cannot be followed further. Every increment yielded before this is converged."""


class AnalysisWarning(UserWarning):
    """A result exists, but should not be trusted without a look."""
