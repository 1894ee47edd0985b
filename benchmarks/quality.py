"""How good the answers are: against brute force on small graphs, and against each other on the real ones."""

import sys

import numpy as np
from measure import HERE, REAL_GRAPHS

import hitshort

sys.path.insert(0, str(HERE.parent / "tests"))
from oracle import random_case  # noqa: E402


def against_brute_force(count=200):
    ratios = {
        name: [] for name in ("greedy (g)", "minimax (f)", "via-bmah (f)", "asymm (f)", "bound on g", "bound on f")
    }
    for seed in range(count):
        case, k = random_case(seed, 14, density=0.05 + 0.05 * (seed % 4), blue=3), 2 + seed % 3
        g, f = case.optimum(k)
        mean, worst = (function(*case.arguments, k=k, bound=True) for function in (hitshort.bmah, hitshort.bmmh))
        others = [hitshort.bmmh(*case.arguments, k=k, method=method).f / f for method in ("via-bmah", "asymm")]
        for own, value in zip(
            ratios.values(),
            [mean.g / g, worst.f / f, *others, mean.lower_bound / g, worst.lower_bound / f],
            strict=True,
        ):
            own.append(value - 1)
    print("| | equals the optimum | mean distance | worst |\n|---|---|---|---|")
    for name, own in ratios.items():
        print(f"| {name} | {np.mean(np.abs(own) < 1e-6):.0%} | {np.mean(own):+.2%} | {max(own, key=abs):+.1%} |")


def on_real_graphs():
    folders = sorted(path.parent for path in REAL_GRAPHS.glob("*/edges.tsv")) or [
        HERE.parent / "sample_graphs" / "polarised"
    ]
    columns = []
    for folder in folders:
        comparison = hitshort.compare(folder / "edges.tsv", folder / "parts.tsv", k=20, bound=True)
        rows = {"no shortcuts": comparison.trace.loc[0, ["g", "f"]].tolist()}
        rows |= {row.method: (row.g, row.f) for row in comparison.ranking.itertuples()}
        columns.append(rows | {"lower bound": [comparison.lower_bounds[name] for name in "gf"]})
    print("\n| g / f |", " | ".join(folder.name for folder in folders), "|\n" + "|---" * (len(folders) + 1) + "|")
    for name in dict.fromkeys(name for column in columns for name in column):
        cells = ("{:.2f} / {:.1f}".format(*column[name]) if name in column else "skipped" for column in columns)
        print(f"| {name} |", " | ".join(cells), "|")
    gaps = (np.divide([each["greedy"][0], each["minimax"][1]], each["lower bound"]) - 1 for each in columns)
    print("| proven gap of greedy / of minimax |", " | ".join("{:.2%} / {:.1%}".format(*gap) for gap in gaps), "|")


if __name__ == "__main__":
    against_brute_force()
    on_real_graphs()
