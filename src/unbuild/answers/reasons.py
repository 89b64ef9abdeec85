"""What `explain` gives: plain data, each piece with its sentence."""

from dataclasses import asdict, dataclass, field
from typing import Any

from unbuild.problem.fields import FORMAT, about, documented
from unbuild.problem.results import Evaluation


@documented
@dataclass(frozen=True, kw_only=True)
class Reason:
    """Why a lot, a purchase or a scrap of the first period is as it is, or why a product is not started.

    Each extra is the exact rise in expected cost with all else kept, and None where there is no such change.
    """

    name: str = field(metadata=about("The product; or the part that is bought or scrapped."))
    action: str = field(metadata=about('"take apart", "build", "buy", "use" or "scrap".'))
    quantity: int = field(metadata=about("How many, in the first period."))
    why: str = field(metadata=about("The reason, in a sentence."))
    parts: list[str] = field(default_factory=list, metadata=about("Those that would suffer most without it."))
    orders: list[str] = field(default_factory=list, metadata=about("Those whose chance would fall most without it."))
    lasts_until: str | None = field(
        default=None, metadata=about("The last period for which the first of those parts is then covered on average.")
    )
    limit: str | None = field(default=None, metadata=about("What keeps it from a size or a time that would cost less."))
    extra_if_dropped: float | None = field(default=None, metadata=about("If it were 0.", "money"))
    extra_if_delayed: float | None = field(default=None, metadata=about("If it went into the next period.", "money"))
    step: int | None = field(default=None, metadata=about("About a tenth of it, in its multiple."))
    extra_if_smaller: float | None = field(default=None, metadata=about("If it were a step smaller.", "money"))
    extra_if_larger: float | None = field(default=None, metadata=about("If it were a step larger.", "money"))
    extra_if_started: float | None = field(
        default=None, metadata=about("If its next lot were started now; or its smallest, if it has none.", "money")
    )
    breaks: dict[str, str] = field(
        default_factory=dict, metadata=about('By change, such as "dropped", a rule that it would break.')
    )


@documented
@dataclass(frozen=True, kw_only=True)
class OrderRisk:
    """Why an order is under 90 % sure to be on time, and the cheapest single change that was found to save it.

    An order is at risk too if it is sure only with an overdue delivery, or with a lot that could well lack its inputs.
    """

    id: str = field(metadata=about("The order's id."))
    part: str = field(metadata=about("Its part."))
    due: str = field(metadata=about("The label of its period."))
    on_time_chance: float = field(metadata=about("Its chance as planned."))
    why: str = field(metadata=about("The cause and the remedy, in a sentence."))
    remedy: dict[str, Any] | None = field(
        default=None,
        metadata=about(
            'The "name" and "action" of a decision, the "quantity" to add to it in a "period", the "extra_cost", the '
            'order\'s "on_time_chance" then, a rule that this "breaks", if any, and the inputs that it "lacks".'
        ),
    )


@documented
@dataclass(frozen=True, kw_only=True, eq=False)
class Explanation:
    """The reasons for a plan's first period."""

    plan: Evaluation = field(repr=False, metadata=about("The plan that is explained."))
    decisions: list[Reason] = field(metadata=about("For each lot, purchase and scrap of the first period."))
    not_started: list[Reason] = field(metadata=about("For each of the shop's own products that has no lot in it."))
    orders: list[OrderRisk] = field(metadata=about("For the orders at risk, the riskiest first."))
    warnings: list[str] = field(metadata=about("Sentences on what to know before relying on these figures."))

    def rows(self) -> list[dict[str, Any]]:
        """One flat record for each decision, and for each product that is not started."""
        joined = ("parts", "orders", "breaks")
        return [
            asdict(one)
            | {key: "; ".join(each.values() if isinstance(each := getattr(one, key), dict) else each) for key in joined}
            for one in (*self.decisions, *self.not_started)
        ]

    def to_dict(self) -> dict[str, Any]:
        """The reasons as strict JSON data."""
        lists = {key: list(map(asdict, getattr(self, key))) for key in ("decisions", "not_started", "orders")}
        head = {"format": FORMAT, "period": self.plan.periods[0], "expected_cost": self.plan.expected_cost}
        return head | lists | {"warnings": self.warnings}
