"""A plan as rows that are named in a planner's words."""

from collections import Counter
from typing import NamedTuple

from unbuild.problem import processes
from unbuild.problem.model import Product
from unbuild.problem.processes import BUY, TAKE_APART, USE_AS
from unbuild.problem.results import Evaluation
from unbuild.problem.trades import TradeKind

VERBS: dict[TradeKind, str] = {"purchases": "buy", "scrapped": "scrap"}


class Decision(NamedTuple):
    """A row of the plan: the lots of a product, or how many of a part are bought or scrapped."""

    name: str
    amounts: list[int]
    kind: TradeKind | None = None
    """None for a product."""
    started: int = 0
    """Of the first amount, what the shop has started already."""
    process: str = TAKE_APART
    """The kind of a product."""
    goods: str = ""
    """What follows a quantity of it, if that is not its name."""

    @property
    def to_do(self) -> int:
        """In the first period."""
        return max(self.amounts[0] - self.started, 0)

    @property
    def action(self) -> str:
        return processes.VERBS[self.process] if self.kind is None else VERBS[self.kind]

    @property
    def subject(self) -> str:
        return self.goods or self.name

    @property
    def group(self) -> TradeKind | None:
        """None for the shop's own work."""
        return "purchases" if self.process == BUY else self.kind

    @property
    def heading(self) -> str:
        return self.name if self.action == TAKE_APART else f"{self.action.capitalize()} {self.subject}"


def trades(result: Evaluation) -> list[Decision]:
    """A row for each supplier's terms, for each part that can be bought, and then for each that can be scrapped."""
    return [row for row in decisions(result) if row.group]


def _goods(product: Product) -> str:
    """In the planner's words, where the product is one piece of one part: "seal from Acme", or "new as old"."""
    (part, amount), *others = product.yields.items()
    named = product.name if others or amount != 1 or product.name.startswith(part) else part
    if product.kind == USE_AS and list((product.inputs or {}).values()) == [1] and not others and amount == 1:
        return f"{next(iter(product.inputs or ()))} as {part}"
    if product.kind == BUY and product.supplier and product.supplier not in named:
        return f"{named} from {product.supplier}"
    return product.name if product.kind == TAKE_APART else named


def decisions(result: Evaluation) -> list[Decision]:
    """The products, and then the trades."""
    products = result.problem.products
    rows = [Decision(p.name, result.plan[p.name], None, p.already_started, p.kind, _goods(p)) for p in products]
    rows += [Decision(name, amounts, kind) for kind in VERBS for name, amounts in getattr(result, kind).items()]
    shared = {heading for heading, count in Counter(row.heading for row in rows).items() if count > 1}
    return [
        row._replace(goods=f"{row.goods} ({row.name})") if row.heading in shared and row.subject != row.name else row
        for row in rows
    ]


def own_work_first(result: Evaluation) -> list[tuple[int, Decision]]:
    """The decisions with their numbers: the shop's own work, then purchases, and then scrap."""
    return sorted(enumerate(decisions(result)), key=lambda pair: pair[1].group or "")
