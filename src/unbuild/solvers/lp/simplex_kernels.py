"""A dual simplex for programs with few columns and many rows, on a dense inverse of the active rows.

A re-solve after a round of cuts takes microseconds, where a general solver spends longer setting up.
"""

from typing import NamedTuple

import numpy as np

from unbuild.costing.jit import Records, inner, int64, kernel
from unbuild.problem.arrays import Floats, Ints
from unbuild.solvers.lp.row_kernels import EQUAL, ROWS, RULE, Table

SOLVED, CUT_OFF, INFEASIBLE, STALLED = range(4)
TO_REPLACE = 2
"""In a row's `basic`: active only until a restart has brought the wanted rows back."""
SMALLEST_PIVOT = 1e-9
NOISE = 1e-14
PIVOTS_A_SCAN = 30
WATCH = np.dtype([("row", "i8"), ("shortfall", "f8"), ("weight", "f8")], align=True)


class Basis(NamedTuple):
    """One active row for each column. Along `edges[:, j]`, row j rises by 1 and the others stay."""

    rows: Ints
    edges: Floats
    duals: Floats
    rates: Floats
    """How fast the row last expressed rises along each edge."""
    spare: Floats
    watched: Records
    """Room for the rows that are followed from pivot to pivot."""


@inner
def _shortfall(table: Table, r: int) -> float:
    row = table.rows[r]
    left: float = row.rhs
    for c in range(row.start, row.stop):
        left -= table.cells[c].value * table.value[table.cells[c].column]
    return left


@inner
def _express(table: Table, basis: Basis, r: int) -> None:
    """How fast row r rises along each edge."""
    alpha = basis.rates
    for j in range(len(alpha)):
        alpha[j] = 0.0
    for c in range(table.rows[r].start, table.rows[r].stop):
        value, line = table.cells[c].value, basis.edges[table.cells[c].column]
        for j in range(len(alpha)):
            alpha[j] += value * line[j]


@inner
def _pivot(table: Table, basis: Basis, r: int, q: int, shortfall: float) -> None:
    """Row r takes the place of the q-th active row. Leaves a copy of its edge in `spare`."""
    alpha = basis.rates
    pivot = alpha[q]
    for i in range(len(alpha)):
        line = basis.edges[i]
        step = line[q] / pivot
        if abs(line[q]) > NOISE * table.scale[i]:
            for j in range(len(alpha)):
                line[j] -= step * alpha[j]
            table.value[i] += step * shortfall
        else:
            step = 0.0
        line[q] = basis.spare[i] = step
    table.rows[basis.rows[q]].basic = 0
    table.rows[r].basic = 1
    basis.rows[q] = r


@inner
def _take_bounds(table: Table) -> None:
    rows, n = table.rows, len(table.cost)
    for j in range(n):
        rows[j].rhs, rows[n + j].rhs = table.lower[j] / table.scale[j], -table.upper[j] / table.scale[j]
        rows[j].kind = rows[n + j].kind = EQUAL if table.lower[j] == table.upper[j] else RULE


@inner
def _bring_back(table: Table, basis: Basis, wanted: Ints) -> None:
    for r in wanted:
        _express(table, basis, r)
        q, largest = int64(-1), NOISE
        for j in range(len(basis.rows)):
            if abs(basis.rates[j]) > largest and table.rows[basis.rows[j]].basic == TO_REPLACE:
                q, largest = j, abs(basis.rates[j])
        if q >= 0:
            _pivot(table, basis, r, q, 0.0)


@inner
def _correct_duals(table: Table, basis: Basis, slack: float) -> None:
    """Undoes the drift of the updates. A column whose bound has a dual below zero goes to its other bound."""
    rows, n, dual = table.rows, len(table.cost), basis.duals
    for i in range(n):
        table.reduced[i] = table.cost[i]
    for j in range(n):
        row = rows[basis.rows[j]]
        for c in range(row.start, row.stop):
            table.reduced[table.cells[c].column] -= dual[j] * table.cells[c].value
    for i in range(n):
        error, line = table.reduced[i], basis.edges[i]
        if abs(error) * table.scale[i] > 0.1 * slack:
            for j in range(n):
                dual[j] += error * line[j]
    for j in range(n):
        r = basis.rows[j]
        if dual[j] < -slack and r < 2 * n and rows[r].kind != EQUAL:
            other = (r + n) % (2 * n)
            rows[r].basic, rows[other].basic, basis.rows[j], dual[j] = 0, 1, other, -dual[j]
            for i in range(n):
                basis.edges[i, j] = -basis.edges[i, j]


@inner
def _correct_values(table: Table, basis: Basis) -> float:
    """Moves to where the active rows meet, which takes in changed bounds. Returns the objective."""
    n, residual = len(table.cost), basis.spare
    drift = objective = 0.0
    for j in range(n):
        residual[j] = _shortfall(table, basis.rows[j])
        drift = max(drift, abs(residual[j]))
    for i in range(n):
        if drift > 2e-12:
            change, line = 0.0, basis.edges[i]
            for j in range(n):
                change += line[j] * residual[j]
            table.value[i] += change
        objective += table.cost[i] * table.value[i]
    return objective


@inner
def _edge_weight(basis: Basis) -> float:
    weight = 1.0
    for j in range(len(basis.rates)):
        weight += basis.rates[j] * basis.rates[j]
    return weight


@inner
def _scan(table: Table, basis: Basis, tolerance: float) -> int:
    """Lists the rows that are broken or nearly so in `watched`. Returns how many, or 0 if none is broken."""
    worst, count = 0.0, 0
    for r in range(table.size[ROWS]):
        row, watch = table.rows[r], basis.watched[r]
        watch.shortfall = -np.inf if row.basic else _shortfall(table, r)
        if watch.shortfall < 0 and r >= 2 * len(table.cost) and row.kind == EQUAL and not row.basic:
            watch.shortfall, row.rhs = -watch.shortfall, -row.rhs
            for c in range(row.start, row.stop):
                table.cells[c].value = -table.cells[c].value
        worst = max(worst, watch.shortfall)
    if worst <= tolerance:
        return 0
    for r in range(table.size[ROWS]):
        shortfall = basis.watched[r].shortfall
        if shortfall > -0.1 * worst:
            watch = basis.watched[count]
            watch.row, watch.shortfall, watch.weight = r, shortfall, 10.0
            count += 1
            if shortfall > tolerance:
                _express(table, basis, r)
                watch.weight = _edge_weight(basis)
    return count


@inner
def _entering(watched: Records, tolerance: float) -> int:
    """The steepest edge, or −1. Weights are exact after a scan, and estimated (Devex) until the next."""
    best, score = -1, 0.0
    for b in range(len(watched)):
        watch = watched[b]
        if watch.shortfall > tolerance and watch.shortfall**2 > score * watch.weight:
            best, score = b, watch.shortfall**2 / watch.weight
    return best


@inner
def _leaving(table: Table, basis: Basis, slack: float) -> int:
    """Harris's ratio test: of the rows that nearly tie, the one with the largest pivot, or −1."""
    alpha, dual = basis.rates, basis.duals
    limit, q, largest = np.inf, -1, SMALLEST_PIVOT
    for j in range(len(alpha)):
        if alpha[j] > SMALLEST_PIVOT and table.rows[basis.rows[j]].kind != EQUAL:
            limit = min(limit, (max(dual[j], 0.0) + slack) / alpha[j])
    for j in range(len(alpha)):
        if alpha[j] > largest and dual[j] <= limit * alpha[j] and table.rows[basis.rows[j]].kind != EQUAL:
            q, largest = j, alpha[j]
    return q


@inner
def _exchange(table: Table, basis: Basis, watched: Records, b: int, q: int) -> float:
    """The b-th watched row takes the place of the q-th active one. Returns the rise in the objective."""
    r, shortfall, dual = watched[b].row, watched[b].shortfall, basis.duals
    step = max(dual[q], 0.0) / basis.rates[q]
    for j in range(len(dual)):
        dual[j] -= step * basis.rates[j]
    dual[q] = step
    watched[b].row, watched[b].shortfall, watched[b].weight = basis.rows[q], 0.0, 1.0
    _pivot(table, basis, r, q, shortfall)
    weight = _edge_weight(basis)
    for w in range(len(watched)):
        watch, rate = watched[w], 0.0
        for c in range(table.rows[watch.row].start, table.rows[watch.row].stop):
            rate += table.cells[c].value * basis.spare[table.cells[c].column]
        watch.shortfall -= rate * shortfall
        watch.weight = max(watch.weight, rate * rate * weight)
    return float(step * shortfall)


@kernel
def dual_simplex(table: Table, basis: Basis, wanted: Ints, cutoff: float, slack: float) -> tuple[int, int]:
    """Solves from the current basis, or from the `wanted` rows if there are any. Returns status and pivots.

    It stops once the objective passes `cutoff`. Duals may be negative by `slack`.
    """
    rows, n = table.rows, len(table.cost)
    _take_bounds(table)
    _bring_back(table, basis, wanted)
    status, pivots, unmet, ray = STALLED, 0, 0, 0.0
    while status == STALLED and pivots < 20 * n + 200:
        _correct_duals(table, basis, slack)
        objective = _correct_values(table, basis)
        # Rounding error can keep a degenerate vertex pivoting, so the tolerance grows with the effort.
        tolerance = 1e-11 * 10.0 ** min(pivots // (2 * n), 4)
        watched = basis.watched[: _scan(table, basis, tolerance)]
        if len(watched) == 0:
            status = SOLVED
            break
        for _ in range(PIVOTS_A_SCAN):
            if objective > cutoff:
                status = CUT_OFF
                break
            b = _entering(watched, tolerance)
            if b < 0:
                break
            _express(table, basis, watched[b].row)
            q = _leaving(table, basis, slack)
            if q < 0:
                # Nothing can meet the row. Far enough along this ray, the duals prove it.
                status, unmet = INFEASIBLE, watched[b].row
                ray = (2 * (cutoff - objective) + abs(cutoff) + slack) / watched[b].shortfall
                break
            objective += _exchange(table, basis, watched, b, q)
            pivots += 1
    for r in range(table.size[ROWS]):
        rows[r].dual = ray if r == unmet else 0.0
    for j in range(n):
        rows[basis.rows[j]].dual = basis.duals[j] - ray * basis.rates[j]
    return status, pivots
