"""A dual simplex for programs with few columns and many rows, on a dense inverse of the active rows.

A re-solve after a round of cuts takes microseconds, where a general solver spends longer setting up.
"""

from typing import NamedTuple

import numpy as np

from unbuild.costing.jit import Records, inner, int64, kernel
from unbuild.problem.shop import Floats, Ints
from unbuild.solvers.lp.row_kernels import (
    COST,
    EQUAL,
    LOWER,
    REDUCED,
    ROWS,
    RULE,
    SCALE,
    UPPER,
    VALUE,
    Table,
)

SOLVED, CUT_OFF, STALLED = range(3)
DUAL, ALPHA, SLACK = range(3)
SMALLEST_PIVOT = 1e-9
NOISE = 1e-14
PIVOTS_A_SCAN = 30
WATCH = np.dtype([("row", "i8"), ("shortfall", "f8"), ("weight", "f8")], align=True)


class Basis(NamedTuple):
    """One active row for each column. Along `edges[:, j]`, row j rises by 1 and the others stay."""

    rows: Ints
    edges: Floats
    vectors: Floats
    watched: Records
    """Room for the rows that are followed from pivot to pivot."""


@inner
def _shortfall(table: Table, r: int) -> float:
    row = table.rows[r]
    left: float = row.rhs
    for c in range(row.start, row.stop):
        left -= table.cells[c].value * table.columns[VALUE, table.cells[c].column]
    return left


@inner
def _express(table: Table, basis: Basis, r: int) -> None:
    """How fast row r rises along each edge."""
    alpha = basis.vectors[ALPHA]
    for j in range(len(alpha)):
        alpha[j] = 0.0
    for c in range(table.rows[r].start, table.rows[r].stop):
        value, line = table.cells[c].value, basis.edges[table.cells[c].column]
        for j in range(len(alpha)):
            alpha[j] += value * line[j]


@inner
def _pivot(table: Table, basis: Basis, r: int, q: int, shortfall: float) -> None:
    """Row r takes the place of the q-th active row. Leaves a copy of its edge in the SLACK vector."""
    alpha = basis.vectors[ALPHA]
    pivot = alpha[q]
    for i in range(len(alpha)):
        line = basis.edges[i]
        step = line[q] / pivot
        if abs(line[q]) > NOISE * table.columns[SCALE, i]:
            for j in range(len(alpha)):
                line[j] -= step * alpha[j]
            table.columns[VALUE, i] += step * shortfall
        else:
            step = 0.0
        line[q] = basis.vectors[SLACK, i] = step
    table.rows[basis.rows[q]].basic = 0
    table.rows[r].basic = 1
    basis.rows[q] = r


@kernel
def dual_simplex(table: Table, basis: Basis, wanted: Ints, cutoff: float, slack: float) -> tuple[int, int]:
    """Solves from the current basis, or from the `wanted` rows if there are any. Returns status and pivots.

    It stops once the objective passes `cutoff`. Duals may be negative by `slack`.
    """
    columns, rows, n = table.columns, table.rows, table.columns.shape[1]
    dual, alpha, residual = basis.vectors[DUAL], basis.vectors[ALPHA], basis.vectors[SLACK]
    for j in range(n):
        rows[j].rhs, rows[n + j].rhs = (
            columns[LOWER, j] / columns[SCALE, j],
            -columns[UPPER, j] / columns[SCALE, j],
        )
        rows[j].kind = rows[n + j].kind = EQUAL if columns[LOWER, j] == columns[UPPER, j] else RULE
    for w in range(len(wanted)):
        _express(table, basis, wanted[w])
        q, largest = int64(-1), NOISE
        for j in range(n):
            if abs(alpha[j]) > largest and rows[basis.rows[j]].basic == 2:
                q, largest = j, abs(alpha[j])
        if q >= 0:
            _pivot(table, basis, wanted[w], q, 0.0)

    status, pivots = STALLED, 0
    while status == STALLED and pivots < 20 * n + 200:
        # Correcting by the residuals takes in changed bounds, and undoes the drift of the updates.
        for i in range(n):
            columns[REDUCED, i] = columns[COST, i]
        for j in range(n):
            row = rows[basis.rows[j]]
            for c in range(row.start, row.stop):
                columns[REDUCED, table.cells[c].column] -= dual[j] * table.cells[c].value
        for i in range(n):
            error, line = columns[REDUCED, i], basis.edges[i]
            if abs(error) * columns[SCALE, i] > 0.1 * slack:
                for j in range(n):
                    dual[j] += error * line[j]
        drift = 0.0
        for j in range(n):
            r = basis.rows[j]
            if dual[j] < -slack and r < 2 * n and rows[r].kind != EQUAL:
                rows[r].basic, r = 0, (r + n) % (2 * n)
                rows[r].basic, basis.rows[j], dual[j] = 1, r, -dual[j]
                for i in range(n):
                    basis.edges[i, j] = -basis.edges[i, j]
            residual[j] = _shortfall(table, r)
            drift = max(drift, abs(residual[j]))
        objective = 0.0
        for i in range(n):
            change, line = 0.0, basis.edges[i]
            for j in range(n * (drift > 2e-12)):
                change += line[j] * residual[j]
            columns[VALUE, i] += change
            objective += columns[COST, i] * columns[VALUE, i]

        # Rounding error can keep a degenerate vertex pivoting, so the tolerance grows with the effort.
        tolerance = 1e-11 * 10.0 ** min(pivots // (2 * n), 4)
        worst = 0.0
        for r in range(table.size[ROWS]):
            row, watch = rows[r], basis.watched[r]
            watch.shortfall = -np.inf if row.basic else _shortfall(table, r)
            if watch.shortfall < 0 and r >= 2 * n and row.kind == EQUAL and not row.basic:
                watch.shortfall, row.rhs = -watch.shortfall, -row.rhs
                for c in range(row.start, row.stop):
                    table.cells[c].value = -table.cells[c].value
            worst = max(worst, watch.shortfall)
        if worst <= tolerance:
            status = SOLVED
            break
        # Until the next scan, only the rows that are violated or nearly so are followed.
        count = 0
        for r in range(table.size[ROWS]):
            shortfall = basis.watched[r].shortfall
            if shortfall > -0.1 * worst:
                watch = basis.watched[count]
                watch.row, watch.shortfall, watch.weight = r, shortfall, 10.0
                count += 1
                if shortfall > tolerance:
                    _express(table, basis, r)
                    weight = 1.0
                    for j in range(n):
                        weight += alpha[j] * alpha[j]
                    watch.weight = weight
        for _ in range(PIVOTS_A_SCAN):
            if objective > cutoff:
                status = CUT_OFF
                break
            # Steepest edge: weights are exact after a scan, and estimated (Devex) until the next.
            best, score = -1, 0.0
            for b in range(count):
                watch = basis.watched[b]
                if watch.shortfall > tolerance and watch.shortfall**2 > score * watch.weight:
                    best, score = b, watch.shortfall**2 / watch.weight
            if best < 0:
                break
            r, worst = basis.watched[best].row, basis.watched[best].shortfall
            _express(table, basis, r)
            # Harris's ratio test: of the rows that nearly tie, the one with the largest pivot leaves.
            limit, q, largest = np.inf, int64(-1), SMALLEST_PIVOT
            for j in range(n):
                if alpha[j] > SMALLEST_PIVOT and rows[basis.rows[j]].kind != EQUAL:
                    limit = min(limit, (max(dual[j], 0.0) + slack) / alpha[j])
            for j in range(n):
                if alpha[j] > largest and dual[j] <= limit * alpha[j] and rows[basis.rows[j]].kind != EQUAL:
                    q, largest = j, alpha[j]
            if q < 0:
                # Nothing can meet row r. Far enough along this ray, the duals prove it.
                step = (2 * (cutoff - objective) + abs(cutoff) + slack) / worst
                for k in range(table.size[ROWS]):
                    rows[k].dual = step * (k == r)
                for j in range(n):
                    rows[basis.rows[j]].dual = dual[j] - step * alpha[j]
                return CUT_OFF, pivots
            step = max(dual[q], 0.0) / alpha[q]
            for j in range(n):
                dual[j] -= step * alpha[j]
            dual[q] = step
            objective += step * worst
            watch = basis.watched[best]
            watch.row, watch.shortfall, watch.weight = basis.rows[q], 0.0, 1.0
            _pivot(table, basis, r, q, worst)
            pivots += 1
            weight = 1.0
            for j in range(n):
                weight += alpha[j] * alpha[j]
            for b in range(count):
                watch, rate = basis.watched[b], 0.0
                for c in range(rows[watch.row].start, rows[watch.row].stop):
                    rate += table.cells[c].value * residual[table.cells[c].column]
                watch.shortfall -= rate * worst
                watch.weight = max(watch.weight, rate * rate * weight)
    for r in range(table.size[ROWS]):
        rows[r].dual = 0.0
    for j in range(n):
        rows[basis.rows[j]].dual = dual[j]
    return status, pivots
