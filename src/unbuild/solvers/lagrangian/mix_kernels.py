"""The proximal step of each decision's mix: a small quadratic program, by sequential minimal optimisation."""

from unbuild.costing.jit import inner, int64, kernel
from unbuild.problem.arrays import Floats


@inner
def _exchange(gram: Floats, slopes: Floats, weights: Floats, first: int, stop: int) -> float:
    """Moves weight from the dearest of these rows to the one that gains most by it. Returns the gain."""
    giver = taker = -1
    for n in range(first, stop):
        if weights[n] > 0 and (giver < 0 or slopes[n] > slopes[giver]):
            giver = n
    gain = amount = 0.0
    for n in range(first, stop):
        fall = slopes[giver] - slopes[n]
        if fall > 0:
            bend = gram[giver, giver] + gram[n, n] - 2 * gram[giver, n]
            moved = weights[giver] if fall >= bend * weights[giver] else fall / bend
            if moved * (fall - bend * moved / 2) > gain:
                gain, amount, taker = moved * (fall - bend * moved / 2), moved, n
    if taker >= 0:
        weights[giver] -= amount
        weights[taker] += amount
        for n in range(len(slopes)):
            slopes[n] += amount * (gram[taker, n] - gram[giver, n])
    return gain


@kernel
def move_weights(grams: Floats, slopes: Floats, weights: Floats, plans: int, moves: int) -> None:
    """For each decision, lowers `slopes · change + change · gram · change / 2`, and leaves its slopes there.

    The first so many weights are those of `plans`, and the rest those of rays. Each kind keeps its sum.
    """
    for d in range(len(weights)):
        for _ in range(moves):
            gain = _exchange(grams[d], slopes[d], weights[d], int64(0), plans)
            if gain + _exchange(grams[d], slopes[d], weights[d], plans, weights.shape[1]) <= 0:
                break
