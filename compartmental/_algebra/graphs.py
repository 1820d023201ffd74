"""The few graph algorithms needed. Importing NetworkX would cost more than a whole derivation."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from math import gcd
from typing import TypeVar

T = TypeVar("T", bound=Hashable)


def reachable(graph: Mapping[T, Iterable[T]], starts: Iterable[T]) -> set[T]:
    seen = set(starts)
    stack = list(seen)
    while stack:
        for node in graph.get(stack.pop(), ()):
            if node not in seen:
                seen.add(node)
                stack.append(node)
    return seen


def strong_components(graph: Mapping[T, Iterable[T]]) -> list[list[T]]:
    """Strongly connected components, in the order of the graph's keys."""
    reach = {node: reachable(graph, [node]) for node in graph}
    placed: set[T] = set()
    found = []
    for node in graph:
        if node not in placed:
            found.append([other for other in graph if other in reach[node] and node in reach[other]])
            placed.update(found[-1])
    return found


def components(nodes: Iterable[T], links: Iterable[tuple[T, T]]) -> list[list[T]]:
    graph: dict[T, list[T]] = {node: [] for node in nodes}
    for a, b in links:
        graph[a].append(b)
        graph[b].append(a)
    return strong_components(graph)


def cyclic_classes(graph: Mapping[T, Iterable[T]]) -> list[list[T]]:
    """The classes that a strongly connected graph visits in turn; one class if it is aperiodic."""
    queue = [next(iter(graph))]
    level, period = {queue[0]: 0}, 0
    for node in queue:
        for other in graph[node]:
            if other not in level:
                level[other] = level[node] + 1
                queue.append(other)
            period = gcd(period, level[node] + 1 - level[other])
    period = period or 1
    return [[node for node in graph if level[node] % period == k] for k in range(period)]
