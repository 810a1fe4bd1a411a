"""A tabu search for cuts (Glover, 1989), as the peer for a bound's witness."""

import time

import numpy as np

from benchmarks.graphs import Graph


def tabu_cut(graph: Graph, seconds: float = 1) -> int:
    """Each step flips the best vertex that has not been flipped lately."""
    rng, weights = np.random.default_rng(0), np.zeros((graph.size, graph.size))
    for (i, j), weight in graph.edges.items():
        weights[i - 1, j - 1] = weights[j - 1, i - 1] = weight
    signs, free_from = rng.choice([-1.0, 1.0], graph.size), np.zeros(graph.size)
    fields = weights @ signs
    best = cut = (weights.sum() - signs @ fields) / 4
    step, end = 0, time.process_time() + seconds
    while time.process_time() < end:
        for tenure in rng.integers(3, 3 + graph.size // 5, 500):
            step += 1
            gains = signs * fields
            vertex = np.where((free_from <= step) | (gains > best - cut), gains, -np.inf).argmax()
            cut += gains[vertex]
            signs[vertex] *= -1
            fields += 2 * signs[vertex] * weights[vertex]
            free_from[vertex], best = step + tenure, max(best, cut)
    return round(float(best))
