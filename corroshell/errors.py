"""What can go wrong, in the three ways that a caller has to tell apart."""


class InputError(ValueError):
    """The input cannot be analysed. Nothing has been run."""

    def within(self, place: str) -> "InputError":
        """The same, with the place before each line."""
        return InputError("\n".join(f"{place}: {line}" for line in str(self).splitlines()))


class MemberSevered(InputError):
    """Corrosion has left no way for the load: the strength is zero."""


class AnalysisStopped(RuntimeError):
    """The path cannot be followed further. Every increment yielded before this is converged."""


class Collapsed(AnalysisStopped):
    """No stable state lies near the last increment: the member has given way under the loads that it had."""

    def __init__(self, message: str, step: int = 0) -> None:
        super().__init__(message)
        self.step = step


class AnalysisWarning(UserWarning):
    """A result exists, but should not be trusted without a look."""
