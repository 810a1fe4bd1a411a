"""Tarjan's algorithm, without recursion, on edges in linked lists."""

from collections.abc import Sequence


def strong_components(
    first_edge: Sequence[int], following: Sequence[int], target: Sequence[int]
) -> tuple[list[int], list[int], list[int]]:
    """Each node's component; the nodes by component; and where each component starts there.

    No edge leads up. A node's number is its height on the stack of open nodes.
    """
    component, starts = [-1] * len(first_edge), [0]
    finished: list[int] = []
    cursor = list(first_edge)
    done = len(cursor) + 1
    low = [0] * len(cursor)
    stack: list[int] = []
    path: list[int] = []
    count = 0
    for node in range(len(cursor)):
        if low[node]:
            continue
        stack.append(node)
        low[node] = 1
        while True:
            edge, lowest = cursor[node], low[node]
            while edge and (reached := low[target[edge]]):
                if reached < lowest:
                    lowest = reached
                edge = following[edge]
            low[node] = lowest
            if edge:
                cursor[node] = edge
                path.append(node)
                node = target[edge]
                stack.append(node)
                low[node] = len(stack)
                continue
            if stack[lowest - 1] == node:
                while len(stack) >= lowest:
                    member = stack.pop()
                    low[member] = done
                    component[member] = count
                    finished.append(member)
                starts.append(len(finished))
                count += 1
            if not path:
                break
            node = path.pop()
    return component, finished, starts
