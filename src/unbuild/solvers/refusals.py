"""The fields that a method cannot honour."""

from unbuild.problem.faults import Fault, InputError, quoted, some
from unbuild.problem.shop import Shop
from unbuild.problem.trades import PRICE
from unbuild.solvers.fields import LOOP, fields_in_use

_SAMPLED = "samples lead times only", ("uncertain_demand", "recovery", "uncertain_receipts")
_BRED = "breeds lots only", ("buy_cost", "scrap_value")
_PRICED = "looks for no backlog prices", ("service_target",)
_OWED = "takes all that is short to be owed", ("lost_sale_cost",)
_UNSURE = "breeds plans that may run short", ("no_backlog",)
REFUSED = dict.fromkeys(("milp", "export", "saa"), (_SAMPLED, _OWED, _PRICED)) | {
    "ga": (_SAMPLED, _BRED, _OWED, _UNSURE, _PRICED),
    "hybrid": (_BRED, _OWED, _UNSURE, _PRICED),
}


def refuse_fields(shop: Shop, method: str) -> None:
    parts = {
        "uncertain_demand": sorted(shop.laws),
        "recovery": sorted(shop.recovered),
        "service_target": list(shop.targets),
        "uncertain_receipts": sorted(shop.returns),
        "lost_sale_cost": shop.is_lost.nonzero()[0].tolist(),
        "no_backlog": shop.no_backlog,
    }
    for trade in shop.trades.values():
        parts.setdefault(PRICE[trade.kind], []).append(trade.part)
    remedy = "solve it with the exact method" if method == "export" else "use the exact method"
    faults = [
        Fault(
            name,
            f"{method} {why}, so it cannot honour this for {some([quoted(shop.parts[i]) for i in found])}; {remedy}",
        )
        for why, names in REFUSED.get(method, ())
        for name in names
        if (found := parts.get(name))
    ]
    faults += [Fault(name, f"{method} cannot honour this") for name in sorted(fields_in_use(shop.problem) - LOOP)]
    if faults:
        raise InputError(faults)
