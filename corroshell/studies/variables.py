"""Random inputs."""

import math
import warnings
from typing import Annotated, Literal, Self

import numpy as np
import scipy
from pydantic import model_validator

from corroshell.arrays import Floats
from corroshell.schema import AnyCase, KeyProblem, Number, Positive, Table

Method = Annotated[Literal["latin-hypercube", "sobol", "monte-carlo"], AnyCase]


class Variable(Table):
    """`mean` and `deviation` are the variable's own, before it is cut off at `low` and `high`."""

    distribution: Annotated[Literal["uniform", "log-uniform", "normal", "lognormal"], AnyCase]
    mean: Number | None = None
    deviation: Positive | None = None
    low: Number | None = None
    high: Number | None = None

    @model_validator(mode="after")
    def _check_parameters(self) -> Self:
        flat = self.distribution.endswith("uniform")
        for key in (key for key in (("low", "high") if flat else ("mean", "deviation")) if getattr(self, key) is None):
            raise KeyProblem(key, "missing")
        if flat and (self.mean, self.deviation) != (None, None):
            raise KeyProblem("mean", "a uniform law has only low and high")
        if self.low is not None and self.high is not None and self.low >= self.high:
            raise KeyProblem("high", "should be above low")
        if self.distribution.startswith("log") and getattr(self, key := "low" if flat else "mean") <= 0:
            raise KeyProblem(key, "should be greater than 0")
        return self

    def values(self, shares: Floats) -> Floats:
        """Those below which it lies with these chances."""
        low, high = -math.inf if self.low is None else self.low, math.inf if self.high is None else self.high
        if self.mean is None or self.deviation is None:
            return low + shares * (high - low) if self.distribution == "uniform" else low * (high / low) ** shares
        spread = math.log1p((self.deviation / (self.mean or 1)) ** 2)
        law = scipy.stats.norm(self.mean, self.deviation)
        if self.distribution == "lognormal":
            law = scipy.stats.lognorm(spread**0.5, scale=self.mean * math.exp(-spread / 2))
        return law.ppf(law.cdf(low) + shares * (law.cdf(high) - law.cdf(low)))


def draw(variables: dict[str, Variable], count: int, method: str, seed: int) -> list[dict[str, float]]:
    """Rounded to ten digits, so that every machine of a cluster draws the same."""
    random, keys = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(0, 0))), sorted(variables)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # Sobol prefers a power of two
        if method == "monte-carlo":
            shares = random.random((count, len(keys)))
        else:
            engine = scipy.stats.qmc.Sobol if method == "sobol" else scipy.stats.qmc.LatinHypercube
            shares = engine(len(keys), rng=random).random(count)
    columns = {key: variables[key].values(shares[:, keys.index(key)].clip(1e-12)) for key in variables}
    return [{key: float(f"{column[row]:.10g}") for key, column in columns.items()} for row in range(count)]
