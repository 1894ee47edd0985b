"""Paths and pipes become text: unpacking, decoding and the limits."""
