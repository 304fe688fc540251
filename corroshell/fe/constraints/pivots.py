"""Choose the unknown that each constraint row eliminates, by Gaussian elimination."""

import heapq

import numpy as np
from scipy import sparse

from corroshell.arrays import Flags, Floats, Indices
from corroshell.errors import InputError
from corroshell.fe.constraints.rows import Rows

_NEGLIGIBLE = 1e-6  # decks give coordinates to about seven digits


def choose_pivots(rows: Rows, gradient: sparse.csr_array, held: Flags, values: Floats) -> tuple[Indices, Indices]:
    """The rows that count, and their unknowns. `gradient` and `values` are scaled so that all unknowns are lengths.

    A row that only repeats other rows and the supports is dropped, and one that contradicts them is refused.
    """
    done: list[tuple[int, int, dict[int, float]]] = []
    turn_of: dict[int, int] = {}
    is_held, largest = held.ravel().tolist(), np.abs(values).max()
    for number, preferred in enumerate(rows.preferred):
        stretch = slice(*gradient.indptr[number : number + 2])
        row = dict(zip(gradient.indices[stretch].tolist(), gradient.data[stretch].tolist(), strict=True))
        scale = max(map(abs, row.values()), default=0.0)
        waiting = sorted(turn_of[unknown] for unknown in row if unknown in turn_of)
        while waiting:
            _, pivot, earlier = done[heapq.heappop(waiting)]
            factor = row.pop(pivot)
            for unknown, value in earlier.items():
                if unknown in turn_of and unknown not in row:
                    heapq.heappush(waiting, turn_of[unknown])
                row[unknown] = row.get(unknown, 0.0) - factor * value
                scale = max(scale, abs(factor * value))
        free = {unknown: abs(value) for unknown, value in row.items() if not is_held[unknown]}
        best = max(free.values(), default=0.0)
        if best <= _NEGLIGIBLE * max(scale, 1e-6):
            if (
                abs(sum(value * values.flat[unknown] for unknown, value in row.items()))
                > 1e-4 * scale * largest + 1e-300
            ):
                raise InputError(f"{rows.names[number]} contradicts the supports or another constraint")
            continue
        pivot = preferred if free.get(preferred, 0.0) >= 1e-3 * best else max(free, key=free.__getitem__)
        turn_of[pivot], size = len(done), row.pop(pivot)
        done.append((number, pivot, {unknown: value / size for unknown, value in row.items() if value}))
    chosen = np.array([entry[:2] for entry in done], dtype=np.int64).reshape(-1, 2)
    return chosen[:, 0], chosen[:, 1]
