"""Neighbouring values of an array, as many as fill one vector register, in single or double precision.

Nothing checks bounds, and a pack may reach past the values that are wanted: every stretch of an array that is
read or written by packs is followed by `MARGIN` values of its own.
"""

import functools
from collections.abc import Callable
from typing import Any

import llvmlite.binding
from llvmlite import ir
from numba.core import cgutils, types

from corroshell.arrays import Floats
from corroshell.intrinsics import compiled_call, fetch_early, shuffled, splat
from corroshell.lanes import Lanes

MARGIN = 32


@functools.cache
def _pack_of(item: Any) -> Lanes:
    features = llvmlite.binding.get_host_cpu_features()
    bits = 512 if features.get("avx512f") else 256 if features.get("avx") else 128
    return Lanes(item, bits // item.bitwidth)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.gep(context.make_array(signature.args[0])(context, builder, values[0]).data, [values[1]])


def _pack_address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    vector = context.get_value_type(_pack_of(signature.args[0].dtype))
    return builder.bitcast(_address(context, builder, signature, values), vector.as_pointer())


@compiled_call
def _pack_size(typing_context: Any, array: Any) -> Any:
    return types.intp(array), lambda context, *_: context.get_constant(types.intp, _pack_of(array.dtype).width)


@compiled_call
def _no_pack(typing_context: Any, array: Any) -> Any:
    pack = _pack_of(array.dtype)
    return pack(array), lambda context, *_: ir.Constant(context.get_value_type(pack), None)


@compiled_call
def _load(typing_context: Any, array: Any, start: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_pack_address(context, builder, signature, values), align=4)

    return _pack_of(array.dtype)(array, types.intp), build


@compiled_call
def _repeat(typing_context: Any, array: Any, place: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return splat(builder, builder.load(_address(context, builder, signature, values)), signature.return_type.width)

    return _pack_of(array.dtype)(array, types.intp), build


@compiled_call
def _store(typing_context: Any, array: Any, start: Any, pack: Any, count: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address, limit = _pack_address(context, builder, signature, values), builder.trunc(values[3], cgutils.int32_t)
        lanes = ir.Constant(ir.VectorType(cgutils.int32_t, pack.width), list(range(pack.width)))
        wanted = builder.icmp_signed("<", lanes, splat(builder, limit, pack.width))
        builder.store(builder.select(wanted, values[2], builder.load(address, align=4)), address, align=4)

    return types.void(array, types.intp, _pack_of(array.dtype), types.intp), build


@compiled_call
def _total(typing_context: Any, pack: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sums, width = values[0], pack.width
        while width := width // 2:
            sums = builder.fadd(sums, shuffled(builder, [i ^ width for i in range(pack.width)], sums))
        return builder.extract_element(sums, cgutils.int32_t(0))

    return pack.item(pack), build


@compiled_call
def _prefetch(typing_context: Any, array: Any, place: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        fetch_early(builder, _address(context, builder, signature, values))

    return types.void(array, types.intp), build


pack_size: Callable[[Floats], int] = _pack_size
no_pack: Callable[[Floats], float] = _no_pack
"""Zeros."""
load: Callable[[Floats, int], float] = _load
repeat: Callable[[Floats, int], float] = _repeat
"""One value of the array, in every place of a pack."""
store: Callable[[Floats, int, float, int], None] = _store
"""`store(array, start, pack, count)` changes no more than `count` values."""
total: Callable[[float], float] = _total
prefetch: Callable[[Floats, int], None] = _prefetch
"""Ask for a value that will soon be read. The place need not exist."""
