"""The estimators against known values, and how often their tests cry wolf."""

import numpy as np
import pytest

from unbuild.estimation.demand import DemandEstimate, estimate_demand
from unbuild.estimation.dispersion import chance_of_more
from unbuild.estimation.recovery import estimate_recovery


@pytest.mark.parametrize(("free", "statistic", "chance"), [(1, 3.841, 0.05), (10, 23.209, 0.01), (50, 67.505, 0.05)])
def test_the_chi_square_table(free, statistic, chance):
    assert chance_of_more(statistic, free, 2 * free) == pytest.approx(chance, rel=0.06)


def test_wilsons_interval():
    found = estimate_recovery(np.array([10.0]), np.array([10.0]))
    assert (found.chance, found.interval) == (1, pytest.approx((0.72247, 1), abs=1e-5))


@pytest.mark.parametrize(("lots", "largest", "chance"), [(3, 40, 0.5), (20, 30, 0.8), (20, 4, 0.97), (200, 1, 0.8)])
def test_binomial_lots_are_rarely_called_uneven(lots, largest, chance):
    rng = np.random.default_rng(0)
    pieces = rng.integers(1, largest + 1, (500, lots))
    assert sum(map(lambda *lots: estimate_recovery(*lots).is_uneven, pieces, rng.binomial(pieces, chance))) <= 12


def test_lots_of_two_grades_are_uneven():
    rng, pieces = np.random.default_rng(0), np.full(12, 30)
    assert all(estimate_recovery(pieces, rng.binomial(pieces, [0.5, 0.9] * 6)).is_uneven for _ in range(50))


@pytest.mark.parametrize("mean", [0.2, 3, 400])
def test_poisson_sales_are_called_poisson_19_times_in_20(mean):
    names = [estimate_demand(sales).name for sales in np.random.default_rng(0).poisson(mean, (1000, 52))]
    assert 930 <= names.count("poisson") <= 970


def test_lumpy_sales_give_their_mean_and_spread():
    found = estimate_demand(np.random.default_rng(0).negative_binomial(2, 0.25, 5000))
    assert found == DemandEstimate("negative_binomial", pytest.approx(6, rel=0.05), pytest.approx(24**0.5, rel=0.05))


def test_fractions_are_normal():
    assert estimate_demand(np.array([1.5, 2.5, 3.5])) == DemandEstimate("normal", 2.5, 1)
