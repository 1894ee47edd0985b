"""Tiny files in every format, for the tests of pitfalls and as seeds for fuzzing."""

import io
import json
import zipfile

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

# The path 1 - 2 - 3. With 3 blue, g = 3.5 and f = 4.
GRAPHML = """<?xml version="1.0"?><g:graphml xmlns:g="http://graphml.graphdrawing.org/xmlns">
<g:key id="d0" for="node" attr.name="side"><g:default>red</g:default></g:key>
<g:key id="d1" for="edge" attr.name="weight"><g:default>1</g:default></g:key>
<g:graph edgedefault="directed"><g:edge source="1" target="2" directed="false"/><g:edge source="2" target="3"/>
<g:node id="1"/><g:node id="2"/><g:node id="3"><g:data key="d0">blue</g:data></g:node></g:graph></g:graphml>"""
GML = """Creator "x [" # a comment
graph [ directed 1 node [ id 1 side "red" graphics [ x 1.5 ] ] node [ id 2 side "red" ] node [ id 3 side "blue" ]
edge [ source 1 target 2 ] edge [ source 1 target 2 ] edge [ source 2 target 1 ] edge [ source 2 target 3 ] ]"""
PAJEK = '*Network x\n*Vertices 3\n1 "1"\n3 "3" 0.5 0.5\n*Edges\n1 2\n*Arcs\n2 3 1 c Blue\n'
METIS = "% a comment\n4 2\n2\n1 3\n% another\n2\n\n"
MTX = "%MatrixMarket matrix coordinate pattern symmetric\n%\n3 3 2\n2 1\n3 2\n"
TABLE = 'sep=;\n# note\nsource;target;weight\n1;"2";1,5\n2;1;1,5\n2;3;2\n'


def saved(save, *arrays, **named):
    save(data := io.BytesIO(), *arrays, **named)
    return data.getvalue()


def zipped(**members):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, text in members.items():
            archive.writestr(zipfile.ZipInfo(f"{name}.csv"), text)
    return data.getvalue()


def zstd(data):
    return pa.compress(data, "zstd", asbytes=True)


# One weighted digraph, with 3 blue: h1 = 1 + 2 h2 / 3 and h2 = 1 + h1 / 4, so g = 1.75 and f = 2.
ARCS = [(1, 2, 2), (1, 3, 1), (2, 1, 1), (2, 3, 3), (3, 1, 5)]
MATRIX = np.array([[0, 2, 1], [1, 0, 3], [5, 0, 0]])
PARTS = "1 red\n2 red\n3 blue\n"


def lines(pattern):
    return "".join(pattern.format(*arc) + "\n" for arc in ARCS)


def links(source="source", target="target", name=lambda node: node):
    return [{source: name(tail), target: name(head), "weight": weight} for tail, head, weight in ARCS]


GEXF = """<?xml version="1.0"?><gexf xmlns="http://gexf.net/1.3"><graph defaultedgetype="directed">
<attributes class="node"><attribute id="0" title="side"><default>red</default></attribute></attributes>
<nodes><node id="a" label="1"/><node id="b" label="2"/>
<node id="c" label="3"><attvalues><attvalue for="0" value="blue"/></attvalues></node></nodes>
<edges><edge source="a" target="b" type="undirected"/><edge source="a" target="b"/><edge source="a" target="c"/>
<edge source="b" target="c" weight="3"/><edge source="c" target="a" weight="5"/></edges></graph></gexf>"""
NODES = [{"id": node} for node in (1, 2, 3)]
PROJECT = "% two networks\n*Network other\n*Vertices 3\n*Edges\n1 3\n*Network wanted\n*Vertices 3\n*Arcs\n"
PROJECT += lines("{} {} {}") + "*Partition side\n*Vertices 3\n1\n1\n2\n"
DL_MATRICES = "DL\nN=3 NM=2\nLEVEL LABELS:\nother\nwanted\nDATA:\n0 0 1\n0 0 1\n1 1 0\n0 2 1\n1 0 3\n5 0 0\n"
GDF = """nodedef>name VARCHAR,label VARCHAR,side VARCHAR DEFAULT red
1,'one, and "first"',
2,"two, too"
3,'it's three',blue
edgedef> node1 VARCHAR,node2 VARCHAR,directed BOOLEAN,weight DOUBLE
1,2,false
1,2,true,1
'1','3',true
2,3,true,3
3,1,true,5
"""
RELATIONS = '*Vertices 3\n*Arcs :1 "other"\n1 3\n*Arcs :2 "wanted"\n' + lines("{} {} {}")
DIGRAPHS = {
    "gdf": GDF,
    "gdf without nodes": "edgedef>node1,node2,weight DOUBLE\n" + lines("{},{},{}"),
    "zstd": zstd(lines("{},{},{}")[:12].encode()) + zstd(lines("{},{},{}")[12:].encode()),
    "hive": lines("{}\x01{}\x01{}"),
    "psql": " src | dst | weight\n-----+-----+---\n" + lines(" {} | {} | {}") + "(5 rows)\n",
    "mysql": "+---+\n| src | dst | weight |\n+---+\n" + lines("| {} | {} | {} |") + "+---+\n5 rows in set (0.0 sec)\n",
    "markdown": "| from | to | weight |\n|---|:---|---:|\n" + lines("| {} | {} | {} |"),
    "to before from": "toStop,fromStop,trips\n" + lines("{1},{0},{2}"),
    "pajek from 0": '*Vertices 3\n0 "1"\n1 "2"\n2 "3"\n*Arcs\n' + "".join(f"{u - 1} {v - 1} {w}\n" for u, v, w in ARCS),
    "pajek without a count": '*Description "three nodes"\n*Vertices\n*Arcs\n' + lines("{} {} {}"),
    "mtx with sizes in a comment": "%%MatrixMarket matrix coordinate real general\n% 3 3 5\n" + lines("{} {} {}"),
    "mtx with sizes twice": "%%MatrixMarket matrix coordinate real general\n%3 3 6\n3 3 5\n" + lines("{} {} {}"),
    "gexf": GEXF,
    "gexf 1.1": GEXF.replace("gexf.net/1.3", "www.gexf.net/1.1draft").replace("for=", "id="),
    "node-link": json.dumps({"directed": True, "nodes": NODES, "edges": links()}),
    "node-link by position": json.dumps(
        {"nodes": [{"name": name} for name in "321"], "links": links(name=lambda node: 3 - node)}
    ),
    "vis.js": json.dumps({"nodes": NODES, "edges": links("from", "to")}),
    "cytoscape": json.dumps({"elements": [{"data": each} for each in NODES + links()]}),
    "neighbours": '{"1": {"2": 2, "3": 1}, "2": {"1": 1, "3": {"weight": 3}}, "3": {"1": 5}}',
    "json lines": "\n".join(map(json.dumps, links())),
    "dimacs": "c roads\np sp 3 5\nc arcs\n" + lines("a {} {} {}"),
    "dl matrix": "dl n=3\ndata:\n0 2 1 1\n0 3 5 0 0\n",
    "dl without diagonal": "DL N = 3, DIAGONAL = ABSENT\nLABELS:\n3,2,1\nDATA:\n0 5\n3 1\n1 2\n",
    "dl with embedded labels": "dl n=3\nlabels embedded\ndata:\n3 1 2\n1 1 0 2\n2 3 1 0\n3 0 5 0\n",
    "dl edges": "dl n=3 format=edgelist1\ndata:\n" + lines("{},{},{}"),
    "dl edges by label": "dl n=3 format=el1\nlabels embedded:\ndata:\n3 1 5\n1 2 2\n1 3\n2 1\n2 3 3\n",
    "pajek links": "# by Infomap\n*Vertices 3\n*Links\n" + lines("{} {} {}"),
    "matrix": ",1,2,3\n1,0,2,1\n2,1,0,3\n3,5,0,0\n",
    "matrix with shuffled rims": ",3,1,2\n2,3,1,0\n1,1,0,2\n3,0,5,0\n",
    "melted": "Var1,Var2,value\n" + "".join(f"{i + 1},{j + 1},{value}\n" for (i, j), value in np.ndenumerate(MATRIX)),
    "transposed": "1 1 2 2 3\n2 3 1 3 1\n2 1 1 3 5\n",
    "neo4j": ":TYPE,:END_ID,:START_ID,weight\n" + lines("KNOWS,{1},{0},{2}"),
    "npy": saved(np.save, ARCS),
    "npz": saved(np.savez, x=np.ones(3), edge_index=np.transpose(ARCS)),
    "sparse npz": saved(sp.save_npz, sp.csc_array(MATRIX), compressed=False),
    "zip": zipped(
        edges="# source, target, weight\n" + lines("{},{},{}"), nodes="# index, side\n1,red\n2,red\n3,blue\n"
    ),
}
# The path again, in the formats that have no weights or no directions.
PATHS = {
    "pace": "c a path\np tw 3 2\n2 1\n3 2\n",
    "dimacs edges": "p edge 3 2\ne 2 1\ne 3 2\n",
    "dl lower half": "dl n=3 format=lowerhalf\ndata:\n0\n1 0\n0 1 0\n",
    "dl upper half": "dl n=3 format=upperhalf diagonal=absent\ndata:\n1 0\n1\n",
    "dl neighbours": "dl n=3 format=nodelist1\ndata:\n1 2\n2 1 3\n3 2\n",
    "sif": "1\n2 pp 1 3\n1 pp 2\n3 pp 2\n",
    "sif with tabs": "1\tbinds to\t2\n2\tbinds to\t1\t3\n3\tbinds to\t2\n",
    "adjacency list": "1: 2\n2: 1, 3\n3: 2\n",
    "lists in json": '{"1": [2], "2": [1, 3], "3": [2]}',
}
# Each says what PARTS does.
GROUPS = {
    "table": "id,x,group\n1,a,red\n2,b,red\n3,c,blue\n",
    "clu": "*Vertices 3\n1\n1\n2\n",
    "letters": "1 r\n2 r\n3 b\n",
    "json by node": '{"3": "blue", "1": "red", "2": "red"}',
    "json by label": '{"blue": [3], "red": [2, 1]}',
    "json records": '[{"id": 3, "group": "blue"}, {"id": 1, "group": "red"}, {"id": 2, "group": "red"}]',
    "json list": "[2, 1]",
    "columns": "blue,red\n3,1\n,2\n",
    "lines": "blue: 3\nred: 2 1\n",
    "dummies": "node,blue,red\n3,1,0\n1,0,1\n2,0,1\n",
    "series": ",0\n3,blue\n1,red\n2,red\n",
    "npy": saved(np.save, ["red", "red", "blue"]),
    "npy mask": saved(np.save, [True, True, False]),
}
