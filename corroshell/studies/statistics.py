"""Estimates from a sample of strengths, each with a 95 % confidence interval."""

import functools
import math

import numpy as np
import scipy

from corroshell.arrays import Floats

_TAILS = np.array([0.025, 0.975])
_CHARACTERISTIC = 0.05


def _estimate(name: str, value: float, low: float = math.nan, high: float = math.nan) -> dict[str, float]:
    return {name: float(value), f"{name}_low": float(low), f"{name}_high": float(high)}


@functools.cache
def _factors(count: int) -> tuple[Floats, Floats, Floats, tuple[int, int]]:
    """For the mean, the deviation and the normal law's 5 % value; and the ranks that bracket that of any law."""
    root, freedom = math.sqrt(count), count - 1
    normal = scipy.stats.nct.ppf(_TAILS[::-1], freedom, -scipy.stats.norm.ppf(_CHARACTERISTIC) * root) / root
    low, high = scipy.stats.binom.ppf(_TAILS, count, _CHARACTERISTIC)
    spread = np.sqrt(freedom / scipy.stats.chi2.ppf(_TAILS[::-1], freedom))
    return scipy.stats.t.ppf(_TAILS, freedom) / root, spread, normal, (int(low), int(high) + 1)


def describe(strengths: Floats) -> dict[str, float]:
    """`characteristic` is the 5 % value by the ranks alone, and needs 19 strengths; its lower limit needs 72.

    `normal_characteristic` assumes a normal law, as does the interval of the deviation.
    """
    count, ranked = len(strengths), np.r_[math.nan, np.sort(strengths), math.nan]
    if count < 2:
        return _estimate("mean", ranked[1])
    mean, deviation = strengths.mean(), strengths.std(ddof=1)
    of_mean, of_deviation, normal, ranks = _factors(count)
    fifth = float(np.quantile(strengths, _CHARACTERISTIC, method="weibull")) if count >= 19 else math.nan
    return {
        **_estimate("mean", mean, *(mean + deviation * of_mean)),
        **_estimate("deviation", deviation, *(deviation * of_deviation)),
        "median": float(np.median(strengths)),
        "lowest": float(ranked[1]),
        **_estimate("characteristic", fifth, *ranked[list(ranks)]),
        **_estimate("normal_characteristic", mean - 1.6448536 * deviation, *(mean - deviation * normal)),
    }


@functools.cache
def chance(below: int, above: int, unknown: int) -> dict[str, float]:
    """Clopper and Pearson's interval, widened so that it holds whichever side the unknown samples are on."""
    low = scipy.stats.beta.ppf(_TAILS[0], below, above + unknown + 1) if below else 0.0
    high = scipy.stats.beta.ppf(_TAILS[1], below + unknown + 1, above) if above else 1.0
    return _estimate("chance_below", below / (below + above) if below + above else math.nan, low, high)


def _fitted(columns: Floats, target: Floats) -> tuple[Floats, Floats, float] | None:
    """Least squares: the coefficients, their covariance times Student's t squared, and the scatter."""
    freedom = len(target) - columns.shape[1]
    if freedom < 2 or np.linalg.matrix_rank(columns, rtol=1e-6) < columns.shape[1]:
        return None
    coefficients = np.linalg.lstsq(columns, target)[0]
    scatter = float(np.linalg.norm(target - columns @ coefficients) / math.sqrt(freedom))
    return (
        coefficients,
        np.linalg.inv(columns.T @ columns) * (scatter * scipy.stats.t.ppf(0.975, freedom)) ** 2,
        scatter,
    )


def beta_by_formula(mean: Floats, deviation: Floats, equivalent: Floats) -> dict[str, float]:
    """equivalent = mean - beta deviation, where a formula gives each strength's equivalent thickness."""
    if not (found := _fitted(deviation[:, None], mean - equivalent)):
        return {}
    (beta,), margin = found[0], math.sqrt(found[1].item())
    return _estimate("beta", beta, beta - margin, beta + margin) | {"scatter": found[2], "samples": len(mean)}


def beta_by_proportion(mean: Floats, deviation: Floats, strengths: Floats) -> dict[str, float]:
    """strength = load_per_mm (mean - beta deviation), with both fitted."""
    if not (found := _fitted(np.column_stack([mean, -deviation]), strengths)):
        return {}
    (slope, product), covariance, scatter = found
    beta, gradient = product / slope, np.array([-product / slope**2, 1 / slope])
    margin = math.sqrt(gradient @ covariance @ gradient)
    fit = {"load_per_mm": float(slope), "scatter": scatter / float(slope), "samples": len(mean)}
    return _estimate("beta", beta, beta - margin, beta + margin) | fit
