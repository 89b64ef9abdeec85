"""Shows in a terminal what was understood of a problem's optional fields, and what was learnt from records."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from rich.console import Console

from unbuild.files.tables.assembly import Assembly
from unbuild.problem.faults import counted, some
from unbuild.problem.laws import Law
from unbuild.problem.model import Part, Problem, Product, WorkCentre
from unbuild.problem.processes import BUY, TAKE_APART
from unbuild.problem.series import has_an_end
from unbuild.problem.shop import Shop
from unbuild.report import desk
from unbuild.report.console import say, table
from unbuild.report.forecasts import show_forecast
from unbuild.report.input_summary import MOST_LINES, show_history
from unbuild.report.wording import amount, percent


def _span(values: Any) -> str:
    """One value, or the range of those by period."""
    low, high = (amount(value) if abs(value) >= 1 else f"{value:.3g}" for value in (np.min(values), np.max(values)))
    return low if low == high else f"{low} to {high}"


def _law(given: Any, periods: int) -> str:
    if given is None:
        return ""
    law = Law(given, periods)
    sd = "" if law.name == "poisson" else f", sd {_span(np.sqrt(law.variance))}"
    return f"{law.name.replace('_', ' ')}, mean {_span(law.mean)}{sd}"


def _phrase(*pieces: tuple[str, Any]) -> str:
    """Each form filled in with its value, if it has one."""
    return ", ".join(form.format(_span(value)) for form, value in pieces if value is not None)


def _brief(out: Console, title: str, header: Sequence[str], rows: Iterable[Sequence[str]], names: int = 0) -> None:
    """Only the first rows that say something, and their columns that do."""
    filled = [row for row in rows if any(row[1:])]
    used = [c for c in range(len(header)) if any(row[c] for row in filled[:MOST_LINES])]
    if filled:
        cells = ([row[c] or "-" for c in used] for row in filled[:MOST_LINES])
        table(out, title, [header[c] for c in used], cells, names or len(used))
    if len(filled) > MOST_LINES:
        say(out, f"And {len(filled) - MOST_LINES:,} more.", "dim")


def _product(product: Product, periods: int) -> list[str]:
    law = _law(product.uncertain_supply, periods)
    return [
        product.name,
        some([f"{part} {percent(chance)}" for part, chance in product.recovery.items()], 4),
        _phrase(("{}", product.initial_supply)),
        law and f"{law}; {percent(product.supply_confidence)} sure",
    ]


def _process(product: Product, problem: Problem) -> list[str]:
    most = np.broadcast_to(1 if product.max_lot is None else product.max_lot, len(problem.labels))
    terms = (
        ("at {}", product.unit_cost),
        ("at least {}", product.min_lot or None),
        ("{} an order", product.setup_cost or None),
    )
    pieces = [f"from {product.supplier}"] * bool(product.supplier) + [_phrase(*terms)] * (product.kind == BUY)
    if has_an_end(product):
        first, last = (problem.labels[t] for t in np.flatnonzero(most)[[0, -1]])
        pieces.append(f"until {last}" if most[0] else f"from {first}")
    taken = [f"{_span(n)} × {part}" for part, n in (product.inputs or {}).items()]
    return [product.name, product.kind * (product.kind != TAKE_APART), some(taken, 4), ", ".join(pieces)]


def _part(part: Part, periods: int) -> list[str]:
    received = float(np.sum(np.broadcast_to(part.receipts, periods)))
    safety = ("{}", part.safety_stock), ("costs {}", part.safety_cost)
    buy = ("at {}", part.buy_cost), ("lead time {}", part.buy_lead_time), ("up to {}", part.max_buy)
    return [
        part.name,
        _law(part.uncertain_demand, periods),
        amount(received) if received else "",
        _phrase(*safety) if np.any(part.safety_stock) else "",
        "" if part.buy_cost is None else _phrase(*buy),
        "" if part.scrap_value is None else _phrase(("at {}", part.scrap_value), ("up to {}", part.max_scrap)),
        _law(part.uncertain_receipts, periods),
        _phrase(("{}", part.price)),
    ]


def _centre(centre: WorkCentre, problem: Problem) -> list[str]:
    uses = {product.name: product.uses[centre.name] for product in problem.products if centre.name in product.uses}
    users = [
        f"{name} {_span(use.get('time_per_unit', 0))}"
        + (f" + {_span(use['setup_time'])}" if use.get("setup_time") else "")
        for name, use in uses.items()
    ]
    return [
        centre.name,
        _phrase(("{}", centre.capacity)) or "unlimited",
        ""
        if centre.overtime_cost is None
        else _phrase(("at {}", centre.overtime_cost), ("up to {}", centre.max_overtime)),
        some(users, 4) or "unused",
    ]


def show_yard(out: Console, problem: Problem, shop: Shop) -> None:
    """Nothing for a problem that has none of these fields."""
    products = (_product(product, shop.horizon) for product in problem.products)
    _brief(out, "Recovery and supply", ("Product", "Recovery", "On hand", "Uncertain supply a period"), products)
    processes = (_process(product, problem) for product in problem.products)
    _brief(out, "Processes", ("Product", "Kind", "Takes", "Terms"), processes)
    if closed := desk.closed(problem):
        say(out, closed)
    header = (
        "Part",
        "Uncertain demand a period",
        "Receipts",
        "Safety stock",
        "Buy",
        "Scrap",
        "Returns a period",
        "Price",
    )
    _brief(out, "More on parts", header, (_part(part, shop.horizon) for part in problem.parts))
    centres = (_centre(centre, problem) for centre in problem.work_centres)
    _brief(out, "Work centres", ("Work centre", "Capacity a period", "Overtime", "Time a unit + setup"), centres)
    if orders := problem.orders:
        names, total = len({order.id for order in orders}), sum(order.quantity for order in orders)
        out.print()
        say(
            out,
            f"The demand includes {counted(names, 'order')} in {counted(len(orders), 'line')}, {amount(total)} in all.",
        )


def show_learnt(out: Console, assembly: Assembly) -> None:
    if assembly.history is not None:
        show_history(out, assembly.history, "period")
    chances = [
        (*pair, percent(e.chance), " to ".join(map(percent, e.interval)), f"{e.lots:,}", f"{e.pieces:,}")
        for pair, e in assembly.recovery.items()
    ]
    header = "Product", "Part", "Recovery", "95 % interval", "Lots", "Pieces"
    _brief(out, "Recovery, from the teardowns", header, chances, names=2)
    if (forecast := assembly.uncertain.forecast) is not None:
        show_forecast(out, forecast)
