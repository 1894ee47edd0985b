"""Exact hitting times under edits. Everything here works on integer indices and arrays.

Notation, used throughout the numerics:

    A       the weights among the nodes that are not blue, self-loops included
    a = A1  each node's weight on steps that do not end the walk (`inner`)
    leak    its weight on steps that do
    d       its degree, a + leak
    L       diag(d) - A
    M       the inverse of L. M[p,q] d[q] is how often a walk from p stands on q.
    h       the hitting times, M d
    u       h - 1 = M a (`excess`), which keeps its digits where h is close to 1
    w       M'p, the adjoint of the weighted sum p'h
"""
