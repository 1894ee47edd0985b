"""The ways in which NetworkX, pandas, NumPy and SciPy save a graph and its groups."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse as sp


def _json(convert):
    return lambda value, path: path.write_text(json.dumps(convert(value)))


def _binary(save):
    """NumPy and SciPy add a suffix of their own to a path, but not to an open file."""

    def write(value, path):
        with open(path, "wb") as file:
            save(file, value)

    return write


def _rows(graph):
    weights = nx.get_edge_attributes(graph, "weight")
    return [(*edge, weights[edge]) if weights else edge for edge in graph.edges]


def _numbered(graph):
    """As igraph keeps a graph: numbered nodes that have a name."""
    return nx.convert_node_labels_to_integers(graph, label_attribute="name")


def _melted(graph):
    return nx.to_pandas_adjacency(graph).stack()  # noqa: PD013


def _timed(graph):
    frame = pd.DataFrame(_rows(graph))
    frame.insert(0, "t", 1_600_000_000 + 20 * np.arange(len(frame)))
    return frame


def _dense(graph):
    return nx.to_numpy_array(graph, sorted(graph))


def _sparse(graph, form="csr"):
    return nx.to_scipy_sparse_array(graph, sorted(graph), format=form)


def _pivot(graph):
    """Its rims have only the nodes that start an edge, and those that end one."""
    edges = pd.DataFrame(graph.edges(data="weight", default=1), columns=["source", "target", "weight"])
    return edges.pivot(index="source", columns="target", values="weight")


def _neighbours(graph):
    return pd.DataFrame([dict(enumerate(graph[node])) for node in graph], list(graph))


def _dated(graph, header):
    edges = [(tail, head, 2020, weight) for tail, head, weight in graph.edges(data="weight", default=1)]
    return pd.DataFrame(edges, columns=header.split(","))


def _as_r_writes(matrix):
    counts = range(1, len(matrix) + 1)
    return pd.DataFrame(matrix, counts, [f"V{count}" for count in counts])


frame, adjacency = nx.to_pandas_edgelist, nx.to_pandas_adjacency

# These keep the names, whatever they are.
NAMED = {
    "edgelist": nx.write_edgelist,
    "edgelist bare": lambda graph, path: nx.write_edgelist(graph, path, data=["weight"]),
    "edgelist commas": lambda graph, path: nx.write_weighted_edgelist(graph, path, delimiter=","),
    "gml": nx.write_gml,
    "graphml": nx.write_graphml,
    "graphml numbered": lambda graph, path: nx.write_graphml(_numbered(graph), path),
    "gexf": nx.write_gexf,
    "gexf 1.1": lambda graph, path: nx.write_gexf(graph, path, version="1.1draft"),
    "pajek": nx.write_pajek,
    "node-link": _json(nx.node_link_data),
    "node-link links": _json(lambda graph: nx.node_link_data(graph, edges="links")),
    "node-link numbered": _json(lambda graph: nx.node_link_data(_numbered(graph))),
    "adjacency data": _json(nx.adjacency_data),
    "cytoscape": _json(nx.cytoscape_data),
    "dict of dicts": _json(nx.to_dict_of_dicts),
    "json rows": _json(_rows),
    "json rows with data": _json(lambda graph: list(graph.edges(data=True))),
    "csv neo4j": lambda graph, path: _dated(graph, ":START_ID,:END_ID,since:int,weight:float").to_csv(path),
    "csv edge weight": lambda graph, path: _dated(graph, "from,to,year,Edge Weight").to_csv(path, index=False),
    "csv pivot": lambda graph, path: _pivot(graph).to_csv(path),
    "npz columns": _binary(lambda file, graph: np.savez(file, **frame(graph).to_dict("list"))),
    "npz matrix and names": _binary(lambda file, graph: np.savez(file, adj=adjacency(graph), names=list(graph))),
    "csv": lambda graph, path: frame(graph).to_csv(path, index=False),
    "csv index": lambda graph, path: frame(graph).to_csv(path),
    "csv no header": lambda graph, path: frame(graph).to_csv(path, index=False, header=False),
    "csv index no header": lambda graph, path: frame(graph).to_csv(path, header=False),
    "csv default header": lambda graph, path: pd.DataFrame(_rows(graph)).to_csv(path, index=False),
    "csv default header index": lambda graph, path: pd.DataFrame(_rows(graph)).to_csv(path),
    "tsv default header": lambda graph, path: pd.DataFrame(_rows(graph)).to_csv(path, index=False, sep="\t"),
    "csv own header": lambda graph, path: frame(graph, "citing", "cited").to_csv(path, index=False),
    "csv time first": lambda graph, path: _timed(graph).to_csv(path, index=False, header=False),
    "csv transposed": lambda graph, path: frame(graph).T.to_csv(path),
    "csv matrix": lambda graph, path: adjacency(graph).to_csv(path),
    "csv matrix top": lambda graph, path: adjacency(graph).to_csv(path, index=False),
    "csv matrix left": lambda graph, path: adjacency(graph).to_csv(path, header=False),
    "csv melted": lambda graph, path: _melted(graph).to_csv(path),
    "csv melted reset": lambda graph, path: _melted(graph).reset_index().to_csv(path),
    "parquet": lambda graph, path: frame(graph).to_parquet(path),
    "json columns": lambda graph, path: frame(graph).to_json(path),
    "json records": lambda graph, path: frame(graph).to_json(path, orient="records"),
    "json lines": lambda graph, path: frame(graph).to_json(path, orient="records", lines=True),
    "json split": lambda graph, path: frame(graph).to_json(path, orient="split"),
    "json index": lambda graph, path: frame(graph).to_json(path, orient="index"),
    "json table": lambda graph, path: frame(graph).to_json(path, orient="table"),
    "json default header": lambda graph, path: pd.DataFrame(_rows(graph)).to_json(path),
    "json matrix": lambda graph, path: adjacency(graph).to_json(path),
    "json matrix split": lambda graph, path: adjacency(graph).to_json(path, orient="split"),
    "npy edges": _binary(lambda file, graph: np.save(file, np.array(_rows(graph)))),
    "npy transposed": _binary(lambda file, graph: np.save(file, np.array(_rows(graph)).T)),
    "savetxt": lambda graph, path: np.savetxt(path, np.array(_rows(graph)), fmt="%s"),
    "savetxt transposed": lambda graph, path: np.savetxt(path, np.array(_rows(graph)).T, fmt="%s"),
}
# These keep the names, but no weights.
UNWEIGHTED = {
    "adjlist": nx.write_adjlist,
    "adjlist commas": lambda graph, path: nx.write_adjlist(graph, path, delimiter=","),
    "adjlist bare": lambda graph, path: path.write_text("\n".join(nx.generate_adjlist(graph))),
    "csv neighbours": lambda graph, path: _neighbours(graph).to_csv(path),
    "csv friends": lambda graph, path: _neighbours(graph).add_prefix("friend").rename_axis("name").to_csv(path),
    "csv crosstab": lambda graph, path: pd.crosstab(frame(graph).source, frame(graph).target).to_csv(path),
    "dict of lists": _json(nx.to_dict_of_lists),
}
# These need whole numbers for names.
NUMERIC = {
    "savetxt floats": lambda graph, path: np.savetxt(path, np.array(_rows(graph))),
    "savetxt floats transposed": lambda graph, path: np.savetxt(path, np.array(_rows(graph)).T, delimiter=","),
    "npy floats": _binary(lambda file, graph: np.save(file, np.array(_rows(graph), float))),
}
# These keep only the order, so the names must count up from 0 or 1.
POSITIONAL = {
    "savetxt matrix": lambda graph, path: np.savetxt(path, _dense(graph)),
    "savetxt matrix whole": lambda graph, path: np.savetxt(path, _dense(graph), fmt="%g", delimiter=","),
    "csv matrix default rims": lambda graph, path: pd.DataFrame(_dense(graph)).to_csv(path),
    "csv matrix default top": lambda graph, path: pd.DataFrame(_dense(graph)).to_csv(path, index=False),
    "csv matrix from R": lambda graph, path: _as_r_writes(_dense(graph)).to_csv(path),
    "json nested lists": _json(lambda graph: _dense(graph).tolist()),
    "npy matrix": _binary(lambda file, graph: np.save(file, _dense(graph))),
    "npz matrix": _binary(lambda file, graph: np.savez_compressed(file, _dense(graph))),
    "npz csr": _binary(lambda file, graph: sp.save_npz(file, _sparse(graph))),
    "npz csc": _binary(lambda file, graph: sp.save_npz(file, _sparse(graph, "csc"))),
    "npz coo": _binary(lambda file, graph: sp.save_npz(file, _sparse(graph, "coo"))),
    "mtx": _binary(lambda file, graph: scipy.io.mmwrite(file, _sparse(graph))),
    "mtx array": _binary(lambda file, graph: scipy.io.mmwrite(file, _dense(graph))),
}
# These are not read, and must say so.
REFUSED = {
    "multiline adjlist": nx.write_multiline_adjlist,
    "graph6": lambda graph, path: nx.write_graph6(nx.Graph(graph), path),
    "network text": nx.write_network_text,
    "pickle": lambda graph, path: frame(graph).to_pickle(path),
    "feather": lambda graph, path: frame(graph).to_feather(path),
    "html": lambda graph, path: frame(graph).to_html(path),
    "matlab": _binary(lambda file, graph: scipy.io.savemat(file, {"A": _dense(graph)})),
}


def _members(groups):
    return {label: [node for node in groups if groups[node] == label] for label in ("red", "blue")}


def _sides(groups):
    return pd.DataFrame({label: pd.Series(nodes) for label, nodes in _members(groups).items()})


def _node_frame(groups, columns=("node", "group")):
    return pd.DataFrame(groups.items(), columns=columns and list(columns))


def _flags(groups, colour, title):
    return pd.DataFrame({"name": list(groups), title: [label == colour for label in groups.values()]})


PARTS = {
    "csv row numbers": lambda groups, path: (
        _node_frame(groups, ("person", "group")).reset_index().to_csv(path, index=False)
    ),
    "csv default header numbers": lambda groups, path: pd.DataFrame(
        [(node, int(label == "blue")) for node, label in groups.items()]
    ).to_csv(path, index=False),
    "is_red": lambda groups, path: _flags(groups, "red", "is_red").to_csv(path, index=False),
    "red": lambda groups, path: _flags(groups, "red", "red").astype({"red": int}).to_csv(path, index=False),
    "blue": lambda groups, path: _flags(groups, "blue", "Blue").to_csv(path, index=False),
    "json nodes with data": _json(lambda groups: [(node, {"club": label}) for node, label in groups.items()]),
    "csv": lambda groups, path: _node_frame(groups).to_csv(path, index=False),
    "csv index": lambda groups, path: _node_frame(groups, ("member", "faction")).to_csv(path),
    "csv no header": lambda groups, path: _node_frame(groups).to_csv(path, index=False, header=False),
    "csv default header": lambda groups, path: _node_frame(groups, None).to_csv(path, index=False),
    "csv default header index": lambda groups, path: _node_frame(groups, None).to_csv(path),
    "series": lambda groups, path: pd.Series(groups).to_csv(path),
    "dummies": lambda groups, path: pd.get_dummies(pd.Series(groups)).to_csv(path),
    "columns": lambda groups, path: _sides(groups).to_csv(path, index=False),
    "lines": lambda groups, path: _sides(groups).T.to_csv(path, header=False),
    "json labels": _json(dict),
    "json members": _json(_members),
    "json columns": lambda groups, path: _node_frame(groups).to_json(path),
    "json records": lambda groups, path: _node_frame(groups).to_json(path, orient="records"),
    "parquet": lambda groups, path: _node_frame(groups).to_parquet(path),
    "savetxt": lambda groups, path: np.savetxt(path, np.array(list(groups.items())), fmt="%s"),
    "red list": lambda groups, path: np.savetxt(path, _members(groups)["red"], fmt="%s"),
    "red series": lambda groups, path: pd.Series(_members(groups)["red"]).to_csv(path),
    "red json": _json(lambda groups: _members(groups)["red"]),
}
