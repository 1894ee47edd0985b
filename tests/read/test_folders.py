"""A folder of parts gives what one file would, and any other folder is refused."""

import gzip

import pandas as pd
import pytest
from samples import ARCS, PARTS, zstd

import hitshort

FRAME = pd.DataFrame(ARCS, columns=["src", "dst", "weight"])
PIECES = [FRAME[:2], FRAME[2:2], FRAME[2:]]


def text(frame, **options):
    return frame.to_csv(**{"index": False, **options}).encode()


WRITERS = {
    "spark": ("part-0000{}-5e1f0a7c-c000.csv", text),
    "spark without headers": ("part-0000{}", lambda frame: text(frame, header=False).rstrip()),
    "spark gzip": ("part-0000{}.csv.gz", lambda frame: gzip.compress(text(frame))),
    "spark parquet": ("part-0000{}.snappy.parquet", lambda frame: frame.to_parquet(index=False)),
    "hive": ("00000{}_0", lambda frame: text(frame, header=False, sep="\x01")),
    "hive partitions": ("year=202{}/000000_0.zst", lambda frame: zstd(text(frame, header=False, sep="\x01"))),
    "dask": ("{}.part", lambda frame: text(frame, index=True)),
    "dask parquet": ("part.{}.parquet", lambda frame: frame.rename_axis("__null_dask_index__").to_parquet(index=True)),
}


@pytest.fixture
def folder(tmp_path):
    def make(files, name="edges"):
        for part, content in files.items():
            (path := tmp_path / name / part).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        return tmp_path / name

    return make


@pytest.mark.parametrize("writer", WRITERS)
def test_the_parts_are_one_table(folder, write, writer):
    name, save = WRITERS[writer]
    parts = {name.format(place): save(piece) for place, piece in enumerate(PIECES)}
    edges = folder(parts | {"_SUCCESS": b"", "._SUCCESS.crc": b"crc\0", "_metadata": b"PAR1"})
    result = hitshort.evaluate(edges, write(PARTS, "parts"), directed=True, weighted=True, strict=True)
    assert (result.g, result.f) == pytest.approx((1.75, 2))
    assert ("partitioned by 'year'" in " ".join(result.notes)) == ("=" in name)


def test_the_groups_may_be_in_parts(folder, write):
    groups = folder({"part-0": b"id,side\n1,red\n", "part-1": b"id,side\n2,red\n3,blue\n"}, "groups")
    assert hitshort.evaluate(write("1 2\n2 3\n"), groups, strict=True).g == pytest.approx(3.5)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"part-0": b"src,dst\n1,2\n", "part-1": b"src,dst\n2,3\n3\n"}, "part-1, line 3: an edge needs two names"),
        ({"part-0": text(FRAME), "part-1": gzip.compress(text(FRAME))[:-9]}, "part-1: cannot be unpacked"),
        ({"part-0": FRAME.to_parquet(), "part-1": FRAME.assign(dst=None).to_parquet()}, "part-1, row 1: an edge needs"),
        ({"part-0": FRAME.to_parquet(), "part-1": FRAME[["dst", "src"]].to_parquet()}, "part-1: has other columns"),
        ({"part-0": FRAME.to_parquet(), "part-1": text(FRAME)}, "not all text, nor all Parquet"),
        ({"edges.tsv": b"1\t2\n", "parts.tsv": b"1\tred\n"}, "2 files ('edges.tsv', 'parts.tsv'), and not the parts"),
        ({"_SUCCESS": b""}, "no files"),
        ({"part-0": b"1 2\n", "old/part-0": b"1 3\n"}, "holds the folder 'old'"),
        ({"part-0": b"1 2\n", "_temporary/0/part-1": b"1 3\n"}, "still being written"),
        ({"part-0": b"1 2\n", "_delta_log/0.json": b"{}"}, "Delta table"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_folder_that_cannot_serve(run, folder, files, words):
    assert words in run("info", folder(files), code=1).stderr
