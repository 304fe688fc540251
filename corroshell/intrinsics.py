"""Two things that fast element kernels need and numba lacks: arrays on the stack, and short vector sums."""

import math
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

from corroshell.arrays import Floats


def compiled_call(typer: Callable[..., Any]) -> Callable[..., Any]:
    """Define a function that writes its own machine code, for use inside kernels."""
    return intrinsic(prefer_literal=True)(typer)


@compiled_call
def _on_stack(typing_context: Any, *shape: Any) -> Any:
    if not all(isinstance(size, types.IntegerLiteral) for size in shape):
        return None
    sizes = [size.literal_value for size in shape]
    kind = types.Array(types.float64, len(sizes), "C")

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        count = math.prod(sizes)
        data = cgutils.alloca_once(builder, context.get_data_type(types.float64), size=count)
        cgutils.memset(builder, data, context.get_constant(types.intp, 8 * count), 0)
        array = context.make_array(kind)(context, builder)
        strides = [8 * math.prod(sizes[axis + 1 :]) for axis in range(len(sizes))]
        populate_array(
            array,
            data=data,
            shape=[context.get_constant(types.intp, size) for size in sizes],
            strides=[context.get_constant(types.intp, stride) for stride in strides],
            itemsize=8,
            meminfo=None,
        )
        return array._getvalue()

    return kind(types.StarArgTuple(shape)), build


scratch: Callable[..., Floats] = _on_stack
"""`scratch(3, 24)`: zeros of a constant shape on the stack. They must not outlive the function that asks."""


@compiled_call
def _add_six(typing_context: Any, target: Any, factor: Any, source: Any) -> Any:
    if not all(row.dtype == types.float64 and row.layout == "C" for row in (target, source)):
        return None

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        into, given = (
            context.make_array(kind)(context, builder, values[i]).data for i, kind in ((0, target), (2, source))
        )
        for start, count in (0, 4), (4, 2):
            vector = ir.VectorType(ir.DoubleType(), count)
            scale = ir.Constant(vector, None)
            for lane in range(count):
                scale = builder.insert_element(scale, values[1], cgutils.int32_t(lane))
            total, term = (
                builder.bitcast(builder.gep(data, [cgutils.int32_t(start)]), vector.as_pointer())
                for data in (into, given)
            )
            product = builder.fmul(scale, builder.load(term, align=8), flags=["contract"])
            builder.store(builder.fadd(builder.load(total, align=8), product, flags=["contract"]), total, align=8)

    return types.void(target, types.float64, source), build


add_six: Callable[[Floats, float, Floats], None] = _add_six
"""`target[:6] += factor * source[:6]`, without bounds checks. numba unrolls so short a loop into scalar code."""
