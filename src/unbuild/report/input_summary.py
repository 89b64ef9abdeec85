"""Shows in a terminal what was understood of a problem or a history."""

from collections.abc import Mapping, Sequence

from rich.console import Console

from unbuild.files.mapping.model import Mapping as FileMapping
from unbuild.files.mapping.roles import SKIP
from unbuild.files.tables.book import Book
from unbuild.files.tables.history import History
from unbuild.problem.calendar import Calendar, dates_of
from unbuild.problem.faults import counted, some
from unbuild.problem.lead_times import distributions, rescaled
from unbuild.problem.model import Problem
from unbuild.problem.provenance import Account
from unbuild.problem.shop import Shop
from unbuild.report import reconciliation
from unbuild.report.console import say, table
from unbuild.report.wording import amount, percent

MOST_LINES = 30


def distribution_text(distribution: Mapping[int, float]) -> str:
    return some([f"{lead}: {100 * chance:.3g} %" for lead, chance in distribution.items()], 8) or "-"


def _mean(distribution: Mapping[int, float]) -> str:
    return amount(sum(lead * chance for lead, chance in rescaled(distribution))) if distribution else "-"


def show_tables(out: Console, book: Book) -> None:
    rows = []
    for name, found in book.tables.items():
        if not found.size:
            continue
        titles = {
            field: found.title(field)
            for field in sorted(found.columns, key=found.index)
            if found.index(field) in found.used
        }
        columns = [field if title == field else f"{title} → {field}" for field, title in titles.items()]
        roles = {c: role for c, role in found.roles.items() if c not in found.columns.values()}
        columns += [f"{found.title(c)} → {role}" for c, role in roles.items() if role]
        if periods := len(found.used) - len(titles) - len(roles):
            columns.append(counted(periods, "period"))
        rows.append((name, found.sheet.title, ", ".join(columns), f"{found.size:,}"))
    if rows:
        table(out, "Tables", ("Table", "Found in", "Columns used", "Rows"), rows, names=3)
    if empty := [found.sheet.title for found in book.tables.values() if not found.size]:
        say(out, f"Empty: {', '.join(empty)}.", "dim")


def show_mapping(out: Console, mapping: FileMapping) -> None:
    rows = []
    for name, one in mapping.tables.items():
        roles = [title if title == role else f"{title} → {role}" for title, role in one.columns.items()]
        rows.append((name, ", ".join(one.source), ", ".join(roles)))
    table(out, "Mapping", ("Table", "From", "Columns"), rows, names=3)
    values = [
        (name, title, ", ".join(f"{value or '(empty)'} → {meaning}" for value, meaning in meanings.items()))
        for name, one in mapping.tables.items()
        for title, meanings in one.values.items()
    ]
    if values:
        table(out, "Values", ("Table", "Column", "Meanings"), values, names=3)
    if skipped := [name for name, fate in mapping.files.items() if fate == SKIP]:
        say(out, f"Skipped: {some(skipped, 12)}.")
    if mapping.settings:
        say(out, f"Settings: {', '.join(f'{name} = {value}' for name, value in mapping.settings.items())}.")


def show_accounts(out: Console, accounts: Sequence[Account]) -> None:
    """The table before this one says where each was found."""
    header, *rows = ([row[0], *row[2:]] for row in (reconciliation.HEADER, *reconciliation.as_text(accounts)))
    table(out, reconciliation.TITLE, header, rows, names=reconciliation.TEXT_COLUMNS - 1)


def show_problem(out: Console, problem: Problem, shop: Shop) -> None:
    dates, own = dates_of(problem.labels), slice(shop.horizon)
    unit = (dates and len(dates) > 1 and Calendar.of(dates).unit) or "period"
    out.print()
    counts = counted(len(shop.products), "product"), counted(len(shop.parts), "part"), counted(shop.horizon, unit)
    say(out, f"{', '.join(counts)} from {shop.labels[0]} to {problem.labels[-1]}.", "bold")
    if added := shop.periods - shop.horizon:
        say(out, f"The look-ahead adds {counted(added, unit)} at mean demand, which the totals here leave out.")
    if shop.targets:
        shares = sorted({percent(share) for share in shop.targets.values()})
        say(out, f"Service targets for {counted(len(shop.targets), 'part')}: {some(shares)}.")
    wanted = amount(shop.demand[:, own].sum())
    line = "The line's capacity" if problem.work_centres else "Capacity"
    capacity = (
        f"{line} is unlimited."
        if problem.capacity is None
        else f"{line} totals {amount(shop.centres.capacity[0, own].sum())}."
    )
    say(
        out,
        f"Demand totals {wanted}, and initial stock {amount(shop.initial_stock.sum())}. {capacity}",
    )
    rows = []
    for product in problem.products[:MOST_LINES]:
        each = distributions(product.lead_time)
        text = distribution_text(each[0]) + (" (first period)" if len(each) > 1 else "")
        under_way = sum(order.quantity for order in problem.open_orders if order.product == product.name)
        rows.append((product.name, text, _mean(each[0]), str(len(product.yields)), f"{under_way:,}"))
    table(out, "Products", ("Product", "Lead time", "Mean", "Parts", "Under way"), rows, names=2)
    figures = (
        shop.demand[:, own].sum(axis=1),
        shop.initial_stock,
        shop.holding_cost[:, own].mean(axis=1),
        shop.backlog_cost[:, own].mean(axis=1),
    )
    parts = [[name, *(amount(values[i]) for values in figures)] for i, name in enumerate(shop.parts[:MOST_LINES])]
    for row, part in zip(parts, problem.parts, strict=False):
        row[-1] = "never short" if part.no_backlog else row[-1] + " if lost" * (part.lost_sale_cost is not None)
    table(out, "Parts", ("Part", "Demand", "Initial stock", "Mean holding cost", "Mean backlog cost"), parts)
    if max(len(shop.parts), len(shop.products)) > MOST_LINES:
        say(out, f"Only the first {MOST_LINES} products and parts are shown.", "dim")


def show_history(out: Console, history: History, unit: str) -> None:
    rows = [
        (
            name,
            distribution_text(found.lead_time),
            _mean(found.lead_time),
            f"{found.finished:,}",
            f"{found.unfinished:,}",
        )
        for name, found in history.products.items()
    ]
    title = f"Lead times in {unit}s, from the history as of {history.as_of}"
    table(out, title, ("Product", "Lead time", "Mean", "Finished", "Unfinished"), rows, names=2)
    if history.left_out:
        table(out, "Rows left out", ("Reason", "Rows"), [(reason, f"{n:,}") for reason, n in history.left_out.items()])
