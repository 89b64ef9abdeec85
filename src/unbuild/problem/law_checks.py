"""Checks a law of uncertain demand or supply."""

from collections.abc import Mapping
from typing import Any

from unbuild.problem import fields, limits
from unbuild.problem.arrays import by_period
from unbuild.problem.faults import quoted, suggestion
from unbuild.problem.fields import Field
from unbuild.problem.laws import LATER, PARAMETERS, Law
from unbuild.problem.values import Checker, Path, Table, plain

CHANCES = Table("quantity", "", limits.QUANTITY, '{"0": 0.7, "10": 0.3}')


def clean_law(check: Checker, value: Any, path: Path, field: Field) -> dict[str, Any] | None:
    """A `whole` field takes only the laws of whole numbers."""
    given, before = check.mapping(value, path, 'such as {"law": "poisson", "mean": 5}'), len(check.faults)
    if given is None:
        return None
    name, known = given.get("law"), [name for name in PARAMETERS if not (field.whole and name == "normal")]
    if not isinstance(name, str) or name not in known:
        found = "is missing" if name is None else f"is {quoted(name)}"
        hint = ", which is not in whole numbers" if name == "normal" else suggestion(name, known)
        check.fault((*path, "law"), f"must be one of {', '.join(known)}, but {found}{hint}")
        return None
    for key in given:
        if key not in ("law", *PARAMETERS[name]) and (key != LATER or name == "table"):
            check.fault(path, f"a {name} law takes {' and '.join(PARAMETERS[name])}, not {quoted(key)}")
    law = {"law": name} | {key: _parameter(check, given, path, key) for key in PARAMETERS[name]}
    if len(check.faults) == before and check.periods and name == "negative_binomial":
        _check_spread(check, law, path, check.periods)
    if len(check.faults) == before and check.periods:
        _check_width(check, Law(law, check.periods), path)
    if len(check.faults) == before and given.get(LATER) is not None:
        law[LATER] = _later(check, given[LATER], (*path, LATER), name)
    return law


def _later(check: Checker, value: Any, path: Path, name: str) -> dict[str, Any]:
    keys, before = PARAMETERS[name], len(check.faults)
    given = {key: plain(each) for key, each in value.items()} if isinstance(value, Mapping) else {}
    lengths = {len(each) if isinstance(each, list) else 0 for each in given.values()}
    if set(given) != set(keys) or len(lengths) > 1 or not 0 < max(lengths) <= limits.LEAD_TIME:
        cause = f"must give {' and '.join(keys)} as {'a list' if len(keys) == 1 else 'lists of one length'}"
        check.fault(path, f"{cause}, of 1 to {limits.LEAD_TIME:,} periods")
        return {}
    periods, check.periods = check.periods, max(lengths)
    later = {key: check.series(given[key], (*path, key), fields.LAW_PARAMETER) for key in keys}
    check.periods = periods
    if len(check.faults) == before and name == "negative_binomial":
        _check_spread(check, later, path, max(lengths))
    return later


def _parameter(check: Checker, given: Mapping[str, Any], path: Path, key: str) -> Any:
    value, path = plain(given.get(key)), (*path, key)
    if value is None:
        check.fault(path, f"is required for a {given['law']} law")
        return None
    if key == "chances":
        return check.distributions(value, path, CHANCES)
    return (check.series if isinstance(value, list) else check.number)(value, path, fields.LAW_PARAMETER)


def _check_spread(check: Checker, law: dict[str, Any], path: Path, periods: int) -> None:
    varies = isinstance(law["mean"], tuple) or isinstance(law["sd"], tuple)
    means, sds = by_period([law["mean"], law["sd"]], periods)
    for t in ((means > 0) & (sds * sds <= means)).nonzero()[0][:1].tolist():
        cause = (
            f"a negative binomial law needs sd² above its mean, but sd is {sds[t]:.6g} and the mean is {means[t]:.6g}. "
            f"Give an sd above {means[t] ** 0.5:.6g}, or use a poisson law"
        )
        check.fault((*path, "sd", t) if varies else (*path, "sd"), cause)


def _check_width(check: Checker, law: Law, path: Path) -> None:
    """A normal law is held on a lattice that is as coarse as it has to be."""
    widths = law.widths.clip(max=limits.LEAST_NORMAL_VALUES) if law.is_normal else law.widths
    before, check.law_values = check.law_values, check.law_values + float(widths.sum())
    advice = "Count in larger units, use fewer periods, or use a normal law"
    if widths.max() > limits.LAW_VALUES or widths.sum() > limits.ONE_LAW_VALUES:
        cause = f"its sum over the periods can take {widths.max():,.0f} values; the limit is {limits.LAW_VALUES:,}"
        if widths.max() <= limits.LAW_VALUES:
            cause = f"it takes {widths.sum():,.0f} values in all periods; the limit is {limits.ONE_LAW_VALUES:,}"
        check.fault(path, f"the law is too wide: {cause}. {advice}")
        check.law_values = before
    elif before <= limits.ALL_LAW_VALUES < check.law_values:
        cause = f"with this one, the laws take over {limits.ALL_LAW_VALUES:,} values in all periods, which is the limit"
        check.fault(path, f"the laws are too wide: {cause}. {advice}")
