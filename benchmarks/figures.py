"""A start weight and a cost for each node of a folder's PARTS: python benchmarks/figures.py FOLDER."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

if __name__ == "__main__":
    folder, rng = Path(sys.argv[1]), np.random.default_rng(0)
    nodes = pd.read_csv(folder / "parts.tsv", sep="\t", header=None, dtype=str)[0]
    views = rng.lognormal(5, 2, len(nodes)).astype(int)  # a few hits, and some that nobody watches
    minutes = rng.lognormal(1.3, 0.6, len(nodes)).round(1)
    for name, values in (("start", views), ("cost", minutes)):
        pd.Series(values, nodes).to_csv(folder / f"{name}.tsv", sep="\t", header=False)
