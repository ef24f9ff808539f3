"""The way round zones that are upright boxes in a plane. Other shapes and roads are tested in tests/dsl."""

import math
from functools import cache
from itertools import product


def boxes_of(vehicle, geographic):
    """Each box is its range of x and its range of y."""
    assert vehicle.roads is None, "the oracle knows no roads"
    boxes = []
    for area in vehicle.avoid.areas if vehicle.avoid else ():
        (ring,) = area.rings
        box = tuple(tuple(sorted(set(values))) for values in ring.T.tolist())
        assert not geographic and len(ring) == 5 and [*map(len, box)] == [2, 2], "the oracle knows only boxes"
        boxes.append(box)
    return tuple(boxes)


def enters(box, a, b):
    """Whether some of the line from a to b lies strictly inside. The line may be a single point."""
    first, last = 0.0, 1.0
    for (low, high), start, end in zip(box, a, b, strict=True):
        if start != end:
            near, far = sorted((side - start) / (end - start) for side in (low, high))
            first, last = max(first, near), min(last, far)
        elif not low < start < high:
            return False
    return last - first > 1e-12


@cache
def way_round(boxes, a, b):
    """A shortest path bends only at corners. This is Floyd and Warshall's search over them."""
    nodes = [a, b, *(corner for box in boxes for corner in product(*box))]
    km = {
        (p, q): math.inf if any(enters(box, p, q) for box in boxes) else math.dist(p, q)
        for p, q in product(nodes, repeat=2)
    }
    for via, p, q in product(nodes, repeat=3):
        km[p, q] = min(km[p, q], km[p, via] + km[via, q])
    return km[a, b]
