"""Following pieces from node to node. Step 2i is piece i forwards, and 2i + 1 backwards."""

from collections import defaultdict

import numpy as np

from meshes.arrays import Array


def loops_of(ends: Array, steps: Array) -> list[Array]:
    """Simple loops, from steps that leave each node as often as they reach it."""
    leaving, loops = _leaving(ends, steps), []
    for node in list(leaving):
        trail, seen = list[int](), dict[int, int]()
        while leaving[node]:
            seen[node] = len(trail)
            trail.append(leaving[node].pop())
            node = int(ends.flat[trail[-1] ^ 1])
            if node in seen:
                loops.append(np.array(trail[seen[node] :]))
                del trail[seen[node] :]
                for passed in ends.flat[loops[-1]].tolist():
                    del seen[passed]
    return loops


def paths_of(ends: Array, pieces: Array, stops: Array | None = None) -> list[Array]:
    """The longest runs of pieces that pass no junction, and no node flagged in `stops`. A ring is one run."""
    leaving, walked, paths = _leaving(ends, np.concatenate([2 * pieces, 2 * pieces + 1])), set[int](), []
    breaks = {node for node, steps in leaving.items() if len(steps) != 2 or (stops is not None and stops[node])}
    for step in [*(step for node in sorted(breaks) for step in leaving[node]), *(2 * pieces).tolist()]:
        path = []
        while step // 2 not in walked:
            walked.add(step // 2)
            path.append(step)
            node = int(ends.flat[step ^ 1])
            if node in breaks:
                break
            step = sum(leaving[node]) - (step ^ 1)
        if path:
            paths.append(np.array(path))
    return paths


def _leaving(ends: Array, steps: Array) -> dict[int, list[int]]:
    leaving = defaultdict(list)
    for node, step in zip(ends.flat[steps].tolist(), steps.tolist(), strict=True):
        leaving[node].append(step)
    return leaving
