"""Rewire a graph and keep each node's degree (Maslov and Sneppen)."""

from .jit import Array, kernel


@kernel
def swap_links(linked: Array, links: Array, choices: Array, directed: bool) -> None:
    """Let each chosen two links exchange their ends, unless that gives a loop or a double link.

    A choice is twice a row of ``links``, plus one to take an undirected link backwards. Each swap
    depends on those before it, so there is nothing to vectorise.
    """
    for number in range(len(choices)):
        first, second = choices[number, 0] >> 1, choices[number, 1] >> 1
        turned = 0 if directed else choices[number, 1] & 1
        a = links[first, 0]
        b = links[first, 1]
        c = links[second, turned]
        d = links[second, 1 - turned]
        if a == d or c == b or linked[a, d] or linked[c, b]:
            continue
        linked[a, b] = linked[c, d] = False
        linked[a, d] = linked[c, b] = True
        if not directed:
            linked[b, a] = linked[d, c] = False
            linked[d, a] = linked[b, c] = True
        links[first, 1], links[second, 1 - turned] = d, b
