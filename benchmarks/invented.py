"""Invented shops: many products on one line, of which some yield the same parts."""

from dataclasses import replace

import numpy as np

import unbuild
from unbuild.problem.shop import Shop

SHARED_PARTS = 1 / 3
LEAD_TIMES = (1, 2, 3, 4)
FIRM_PERIODS = 4


def shop(products: int, parts: int, periods: int, seed: int) -> unbuild.Problem:
    """The line has 5 % more time than the usual flow takes, setups aside, and overtime up to 40 % of that flow's."""
    rng = np.random.default_rng([seed, products, parts, periods])
    flow, minutes = rng.integers(15, 60, products), rng.integers(5, 16, products)
    yields = np.zeros((products, parts), dtype=int)
    for i in range(parts):
        sources = np.unique([i % products, *rng.integers(products, size=2 * (rng.random() < SHARED_PARTS))])
        yields[sources, i] = rng.choice([1, 2, 4], len(sources), p=[0.6, 0.2, 0.2])
    wanted = (flow @ yields * rng.uniform(0.6, 1, parts))[:, None]
    demand = np.rint(wanted * rng.gamma(6, 1 / 6, (parts, periods))).astype(int)
    holding = rng.uniform(0.1, 1.2, parts).round(2)
    backlog = (holding * rng.integers(10, 40, parts)).round(2)
    percents = 5 + rng.multinomial(80, rng.dirichlet([2] * len(LEAD_TIMES), products))
    return unbuild.Problem(
        periods=periods,
        capacity=int(1.05 * flow @ minutes),
        overtime_cost=2,
        max_overtime=int(0.4 * flow @ minutes),
        products=[
            unbuild.Product(
                f"core {p}",
                yields={f"part {i}": yields[p, i] for i in np.flatnonzero(yields[p])},
                lead_time=dict(zip(LEAD_TIMES, percents[p] / 100, strict=True)),
                time_per_unit=minutes[p],
                setup_time=10 * rng.integers(2, 7),
                setup_cost=rng.integers(200, 900),
                unit_cost=rng.integers(20, 80),
            )
            for p in range(products)
        ],
        parts=[
            unbuild.Part(f"part {i}", holding_cost=h, backlog_cost=b, demand=d, initial_stock=d[:2].sum())
            for i, (h, b, d) in enumerate(zip(holding, backlog, demand, strict=True))
        ],
    )


def remanufacturer(products: int, parts: int, periods: int, seed: int) -> unbuild.Problem:
    """A `shop` with a wash. Of its parts, half have a recovery chance, half a forecast, and half a scrap value.

    Three in ten can be bought. Each of these is drawn apart from the others.
    """
    plain, rng = shop(products, parts, periods, seed), np.random.default_rng([seed, 1])
    chances, varied = {}, []
    for part in plain.parts:
        demand, (recovered, forecast, bought, scrapped) = np.array(part.demand), rng.random(4) < (0.5, 0.5, 0.3, 0.5)
        if recovered:
            chances[part.name] = round(rng.uniform(0.6, 0.95), 2)
            demand = (demand * chances[part.name]).astype(int)
        unsure = demand * (np.arange(periods) >= FIRM_PERIODS) * forecast
        varied.append(
            replace(
                part,
                demand=demand - unsure,
                uncertain_demand={"law": "poisson", "mean": unsure} if forecast else None,
                buy_cost=round(part.backlog_cost * rng.uniform(0.8, 2), 2) if bought else None,
                buy_lead_time=rng.integers(1, 4) if bought else 0,
                scrap_value=round(part.holding_cost * rng.uniform(0, 0.5), 2) if scrapped else None,
            )
        )
    cores = [
        replace(
            core,
            recovery={name: chances[name] for name in core.yields if name in chances},
            uses={"wash": {"time_per_unit": round(core.time_per_unit * rng.uniform(0.3, 0.7), 1), "setup_time": 10}},
        )
        for core in plain.products
    ]
    wash = unbuild.WorkCentre("wash", capacity=plain.capacity // 2, overtime_cost=3)
    return replace(plain, products=cores, parts=varied, work_centres=[wash])


def rebuilder(products: int, parts: int, periods: int, seed: int) -> unbuild.Problem:
    """A `remanufacturer` whose cores come back or are bought. Each has a second, quick route, and a rebuilt unit."""
    yard, rng = remanufacturer(products, parts, periods, seed), np.random.default_rng([seed, 2])
    needs = dict(zip((part.name for part in yard.parts), Shop(yard).demand.mean(axis=1), strict=True))
    processes, kept = [], list(yard.parts)
    for full in yard.products:
        core, unit, names = full.name, f"rebuilt {full.name}", list(full.yields)
        rate, few = float(np.median([needs[name] / full.yields[name] for name in names])), names[::3]
        strip = {
            key: {name: value[name] for name in few if name in value}
            for key, value in vars(full).items()
            if key in ("yields", "recovery")
        }
        processes += [
            replace(full, name=f"{core}, full", inputs={core: 1}, unit_cost=full.unit_cost / 3),
            unbuild.Product(
                f"{core}, strip",
                inputs={core: 1},
                lead_time={1: 1},
                time_per_unit=full.time_per_unit / 4,
                setup_cost=full.setup_cost / 4,
                unit_cost=full.unit_cost / 10,
                **strip,
            ),
            unbuild.Product(
                unit,
                kind="make",
                inputs=dict.fromkeys(names[:3], 1),
                yields={unit: 1},
                lead_time={1: 0.8, 2: 0.2},
                setup_cost=60,
                unit_cost=10,
            ),
        ]
        coming = {"initial_stock": int(3 * rate), "receipts": rng.poisson(0.6 * rate, periods), "buy_lead_time": 2}
        kept += [
            unbuild.Part(core, no_backlog=True, holding_cost=full.unit_cost / 100, buy_cost=full.unit_cost, **coming),
            unbuild.Part(
                unit,
                holding_cost=2,
                backlog_cost=120,
                initial_stock=int(rate / 2),
                uncertain_demand={"law": "poisson", "mean": rate / 6},
            ),
        ]
    return replace(yard, products=processes, parts=kept)


def spares(products: int, parts: int, periods: int, seed: int) -> unbuild.Problem:
    """A `remanufacturer` at a fifth of the volume. All its demand is lumpy, and none is firm."""
    yard, kept = remanufacturer(products, parts, periods, seed), []
    for part, mean in zip(yard.parts, np.maximum(Shop(yard).demand.mean(axis=1) / 5, 0.2), strict=True):
        law = {"law": "negative_binomial", "mean": mean, "sd": (3 * mean) ** 0.5}
        kept.append(replace(part, demand=0, initial_stock=int(4 * mean), uncertain_demand=law))
    return replace(
        yard,
        products=[replace(core, setup_cost=core.setup_cost / 5) for core in yard.products],
        parts=kept,
        capacity=0.3 * yard.capacity,
        max_overtime=0.3 * yard.max_overtime,
        work_centres=[replace(centre, capacity=0.3 * centre.capacity) for centre in yard.work_centres],
    )


def counter(products: int, parts: int, periods: int, seed: int) -> unbuild.Problem:
    """`spares`, where the customers of two parts in three do not wait."""
    yard = spares(products, parts, periods, seed)
    lost = (replace(part, backlog_cost=None, lost_sale_cost=2 * part.backlog_cost) for part in yard.parts)
    return replace(yard, parts=[other if i % 3 else yard.parts[i] for i, other in enumerate(lost)])


def _drawn_lead_time(rng: np.random.Generator, first: int, lengths: int) -> dict[int, float]:
    percents = 5 + rng.multinomial(100 - 5 * lengths, rng.dirichlet([2] * lengths))
    return dict(enumerate((percents / 100).tolist(), first))


def shop_with(feature: str, products: int, parts: int, periods: int, seed: int) -> unbuild.Problem:
    """A `shop` with one of the `FEATURES`."""
    plain, rng = shop(products, parts, periods, seed), np.random.default_rng([seed, 3])
    cores, kept = list(plain.products), list(plain.parts)
    for p, core in enumerate(plain.products):
        changes = {
            "wide": {"lead_time": _drawn_lead_time(rng, 1, 8)},
            "part_leads": {"part_lead_times": {name: _drawn_lead_time(rng, 2, 3) for name in list(core.yields)[::3]}},
            "min_lots": {"min_lot": 100, "lot_multiple": 5},
            "pinned": {"fixed_lots": [*rng.integers(10, 30, 2).tolist(), *[None] * (periods - 2)]},
            "levels": {"lead_time": {1: 1}, "unit_cost": 5} if p % 2 else {},
        }
        cores[p] = replace(core, **changes[feature])
        if feature == "levels" and p % 2:
            cores[p - 1] = replace(cores[p - 1], yields={**cores[p - 1].yields, core.name: 1})
            kept.append(unbuild.Part(core.name, holding_cost=1, backlog_cost=20, initial_stock=120))
    return replace(plain, products=cores, parts=kept)


FEATURES = {
    "wide": "lead times of eight lengths",
    "part_leads": "parts with lead times of their own",
    "min_lots": "least lots of three periods' need",
    "pinned": "two periods decided",
    "levels": "sub-assemblies",
}


def with_returns(periods: int, seed: int) -> unbuild.Problem:
    """Classic lot sizing with returns: a unit is rebuilt from a returned one or made new, on one line, and is never
    late."""
    rng = np.random.default_rng(seed)
    made = {"yields": {"unit": 1}, "lead_time": {0: 1}, "time_per_unit": 1, "setup_cost": 200}
    parts = [
        unbuild.Part("core", holding_cost=0.2, no_backlog=True, receipts=rng.integers(20, 41, periods)),
        unbuild.Part("unit", holding_cost=1, no_backlog=True, demand=rng.integers(80, 121, periods)),
    ]
    products = [unbuild.Product("rebuild", inputs={"core": 1}, **made), unbuild.Product("make new", **made)]
    return unbuild.Problem(periods=periods, capacity=170, products=products, parts=parts)
