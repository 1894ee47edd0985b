"""Excel and Parquet, whose cells have types."""

import uuid
from decimal import Decimal

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import hitshort

ENDS, REDS = {"source": [0, 1, 2], "target": [1, 2, 3]}, {0, 1}


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.active = len(sheets) - 1
    book.save(path)
    return path


def test_a_hidden_sheet_is_passed_over(tmp_path):
    path = workbook(tmp_path / "e.xlsx", hidden=[["source", "target"], [0, 3], [1, 2]], shown=[[5, 1], [1, 2], [2, 3]])
    assert hitshort.evaluate(path, {5, 1}).g == pytest.approx(3.5)


@pytest.mark.parametrize("row", [[2, "#N/A"], ["#REF!", 2], ["#N/A", "#N/A"]])
def test_an_error_cell_is_no_node(tmp_path, row):
    path = workbook(tmp_path / "e.xlsx", shown=[["source", "target"], [0, 1], [1, 2], row, [2, 3]])
    with pytest.raises(hitshort.HitshortError, match=" 4: .*(lacks one|only errors)"):
        hitshort.evaluate(path, REDS)


@pytest.mark.parametrize(
    "columns",
    [
        {"blob": pa.array([b"\xff\x00"] * 3), "tags": pa.array([["a"], [], None])},
        {"key": pa.array([uuid.UUID(int=255).bytes] * 3, pa.uuid() if hasattr(pa, "uuid") else pa.binary(16))},
        {name: pa.array(map(Decimal, values), pa.decimal128(20, 8)) for name, values in ENDS.items()},
        {"source": pa.array(["0", "1", "2"]).dictionary_encode()},
    ],
)
def test_parquet_columns_of_any_type(tmp_path, columns):
    pq.write_table(pa.table(ENDS | columns), tmp_path / "e.parquet")
    assert hitshort.evaluate(tmp_path / "e.parquet", REDS, strict=True).g == pytest.approx(3.5)


def test_a_named_range_index_is_a_column(tmp_path):
    frame = pd.DataFrame({"target": [1, 2, 3], "year": [7, 8, 9]}, pd.RangeIndex(3, name="source"))
    frame.to_parquet(tmp_path / "e.parquet")
    assert hitshort.evaluate(tmp_path / "e.parquet", REDS).g == pytest.approx(3.5)


@pytest.mark.parametrize("kind", ["dictionary", "prefixes", "list"])
def test_a_small_parquet_file_may_not_expand_without_limit(tmp_path, kind):
    count = 2_000 if kind == "prefixes" else 50_000
    long = pa.DictionaryArray.from_arrays(pa.array([0] * count), ["x" * 100_000])
    long = pa.ListArray.from_arrays(pa.array(range(count + 1), pa.int32()), long) if kind == "list" else long
    options = {"use_dictionary": False, "column_encoding": {"source": "DELTA_BYTE_ARRAY"}} if kind == "prefixes" else {}
    table = pa.table({"source": long.dictionary_decode() if options else long, "target": [1] * count})
    pq.write_table(table, tmp_path / "e.parquet", compression="zstd", store_schema=False, **options)
    with pytest.raises(hitshort.HitshortError, match="expands past the limit"):
        hitshort.info(tmp_path / "e.parquet")
