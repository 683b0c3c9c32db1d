"""Graph algorithms, without recursion, on graphs given as a mapping from a node to its successors."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)
Item = TypeVar("Item")


def reachable(graph: Mapping[Node, Iterable[Node]], starts: Iterable[Node]) -> set[Node]:
    seen = set(starts)
    stack = list(seen)
    while stack:
        for successor in graph.get(stack.pop(), ()):
            if successor not in seen:
                seen.add(successor)
                stack.append(successor)
    return seen


def shortest_path(graph: Mapping[Node, Iterable[Node]], start: Node, goal: Node) -> list[Node]:
    """The goal must be reachable."""
    previous = {start: start}
    queue = deque([start])
    while goal not in previous:
        node = queue.popleft()
        for successor in graph.get(node, ()):
            if successor not in previous:
                previous[successor] = node
                queue.append(successor)
    path = [goal]
    while path[-1] != start:
        path.append(previous[path[-1]])
    return path[::-1]


def strong_components(graph: Mapping[Node, Iterable[Node]]) -> list[list[Node]]:
    """Tarjan's algorithm. Each component comes after all those that it points to."""
    components = []
    low: dict[Node, int] = {}
    open_nodes: list[Node] = []
    closed = 1 << 62
    for root in graph:
        if root in low:
            continue
        low[root] = len(open_nodes)
        path = [(root, len(open_nodes), iter(graph[root]))]
        open_nodes.append(root)
        while path:
            node, index, successors = path[-1]
            for successor in successors:
                if successor not in low:
                    low[successor] = len(open_nodes)
                    path.append((successor, len(open_nodes), iter(graph.get(successor, ()))))
                    open_nodes.append(successor)
                    break
                if low[successor] < low[node]:
                    low[node] = low[successor]
            else:
                path.pop()
                if low[node] == index:
                    components.append(open_nodes[index:])
                    low.update(dict.fromkeys(open_nodes[index:], closed))
                    del open_nodes[index:]
                elif low[node] < low[path[-1][0]]:
                    low[path[-1][0]] = low[node]
    return components


def component_numbers(graph: Mapping[Node, Iterable[Node]]) -> dict[Node, int]:
    return {node: number for number, nodes in enumerate(strong_components(graph)) for node in nodes}


def find_root(parents: dict[Node, Node], node: Node) -> Node:
    """The "find" of union-find, with path halving. A root has no entry in `parents`."""
    while node in parents:
        parents[node] = parents.get(parents[node], parents[node])
        node = parents[node]
    return node


def linked_groups(items: Sequence[Item], links: Callable[[Item], Iterable[Hashable]]) -> list[list[Item]]:
    """Groups the items that share a link, directly or through others. Their order is kept."""
    parents: dict[int, int] = {}

    first_holder: dict[Hashable, int] = {}
    for index, item in enumerate(items):
        for link in links(item):
            one, other = find_root(parents, index), find_root(parents, first_holder.setdefault(link, index))
            if one != other:
                parents[one] = other
    groups: dict[int, list[Item]] = {}
    for index, item in enumerate(items):
        groups.setdefault(find_root(parents, index), []).append(item)
    return list(groups.values())
