"""Save one graph in a given format: python benchmarks/formats.py FORMAT TIMES FOLDER.

The graph is a ring with short chords, so that solving costs little. TIMES multiplies the size of the file.
"""

import json
import sys
import zipfile
from pathlib import Path

import numpy as np
import scipy.sparse as sp

NODES, DENSE_NODES, STEPS = 30_000, 600, (1, 2, 3, 5)


def edges(size):
    return [(node, (node + step) % size) for node in range(size) for step in STEPS]


def matrix(size):
    arcs = sp.coo_array((np.ones(size * len(STEPS), int), np.transpose(edges(size))), (size, size))
    return (arcs + arcs.T).tocsr()


def lines(pattern, size, first=0):
    return "".join(pattern.format(tail + first, head + first) for tail, head in edges(size))


def lists(start, size):
    return "".join(
        start.format(node) + " ".join(str((node + step) % size) for step in STEPS) + "\n" for node in range(size)
    )


def gexf(size):
    nodes = "".join(f'<node id="{node}" label="n{node}"/>\n' for node in range(size))
    links = lines('<edge source="{}" target="{}"/>\n', size)
    return f"<gexf><graph><nodes>{nodes}</nodes><edges>{links}</edges></graph></gexf>"


def node_link(size):
    links = [{"source": tail, "target": head} for tail, head in edges(size)]
    return json.dumps({"nodes": [{"id": node} for node in range(size)], "links": links})


def melted(size):
    cells = (f"{tail},{head},{value}\n" for (tail, head), value in np.ndenumerate(matrix(size).toarray()))
    return "Var1,Var2,value\n" + "".join(cells)


def save_zip(file, size):
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("edges.csv", "source,target\n" + lines("{},{}\n", size))
        archive.writestr("nodes.csv", "id,name\n" + "".join(f"{node},n{node}\n" for node in range(size)))


TEXTS = {
    "gexf": gexf,
    "json": node_link,
    "dimacs": lambda size: f"p edge {size} {size * len(STEPS)}\n" + lines("e {} {}\n", size, 1),
    "dl": lambda size: f"dl n={size} format=edgelist1\ndata:\n" + lines("{} {}\n", size, 1),
    "pajek": lambda size: f"*Vertices {size}\n*Links\n" + lines("{} {}\n", size, 1),
    "sif": lambda size: "0\n" + lists("{} pp ", size),
    "adjlist": lambda size: lists("{} ", size),
    "melted": melted,
}
OTHERS = {
    "transposed": lambda file, size: np.savetxt(file, np.transpose(edges(size)), fmt="%d"),
    "zip": save_zip,
    "npz": lambda file, size: sp.save_npz(file, matrix(size)),
    "npy": lambda file, size: np.save(file, edges(size)),
    "matrix": lambda file, size: np.savetxt(file, matrix(size).toarray(), fmt="%d"),
}

if __name__ == "__main__":
    form, times, folder = sys.argv[1], int(sys.argv[2]), Path(sys.argv[3])
    size = round(DENSE_NODES * times**0.5) if form in ("matrix", "melted") else NODES * times
    first = int(form in ("dimacs", "dl", "pajek"))
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "parts").write_text("".join(f"{node + first} {'red' if node % 20 else 'blue'}\n" for node in range(size)))
    with open(folder / "graph", "wb") as file:
        if form in TEXTS:
            file.write(TEXTS[form](size).encode())
        else:
            OTHERS[form](file, size)
