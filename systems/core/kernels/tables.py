"""Passing a table, which is a named tuple of arrays or numbers, to a kernel by its address.

numba would pass every field of every array as an argument of its own: hundreds of them in each
call between kernels, which made up most of the time spent compiling. Here a table is packed
once into 8-byte words, and a kernel reads only the words that it needs:

    a number         its value
    an array         the address of its data, its shape, and then its strides
    another table    that table's words
"""

import itertools
import struct
import sys
from typing import Any, ClassVar

import numba
import numpy as np
import xxhash
from llvmlite import ir
from numba import types
from numba._dispatcher import compute_fingerprint
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    unbox,
)
from numba.mviewbuf import memoryview_get_buffer

WORD, WORD_BYTES = ir.IntType(64), 8
PACK_NUMBER = {float: struct.Struct("d").pack, int: struct.Struct("q").pack}
MAX_CACHED_TABLES = 512
SWEEP_INTERVAL = 32  # tables that are packed between two looks for unused ones


class TableType(types.Type):  # type: ignore[misc]
    """numba's type for a named tuple that has been packed into 8-byte words."""

    def __init__(self, table_name: str, fields: dict[str, Any]) -> None:
        self.table_name, self.fields = table_name, fields
        self.offsets: dict[str, int] = {}
        self.words = 0
        for name, field in fields.items():
            self.offsets[name] = self.words
            if isinstance(field, TableType):
                self.words += field.words
            elif isinstance(field, types.Array):
                self.words += 1 + 2 * field.ndim
            elif isinstance(field, types.Integer | types.Float | types.Boolean):
                self.words += 1
            else:
                raise TypeError(f"{table_name}.{name} is not an array, a number or a table")
        layout = " ".join(f"{name}: {field}" for name, field in fields.items())
        super().__init__(f"{table_name}_{xxhash.xxh3_64_hexdigest(layout.encode())}")


class PackedTable(bytes):
    """A named tuple of arrays or numbers, packed into 8-byte words for compiled code.

    Each type of named tuple has a subclass, so `type` tells them apart quickly.
    """

    numba_type: ClassVar[TableType]
    instances: ClassVar[dict[int, "PackedTable"]]  # those of this subclass, by the id of the table
    table: tuple[Any, ...]  # Holding it keeps its arrays alive, and its id from being reused.


_packed: dict[int, PackedTable] = {}  # by the id of the table
_classes: dict[bytes, type[PackedTable]] = {}  # by numba's fingerprint of the table
_types: dict[bytes, Any] = {}  # numba's types for arrays and numbers, by their fingerprints
_packings = itertools.count(1)


def pack_arguments(arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    """Replace each named tuple by its packed form."""
    return tuple([_packed.get(id(v)) or _pack(v) if isinstance(v, tuple) else v for v in arguments])


def forget_tables() -> None:
    """Empty the cache of packed tables."""
    for key in [*_packed]:
        _forget(key)


def type_of(value: Any) -> Any:
    """Return numba's type for an argument, whether or not it has been packed."""
    if isinstance(value, PackedTable):
        return value.numba_type
    if _is_table(value):
        fields = dict(zip(value._fields, map(type_of, value), strict=True))
        return TableType(type(value).__name__, fields)
    try:  # numba takes far longer to make a type than a fingerprint.
        fingerprint = compute_fingerprint(value)
    except (NotImplementedError, ValueError):
        return numba.typeof(value)
    if fingerprint not in _types:
        _types[fingerprint] = numba.typeof(value)
    return _types[fingerprint]


def _is_table(value: object) -> bool:
    return isinstance(value, tuple) and hasattr(value, "_fields")


def _pack(table: tuple[Any, ...]) -> Any:
    """Pack a named tuple into 8-byte words, and cache the result by the tuple's id."""
    if not _is_table(table):
        return table
    fingerprint = compute_fingerprint(table)
    if (packed_class := _classes.get(fingerprint)) is None:
        members = {"numba_type": type_of(table), "instances": {}}
        new_class = type("PackedTable", (PackedTable,), members)
        packed_class = _classes.setdefault(fingerprint, new_class)  # Another thread may be first.
    if next(_packings) % SWEEP_INTERVAL == 0:
        _forget_unused()
    packed = packed_class(_words_of(table))
    packed.table = table
    _packed[id(table)] = packed_class.instances[id(table)] = packed
    return packed


def _forget_unused() -> None:
    """Drop the tables that only this cache still holds, since their arrays may be large."""
    for key, packed in [*_packed.items()]:
        if sys.getrefcount(packed.table) <= 2 or len(_packed) > MAX_CACHED_TABLES:
            _forget(key)


def _forget(key: int) -> None:
    if (packed := _packed.pop(key, None)) is not None:
        packed.instances.pop(key, None)


def _words_of(value: Any) -> bytes:
    """Return the packed bytes of a number, an array or a named tuple."""
    if type(value) in PACK_NUMBER:
        return PACK_NUMBER[type(value)](value)
    if isinstance(value, np.ndarray):
        numbers = memoryview_get_buffer(value, True), *value.shape, *value.strides
        return struct.pack(f"{len(numbers)}q", *numbers)
    if isinstance(value, tuple):
        return _packed.get(id(value)) or b"".join(map(_words_of, value))
    if isinstance(value, np.generic):
        return value.tobytes().ljust(WORD_BYTES, b"\0")
    return struct.pack("d" if isinstance(value, float) else "q", value)


@register_model(TableType)
class _TableModel(models.PrimitiveModel):  # type: ignore[misc]
    """numba's data model for a packed named tuple: a pointer to its 8-byte words."""

    def __init__(self, manager: Any, table: TableType) -> None:
        super().__init__(manager, table, WORD.as_pointer())

    def from_argument(self, builder: Any, value: Any) -> Any:
        """Tell LLVM that all of a packed tuple is readable, so reads may move out of loops."""
        if isinstance(value, ir.Argument):
            value.attributes.dereferenceable = WORD_BYTES * self.fe_type.words
            value.attributes.align = WORD_BYTES
        return value


@unbox(TableType)  # type: ignore[untyped-decorator]
def _unbox(table: TableType, packed: Any, boxing: Any) -> Any:
    words = boxing.pyapi.bytes_as_string(packed)
    return NativeValue(boxing.builder.bitcast(words, WORD.as_pointer()))


@infer_getattr
class _FieldTypes(AttributeTemplate):  # type: ignore[misc]
    """The template that tells numba the type of each field of a packed named tuple."""

    key = TableType

    def generic_resolve(self, table: TableType, name: str) -> Any:
        return table.fields.get(name)


@lower_getattr_generic(TableType)  # type: ignore[untyped-decorator]
def _read_field(context: Any, builder: Any, table: TableType, words: Any, name: str) -> Any:
    """Emit the code that reads one field of a packed named tuple."""
    field = table.fields[name]

    def address(word: int) -> Any:
        return builder.gep(words, [WORD(table.offsets[name] + word)], inbounds=True)

    def load(word: int, llvm_type: Any = WORD) -> Any:
        value = builder.load(builder.bitcast(address(word), llvm_type.as_pointer()))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))  # It never changes.
        return value

    if isinstance(field, TableType):
        return address(0)
    if not isinstance(field, types.Array):
        stored = load(0, context.get_data_type(field))
        return context.data_model_manager[field].from_data(builder, stored)
    array, cell = context.make_array(field)(context, builder), context.get_data_type(field.dtype)
    context.populate_array(
        array,
        data=load(0, cell.as_pointer()),
        shape=[load(1 + axis) for axis in range(field.ndim)],
        strides=[load(1 + field.ndim + axis) for axis in range(field.ndim)],
        itemsize=WORD(1 if field.dtype == types.boolean else field.dtype.bitwidth // 8),
        meminfo=None,
    )
    return array._getvalue()
