"""The forecast itself, on invented sales whose true rates are known."""

import numpy as np
import pytest

from benchmarks.forecasts import stated_and_lived
from unbuild.estimation.backtest import backtest
from unbuild.estimation.life import life_of
from unbuild.estimation.projection import Past, flat, project
from unbuild.estimation.shifts import find_shift
from unbuild.problem import laws
from unbuild.problem.forecasts import quantiles

AHEAD = 13


def past_of(sold, length=7):
    sold = np.atleast_2d(np.array(sold, dtype=float))
    return Past(sold, np.ones(sold.shape), 739_000.0 + length * np.arange(sold.shape[1] + AHEAD))


def drawn(shape, seed, parts=150, weeks=130, volume=20):
    rng, years = np.random.default_rng(seed), (np.arange(weeks + AHEAD) - weeks) / 52.18
    rates = volume * rng.lognormal(0, 0.7, (parts, 1)) * shape(years, rng, parts)
    sold = rng.poisson(rng.gamma(rates, 1))
    return past_of(sold[:, :weeks]), rates[:, weeks:], sold[:, weeks:]


SHAPES = {
    "steady": lambda years, rng, parts: 1 + 0 * years,
    "two seasons": lambda years, rng, parts: 1 + 0.6 * rng.choice([-1, 1], (parts, 1)) * np.sin(2 * np.pi * years),
    "growth": lambda years, rng, parts: 1 + 0.3 * years,
    "wandering": lambda years, rng, parts: np.exp(rng.normal(0, 0.04, (parts, len(years))).cumsum(axis=1)),
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", SHAPES)
def test_the_limits_hold_and_the_flat_mean_is_beaten(name, seed):
    past, rates, sold = drawn(SHAPES[name], seed)
    found = project(past)
    limits = quantiles(found.mean.cumsum(axis=1), found.variance_so_far, True, 0.95)
    assert 0.91 <= np.mean(sold.cumsum(axis=1) <= limits) <= 0.985
    assert 0.93 <= np.mean(sold <= quantiles(found.mean, found.variance, True, 0.95)) <= 0.98
    errors = [np.abs(one.mean - rates).sum() / rates.sum() for one in (found, flat(past))]
    assert errors[0] < (errors[1] + 0.01 if name == "steady" else 0.6 * errors[1])


def test_what_is_not_there_is_not_named():
    assert set(project(drawn(SHAPES["steady"], 3)[0]).methods) == {"level"}
    assert all("season" in method for method in project(drawn(SHAPES["two seasons"], 3)[0]).methods)


def test_a_slow_seller_borrows_the_season_of_the_others():
    past, rates, _ = drawn(lambda years, rng, parts: 1 + 0.8 * np.sin(2 * np.pi * years), 4, volume=0.15)
    found = project(past).mean.sum(axis=0)
    assert found[-1] / found[0] == pytest.approx(rates[:, -1].sum() / rates[:, 0].sum(), rel=0.15)


def test_weekdays_have_a_season_of_their_own():
    rates = np.resize([30, 20, 20, 20, 10, 2, 2], 140 + AHEAD)
    found = project(past_of(np.random.default_rng(1).poisson(rates[:140], (5, 140)), length=1))
    assert found.mean.mean(axis=0) == pytest.approx(rates[140:], rel=0.12, abs=0.6)


@pytest.mark.parametrize("seed", range(60))
def test_no_history_gives_a_wild_forecast(seed):
    rng = np.random.default_rng(seed)
    parts, weeks = rng.choice([1, 3, 25]), rng.choice([1, 2, 11, 12, 30, 66, 110])
    rates = rng.lognormal(rng.uniform(-2, 8), rng.uniform(0, 2), (parts, weeks)) * np.linspace(
        rng.random() ** 4, 1, weeks
    )
    past = past_of(rng.poisson(rates * (rng.random(rates.shape) < rng.uniform(0.1, 1.5))), rng.choice([1, 7, 30.44]))
    past.open_share[:] = rng.choice([0, 0.5, 1], past.sold.shape, p=[0.1, 0.1, 0.8])
    found = project(past)
    assert all(np.isfinite(each).all() and (each >= 0).all() for each in found[:3])
    assert (found.mean.max(axis=1) <= 4 * past.sold.max(axis=1)).all()


def test_a_short_history_gives_its_mean_with_the_doubt_of_it():
    found = project(past_of([2, 9, 1, 8]))
    assert (found.methods, set(found.mean[0])) == (["plain"], {5})
    assert found.variance_so_far[0, 3] == pytest.approx(50 / 3 * (4 + 4**2 / 4))


def test_a_backtest_never_sees_what_it_forecasts_and_widens_what_fails_it():
    sold = np.random.default_rng(0).poisson(np.repeat([50, 90], [47, 13]), (30, 60))
    trials = backtest(past := past_of(sold), past.open_share, AHEAD, project)
    whole, each = trials.results()
    assert trials.mean[0] == pytest.approx(13 * 50, rel=0.15)
    assert (whole.tries, each[0].tries, trials.widening()) == (60, 2, 4)
    assert whole.covered <= 0.5


@pytest.mark.parametrize("shape", [(0.6, 0, 156), (0, 0.3, 104)])
def test_the_service_that_is_stated_comes_true(shape):
    stated, lived = stated_and_lived(*shape, seed=5, learn="smooth", parts=12)
    assert stated == pytest.approx(lived, abs=0.02)


@pytest.mark.parametrize(("mean", "variance"), [(0.05, 0.3), (3, 3), (8, 90), (120, 300), (5000, 40000)])
def test_quantiles_are_those_of_the_law(mean, variance):
    law = laws.negative_binomial(mean, variance)
    for chance in (0.05, 0.5, 0.95):
        found = quantiles(np.array([mean], float), np.array([variance], float), True, chance)
        assert found[0] == pytest.approx(law.values[np.searchsorted(np.cumsum(law.odds), chance)], rel=1e-3)


@pytest.mark.parametrize(
    ("sold", "field", "periods"),
    [
        ([0] * 30 + [40] * 5, "before_launch", range(30)),
        ([9] * 20 + [0] * 3 + [9] * 20, "stock_out", range(20, 23)),
        ([7, 9] * 8 + [300] + [8] * 4, "one_off", [16]),
        ([14] * 24 + [0] * 24, "since_last_sale", range(24, 48)),
    ],
)
def test_a_life_shows_in_the_sales(sold, field, periods):
    found = life_of(np.array(sold, float), np.ones(len(sold), bool), 52)
    assert {name: span for name, span in found._asdict().items() if span} == {field: list(periods)}


def test_luck_is_seldom_taken_for_a_life_or_a_shift():
    rng = np.random.default_rng(0)
    sold = rng.poisson(rng.gamma(0.5, rng.lognormal(1, 1.5, (600, 1)), (600, 104))).astype(float)
    assert sum(any(life_of(row, row >= 0, 52)) for row in sold) <= 9
    days = np.arange(739_000.0, 739_060)
    assert sum(bool(find_shift(days, rng.normal(size=60), np.ones(60), 1e-6, 1)) for _ in range(400)) <= 12
