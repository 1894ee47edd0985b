"""Solves with a sparse M-matrix, L = diag(A1 + leak) - A, where A >= 0 has no diagonal and leak >= 0.

M is the inverse of L, and d its diagonal. Nothing here knows what the nodes or the changes to L stand for.
"""
