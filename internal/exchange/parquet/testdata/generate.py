"""Writes the Parquet files in this folder, from made-up data. Needs pyarrow, pandas and kuzu."""
import datetime as dt
import decimal
import shutil
import tempfile
import uuid

import kuzu
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

D = decimal.Decimal
moment = dt.datetime(1969, 12, 31, 23, 59, 58, 123000)
columns = {
    "id": (7, pa.int32()),
    "bool": (True, pa.bool_()),
    "int8": (-8, pa.int8()),
    "uint32": (2**32 - 1, pa.uint32()),
    "small": (2**63 - 1, pa.uint64()),
    "huge": (2**64 - 1, pa.uint64()),
    "half": (-1.5, pa.float16()),
    "single": (0.25, pa.float32()),
    "price": (D("-0.05"), pa.decimal128(9, 2)),
    "count": (D("12"), pa.decimal128(38, 0)),
    "precise": (D("1.23456789012345678901"), pa.decimal128(30, 20)),
    "text": ("Tromsø", pa.large_string()),
    "category": ("red", pa.dictionary(pa.int8(), pa.string())),
    "bytes": (b"\x00\xff", pa.binary()),
    "fixed": (b"abc", pa.binary(3)),
    "uuid": (uuid.UUID("00112233-4455-6677-8899-aabbccddeeff").bytes, pa.uuid()),
    "json": ('{"a": [1, 2.5]}', pa.json_()),
    "date": (dt.date(1815, 12, 10), pa.date32()),
    "time_ms": (dt.time(1, 2, 3, 4000), pa.time32("ms")),
    "time_ns": (5, pa.time64("ns")),
    "local_ms": (moment, pa.timestamp("ms")),
    "utc_us": (moment, pa.timestamp("us", "UTC")),
    "local_ns": (-1, pa.timestamp("ns")),
    "list": ([1, None, 3], pa.list_(pa.int64())),
    "lists": ([["a"], [], None, ["b", "c"]], pa.list_(pa.list_(pa.string()))),
    "empty": ([], pa.list_(pa.null())),
    "map": ([(1, "x"), (2, None)], pa.map_(pa.int32(), pa.string())),
    "structs": ([{"x": 1, "y": [True]}, None], pa.list_(pa.struct([("x", pa.int64()), ("y", pa.list_(pa.bool_()))]))),
    "nothing": (None, pa.null()),
}
types = pa.table({name: pa.array([value, 8 if name == "id" else None], t) for name, (value, t) in columns.items()})
pq.write_table(types, "types.parquet", store_schema=False, write_statistics=False)
pq.write_table(types.select(["id", "utc_us"]), "int96.parquet", use_deprecated_int96_timestamps=True, store_schema=False)

edges = pa.table({"source": range(50), "target": range(1, 51), "type": ["KNOWS"] * 50, "weight": [i / 2 for i in range(50)]})
codecs = {"source": "gzip", "target": "brotli", "type": "lz4", "weight": "zstd"}
pq.write_table(edges, "codecs.parquet", compression=codecs, row_group_size=30, data_page_version="2.0", store_schema=False)

pd.DataFrame({"age": [36, None]}, index=["ada", "bo"]).to_parquet("pandas-index.parquet")
pd.DataFrame({"from": [1, 2, None], "to": [2, 3, 1]}, index=[5, 9, 11]).to_parquet("pandas-edges.parquet")

with tempfile.TemporaryDirectory() as folder:
    connection = kuzu.Connection(kuzu.Database(":memory:"))
    for query in [
        "create node table Person(name string, span interval, primary key(name))",
        "create rel table Knows(from Person to Person, since int32)",
        "create (:Person {name: 'Ada', span: interval('1 month 2 days 3 seconds')})-[:Knows {since: 1833}]->(:Person {name: 'Bo'})",
        f"export database '{folder}/out' (format='parquet')",
    ]:
        connection.execute(query)
    shutil.copy(f"{folder}/out/Person.parquet", "kuzu-nodes.parquet")
    shutil.copy(f"{folder}/out/Knows_Person_Person.parquet", "kuzu-edges.parquet")
