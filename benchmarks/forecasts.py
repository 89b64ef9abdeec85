"""Forecasts: their loss on real sales beside statsforecast's, whether a plan's service comes true, and their speed."""

import csv
import tempfile
import time
from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

import unbuild
from benchmarks.common import Rows, apart, met, peak_megabytes, percent
from unbuild.problem.forecasts import quantiles
from unbuild.problem.laws import Law

AHEAD, CHANCES, SURE = 6, np.array([0.5, 0.9, 0.97]), 0.95
START, WEEKS = date(2027, 3, 1), 13
Method = Callable[[np.ndarray, list[str]], np.ndarray]
"""From sales by part and month, and those months: by chance, part and month, the quantiles of the sales so far."""


def _write(path: Path, rows: list) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)


def _ours(learn: str, sales: np.ndarray, months: list[str]) -> np.ndarray:
    """Through a file, and by the very laws that a plan is made with."""
    found = np.zeros((len(CHANCES) + 1, len(sales), AHEAD))
    with tempfile.TemporaryDirectory() as folder:
        _write(path := Path(folder, "sales.csv"), [["part", *months], *([i, *row] for i, row in enumerate(sales))])
        parts = unbuild.forecast(path, unbuild.TableOptions(periods=AHEAD, learn=learn)).parts
    for name, part in parts.items():
        for t, spread in enumerate(Law(part.law, AHEAD).so_far()):
            found[:, int(name), t] = spread.values[np.searchsorted(np.cumsum(spread.odds), [*CHANCES, SURE])]
    return found


def _rival(name: str, sales: np.ndarray, months: list[str]) -> np.ndarray:
    """Its means, in a negative binomial law. The variance is its mean square error, grown as its smoothing implies."""
    from statsforecast import models

    mean, variance = np.zeros((2, len(sales), AHEAD))
    for i in np.flatnonzero(sales.any(axis=1)):
        model = models.AutoETS(season_length=12) if name == "AutoETS" else models.TSB(alpha_d=0.2, alpha_p=0.2)
        model.fit(sales[i])
        alpha = model.model_["par"][0] if name == "AutoETS" else 0.2
        errors = (sales[i] - model.predict_in_sample()["fitted"])[-24:]
        mean[i] = np.cumsum(model.predict(AHEAD)["mean"].clip(0))
        variance[i] = np.nanmean(errors**2) * np.cumsum((1 + alpha * np.arange(AHEAD)) ** 2)
    return np.array([quantiles(mean, variance, True, chance) for chance in (*CHANCES, SURE)])


def _score(method: Method, sales: np.ndarray, months: list[str]) -> tuple[float, float, float]:
    """The pinball loss, the share of six-month sums that were covered, and the seconds."""
    loss, covered, began = 0.0, [], time.perf_counter()
    for end in (len(months) - AHEAD, len(months) - 2 * AHEAD):
        sold, found = np.cumsum(sales[:, end : end + AHEAD], axis=1), method(sales[:, :end], months[:end])
        errors, chances = sold - found[:-1], CHANCES[:, None, None]
        loss += np.maximum(chances * errors, (chances - 1) * errors).sum()
        covered.append(np.mean(sold[:, -1] <= found[-1, :, -1]))
    return loss, float(np.mean(covered)), time.perf_counter() - began


def accuracy(args: Namespace) -> Rows:
    """On the files of `--sales`, which have a row for each part and a column for each month."""
    methods: dict[str, Method] = {"--learn flat": partial(_ours, "flat"), "unbuild": partial(_ours, "smooth")}
    methods |= {name: partial(_rival, name) for name in ("AutoETS", "TSB")}
    for path in args.sales:
        with path.open(newline="") as file:
            (_, *months), *rows = csv.reader(file)
        sales = np.array([row[1:] for row in rows], dtype=float)
        scores = {name: _score(method, sales, months) for name, method in methods.items()}
        for name, (loss, covered, seconds) in scores.items():
            row = {"Sales": path.stem, "Method": name, "Loss": f"{loss / scores['--learn flat'][0]:.3f}"}
            yield row | {"Covered": percent(covered, 1), "Seconds": f"{seconds:.1f}"}


def _rates(parts: int, weeks: int, season: float, trend: float, rng: np.random.Generator) -> np.ndarray:
    """Invented. Peaks fall at any time of the year, and growth is that share of today's level a year."""
    years = (np.arange(weeks + WEEKS) - weeks) / 52.18
    waves = 1 + season * np.sin(2 * np.pi * (years + rng.random() + rng.normal(0, 0.1, (parts, 1))))
    return rng.lognormal(2.7, 0.6, (parts, 1)) * waves * (1 + trend * rng.uniform(0.5, 1.2, (parts, 1)) * years)


def _shop(folder: Path, rates: np.ndarray, rng: np.random.Generator) -> None:
    """A core for each part, a week away. The sales vary twice as much as a Poisson law's."""
    sold, names = rng.poisson(rng.gamma(rates[:, :-WEEKS], 1)), [f"P{i}" for i in range(len(rates))]
    days = [(START - timedelta(weeks=sold.shape[1] - t)).isoformat() for t in range(sold.shape[1])]
    stock = np.rint(1.6 * rates[:, -WEEKS])
    tables = {
        "products": [["product", "lead_time", "setup_cost"], *([f"core {name}", 1, 5] for name in names)],
        "parts": [
            ["part", "holding_cost", "backlog_cost", "initial_stock"],
            *zip(names, *np.broadcast_arrays(1, 15, stock), strict=True),
        ],
        "yields": [["product", "part", "quantity"], *([f"core {name}", name, 1] for name in names)],
        "sales": [["part", "date", "quantity"]]
        + [
            [name, day, count]
            for name, row in zip(names, sold.tolist(), strict=True)
            for day, count in zip(days, row, strict=True)
        ],
    }
    for name, rows in tables.items():
        _write(folder / f"{name}.csv", rows)


def _on_time(result: unbuild.Evaluation, rates: np.ndarray) -> float:
    return float(np.average([part.on_time for part in result.parts.values()], weights=rates[:, -WEEKS:].sum(axis=1)))


def stated_and_lived(
    season: float, trend: float, weeks: int, seed: int, learn: str, parts: int = 20
) -> tuple[float, float]:
    """The share on time that a plan states, and that which it has under the true laws."""
    rng = np.random.default_rng(seed)
    rates = _rates(parts, weeks, season, trend, rng)
    with tempfile.TemporaryDirectory() as folder:
        _shop(Path(folder), rates, rng)
        problem = unbuild.read(folder, unbuild.TableOptions(start=START, period="week", periods=WEEKS, learn=learn))
    result = unbuild.solve(problem, gap=0.2, time_limit=1)
    laws = ({"law": "negative_binomial", "mean": row, "sd": np.sqrt(2 * row)} for row in rates[:, -WEEKS:])
    true = replace(
        problem, parts=[replace(part, uncertain_demand=law) for part, law in zip(problem.parts, laws, strict=True)]
    )
    return _on_time(result, rates), _on_time(unbuild.evaluate(true, result), rates)


SHOPS = {
    "Season of ± 60 %, three years": (0.6, 0, 156),
    "Season of ± 60 %, two years": (0.6, 0, 104),
    "Growth of 30 % a year": (0, 0.3, 104),
    "Decline of 30 % a year": (0, -0.3, 104),
    "Season and growth": (0.5, 0.25, 156),
    "Neither": (0, 0, 104),
}


def service(args: Namespace) -> Rows:
    """Invented shops of 20 parts, on twelve seeds: by how many points the stated service misses the true one."""
    for name, shape in SHOPS.items():
        row, seeds = {"Shop": name}, range(args.seed, args.seed + 12)
        for learn, heading in (("smooth", "Points off"), ("flat", "With --learn flat")):
            runs = [stated_and_lived(*shape, seed, learn) for seed in seeds]
            misses = [100 * abs(stated - lived) for stated, lived in runs]
            row |= {"Stated": percent(median(stated for stated, _ in runs), 1)} if learn == "smooth" else {}
            bias = 100 * np.mean([stated - lived for stated, lived in runs])
            row |= {"Too high on average": f"{bias:+.1f}"} if learn == "smooth" else {}
            row[heading] = f"{median(misses):.1f} ({max(misses):.1f})"
            row |= {"Target": met(max(misses) <= 2)} if learn == "smooth" else {}
        yield row


def _timed(path: Path) -> tuple[float, float]:
    began = time.perf_counter()
    unbuild.forecast(path, unbuild.TableOptions(start=START, period="week", periods=26))
    return time.perf_counter() - began, peak_megabytes()


def forecasting(args: Namespace) -> Rows:
    """5,000 parts with three years of weekly sales, a row each, with reading and the backtest: three seeds."""
    runs: dict[str, list[tuple[float, float]]] = {"The sales alone": [], "As a whole problem": []}
    for seed in range(args.seed, args.seed + 3):
        rng = np.random.default_rng(seed)
        with tempfile.TemporaryDirectory() as folder:
            _shop(Path(folder), _rates(5000, 156, 0.5, 0.2, rng), rng)
            for own, path in zip(runs.values(), (Path(folder, "sales.csv"), Path(folder)), strict=True):
                own.append(apart(_timed, path))
    for name, own in runs.items():
        seconds, megabytes = zip(*own, strict=True)
        row = {"Input": name, "Seconds": f"{median(seconds):.1f} ({max(seconds):.1f})", "MB": f"{max(megabytes):,.0f}"}
        yield row | {"Target": met(max(seconds) <= 10 and max(megabytes) <= 1000)}
