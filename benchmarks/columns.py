"""Copy a numbered graph with spare columns and no header: python benchmarks/columns.py FROM layer,u,v,weight TO."""

import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd

SPARE_RANGES = {"layer": (1, 13), "weight": (1, 10), "time": (1_500_000_000, 1_700_000_000)}

if __name__ == "__main__":
    source, layout, target = Path(sys.argv[1]), sys.argv[2].split(","), Path(sys.argv[3])
    edges = pd.read_csv(source / "edges.tsv", sep="\t", names=["u", "v"])
    rng = np.random.default_rng(0)
    for name, (low, high) in SPARE_RANGES.items():
        edges[name] = rng.integers(low, high, len(edges))
    target.mkdir(exist_ok=True)
    shutil.copy(source / "parts.tsv", target)
    edges[layout].to_csv(target / "edges.tsv", sep="\t", header=False, index=False)
