"""The funnel plot of docs/monitoring.md, with textbook formulas in place of the SQL's sums."""

import math
from statistics import NormalDist, fmean, quantiles
from typing import NamedTuple

_NORMAL = NormalDist()
_DECILE = _NORMAL.inv_cdf(0.9)
# The variance of a standard normal variable whose outer tenths are pulled in.
_WINSORISED = 0.8 - 2 * _DECILE * _NORMAL.pdf(_DECILE) + 0.2 * _DECILE**2


class Point(NamedTuple):
    expected: float
    z: float
    chance: float
    mark: str | None


def funnel(sites, *, is_share):
    """`sites` maps each to its subjects, each as a count and its base."""
    sums = {site: [*map(sum, zip(*subjects, strict=True))] for site, subjects in sites.items()}
    all_counts, all_bases = map(sum, zip(*sums.values(), strict=True))
    mean = all_counts / all_bases
    plain = {site: _z(count, base, mean, is_share) for site, (count, base) in sums.items()}
    dispersion = max(1, _between_subjects(sites.values(), is_share))
    if len(sites) >= 10:
        low, *_, high = quantiles(plain.values(), n=10, method="inclusive")
        squares = [min(max(z, low), high) ** 2 for z in plain.values()]
        dispersion = max(dispersion, fmean(squares) / _WINSORISED)
    furthest = max(sites, key=lambda site: plain[site] ** 2 / (all_bases - sums[site][1]))
    points = {}
    for site, (count, base) in sums.items():
        z = plain[site] / math.sqrt(dispersion)
        chances = [_chance(n, base, mean, is_share, dispersion) for n in range(count + 1)]
        chance = 1 - sum(chances[:-1]) if z > 0 else sum(chances)
        is_out = len(sites[site]) >= 3 and _NORMAL.cdf(-abs(z)) < 0.001 and chance < 0.001
        is_out &= len(sites) >= 10 or site == furthest
        points[site] = Point(mean * base, z, chance, ("HIGH" if z > 0 else "LOW") * is_out or None)
    return points


def _between_subjects(sites, is_share):
    chi_square = freedom = 0
    for subjects in sites:
        count, trials = map(sum, zip(*subjects, strict=True))
        own = count / trials
        if count and not (is_share and count == trials):
            variance = own * (1 - own) * trials / (trials - 1) if is_share else own
            chi_square += sum((n - own * base) ** 2 / (variance * base) for n, base in subjects)
            freedom += len(subjects) - 1
    return chi_square / freedom if freedom else 1


def _z(count, base, mean, is_share):
    if is_share:
        return (math.asin(math.sqrt(count / base)) - math.asin(math.sqrt(mean))) * 2 * base**0.5
    return (math.sqrt(count / (mean * base)) - 1) * 2 * math.sqrt(mean * base)


def _chance(number, base, mean, is_share, dispersion):
    """Of this count, where the variance is `dispersion` times the binomial or Poisson one."""
    expected = mean * base
    if is_share and dispersion == 1:
        return math.comb(base, number) * mean**number * (1 - mean) ** (base - number)
    if is_share:
        weight = max(base - dispersion, 1) / (dispersion - 1)
        a, b = mean * weight, (1 - mean) * weight
        ways = math.log(math.comb(base, number))
        return math.exp(ways + _log_beta(a + number, b + base - number) - _log_beta(a, b))
    if dispersion == 1:
        return math.exp(number * math.log(expected) - expected - math.lgamma(number + 1))
    size = expected / (dispersion - 1)
    ways = math.lgamma(size + number) - math.lgamma(size) - math.lgamma(number + 1)
    return math.exp(ways - size * math.log(dispersion) + number * math.log(1 - 1 / dispersion))


def _log_beta(a, b):
    return math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
