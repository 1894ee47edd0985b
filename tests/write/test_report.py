"""The HTML report, also in a real browser."""

import json
import re
import shutil
import subprocess
from base64 import b64decode
from urllib.parse import unquote

import networkx as nx
import pytest
from conftest import sample

import hitshort

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
HOSTILE = '</td><script>document.title="run"</script><img src=x onerror="alert(1)">'
# The report runs no script, so a page around it does the measuring, in a frame of the wanted width.
PROBE = """<iframe src="report.html" style="width: %dpx" onload="
  const page = this.contentDocument, root = page.documentElement;
  const boxes = [...page.querySelectorAll('figure > svg')].map(svg => svg.getBoundingClientRect());
  document.body.textContent = btoa(encodeURIComponent(JSON.stringify({
    overflow: root.scrollWidth - root.clientWidth, widths: boxes.map(box => box.width),
    columns: new Set(boxes.map(box => box.left)).size, text: page.body.innerText,
    foreign: page.querySelectorAll('script, img, link, a').length,
    lines: [...page.querySelectorAll('polyline')].map(line => line.getTotalLength())})))"></iframe>"""


def hostile_result():
    graph = nx.relabel_nodes(nx.karate_club_graph(), {5: HOSTILE})
    nx.set_node_attributes(graph, dict.fromkeys(graph, "<i>" + "w" * 300), "title")
    return hitshort.bmah(graph, "club", k=3, bound=True, label_column="title")


@pytest.mark.skipif(not BROWSER, reason="the report was not tested in a browser: chromium is not on PATH")
@pytest.mark.parametrize(("width", "columns"), [(1200, 2), (360, 1)])
def test_in_a_browser(tmp_path, width, columns):
    hostile_result().report(tmp_path / "report.html")
    (tmp_path / "probe.html").write_text(PROBE % width)
    flags = "headless no-sandbox disable-gpu disable-quic no-first-run disable-background-networking disable-sync "
    flags += "disable-component-update allow-file-access-from-files dump-dom"
    command = [BROWSER, *(f"--{flag}" for flag in flags.split()), f"--user-data-dir={tmp_path / 'profile'}"]
    dump = subprocess.run([*command, (tmp_path / "probe.html").as_uri()], capture_output=True, text=True, timeout=120)
    seen = json.loads(unquote(b64decode(re.search("<body>([^<]*)", dump.stdout)[1]).decode()))
    assert (seen["overflow"], seen["foreign"], seen["columns"]) == (0, 0, columns)
    assert len(seen["widths"]) == 4 and min(seen["widths"]) > 300 and min(seen["lines"]) > 100
    assert HOSTILE in seen["text"] and "g 11.99 -> 7.72" in seen["text"] and "Who is still worst off" in seen["text"]


def test_names_stay_text_and_nothing_is_loaded(tmp_path):
    result = hostile_result()
    result.report(tmp_path / "report.html")
    for page in ((tmp_path / "report.html").read_text("utf-8"), result._repr_html_()):
        assert "&lt;script&gt;" in page and not re.search("<script|<img|<i>|https?:|url\\(", page)


@pytest.mark.parametrize(
    "command",
    [
        ["bmah", "-k", 1500], ["bmmh", "-k", 0], ["eval"], ["eval", "--estimate", "--epsilon", 0.5],
        ["compare", "-k", 2, "--methods", "greedy,random", "--repeats", 2, "--bound", "--time-limit", 0],
    ],
)  # fmt: skip
def test_every_command_writes_a_small_whole_page(run, tmp_path, command):
    run(command[0], *sample("polarised"), *command[1:], "--report", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.endswith("</html>\n") and len(page) < 300_000 and "3,000 nodes" in page and "nan" not in page


def test_the_nodes_that_gain_most_come_first(tmp_path):
    result = hitshort.evaluate(*sample("karate"), [(17, 34)], per_node=True, report=tmp_path / "report.html")
    page, nodes = (tmp_path / "report.html").read_text("utf-8"), result.per_node.set_index("node")
    first = [re.search(f"{title}.*?<bdi>(.*?)<", page)[1] for title in ("gains most", "worst off")]
    assert first == [(nodes["before"] - nodes["after"]).idxmax(), nodes["after"].idxmax()]
