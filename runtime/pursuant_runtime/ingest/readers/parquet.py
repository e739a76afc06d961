"""Read Parquet, a batch at a time. A row's number stands for its line."""

from decimal import Decimal
from typing import Any, BinaryIO

from pursuant_runtime.errors import InputError
from pursuant_runtime.ingest.readers.rows import Rows, damaged, missing_extra
from pursuant_runtime.limits import MAX_RECORD_BYTES, record_too_long

_BATCH = 256


def parquet_rows(file: BinaryIO) -> Rows:
    try:
        import pyarrow.parquet
    except ImportError:
        raise missing_extra("Parquet", "pyarrow", "parquet") from None
    with damaged("a Parquet file"):
        table = pyarrow.parquet.ParquetFile(file, pre_buffer=False)
        for index in range(table.num_row_groups):
            group = table.metadata.row_group(index)
            if group.total_byte_size > (group.num_rows + 1) * MAX_RECORD_BYTES:
                raise record_too_long()
        names = table.schema_arrow.names
        if len(set(names)) < len(names):
            raise InputError(f"has two columns named `{max(names, key=names.count)}`", "Keep one.")
        number = 0
        for batch in table.iter_batches(_BATCH, use_threads=False):
            may_be_long = batch.nbytes > MAX_RECORD_BYTES
            for cells in zip(*map(_values, batch.columns), strict=True):
                number += 1
                too_long = may_be_long and len(repr(cells)) > MAX_RECORD_BYTES
                yield number, record_too_long() if too_long else dict(zip(names, cells, strict=True))


def _values(column: Any) -> list[Any]:
    from pyarrow import string, types

    kind = column.type
    if types.is_float32(kind):
        # Widened to a Python float, 0.1 would become 0.10000000149.
        return [each and Decimal(each) for each in column.cast(string()).to_pylist()]
    if (types.is_timestamp(kind) or types.is_time(kind)) and kind.unit == "ns":
        column = column.cast(string())
    values: list[Any] = column.to_pylist()
    if types.is_binary(kind) or types.is_large_binary(kind):
        return [None if each is None else each.decode(errors="surrogateescape") for each in values]
    return [_as_object(each) for each in values] if types.is_map(kind) else values


def _as_object(pairs: list[tuple[Any, Any]] | None) -> object:
    """A map that gives a key twice stays a list, which is then refused."""
    return pairs if pairs is None or len(dict(pairs)) < len(pairs) else dict(pairs)
