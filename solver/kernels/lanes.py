"""Vectors of 32-bit numbers inside kernels. LLVM finds such instructions only in long loops.

They take `+`, `*`, `>>`, `<` and `==`, also with a single number. Plain Python cannot run them.
"""

# Numba's classes and decorators have no types.
# mypy: disable-error-code="misc,untyped-decorator"

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing import templates
from numba.extending import intrinsic, lower_builtin, models, register_model
from numpy.typing import NDArray

from solver.kernels.cache import CHECKS_BOUNDS

LANES = 16
Times = NDArray[np.int32]
_WORD = ir.IntType(32)
_ELEMENTS = {types.int32: _WORD, types.float32: ir.FloatType(), types.boolean: ir.IntType(1)}


class _Lanes(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(_ELEMENTS[lanes.dtype], LANES))


def _vector(context: Any, builder: Any, value: Any, given: Any, dtype: Any) -> Any:
    if isinstance(given, _Lanes):
        return value
    one = context.cast(builder, value, given, dtype)
    first = builder.insert_element(ir.VectorType(one.type, LANES)(None), one, _WORD(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_WORD, LANES)(None))


def _address(context: Any, builder: Any, array: Any, given: Any, index: Any, count: int) -> Any:
    """Of so many numbers, in an array of one dimension that may be bare."""
    if isinstance(given, types.Array):
        whole = context.make_array(given)(context, builder, array)
        data, size = whole.data, whole.nitems
    else:
        data, size = builder.extract_value(array, 0), builder.extract_value(array, 1)
    for place in (index, builder.add(index, index.type(count - 1))) * CHECKS_BOUNDS:
        with builder.if_then(builder.icmp_unsigned(">=", place, size)):
            context.call_conv.return_user_exc(builder, IndexError, (builder.function.name,))
    return builder.gep(data, [index])


def _lanes_at(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    first = _address(context, builder, arguments[0], signature.args[0], arguments[1], LANES)
    kind = ir.VectorType(_ELEMENTS[signature.args[0].dtype], LANES)
    return builder.bitcast(first, kind.as_pointer())


@intrinsic
def load(_: Any, array: Any, first: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_lanes_at(context, builder, signature, arguments), align=4)

    return _Lanes(array.dtype)(array, types.intp), lower


@intrinsic
def store(_: Any, array: Any, first: Any, value: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = _vector(context, builder, arguments[2], value, array.dtype)
        builder.store(vector, _lanes_at(context, builder, signature, arguments), align=4)
        return context.get_dummy_value()

    return types.none(array, types.intp, value), lower


@intrinsic
def gather(_: Any, array: Any, first: Any, source: Any, at: Any) -> Any:
    """`array[first + source[at + lane]]` in each lane."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(_ELEMENTS[array.dtype], LANES)(None)
        offsets = _address(context, builder, arguments[2], source, arguments[3], LANES)
        for lane in map(_WORD, range(LANES)):
            offset = builder.sext(builder.load(builder.gep(offsets, [lane])), arguments[1].type)
            index = builder.add(arguments[1], offset)
            value = builder.load(_address(context, builder, arguments[0], array, index, 1))
            vector = builder.insert_element(vector, value, lane)
        return vector

    return _Lanes(array.dtype)(array, types.intp, source, types.intp), lower


@intrinsic
def spread(_: Any, value: Any) -> Any:
    """A whole number in all lanes."""

    def lower(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return _vector(context, builder, arguments[0], value, types.int32)

    return _Lanes(types.int32)(value), lower


@intrinsic
def lane_numbers(_: Any) -> Any:
    return _Lanes(types.int32)(), lambda *_: ir.VectorType(_WORD, LANES)(list(range(LANES)))


@intrinsic
def where(_: Any, mask: Any, one: Any, other: Any) -> Any:
    def lower(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        first = _vector(context, builder, arguments[1], one, other.dtype)
        return builder.select(arguments[0], first, arguments[2])

    return other(mask, one, other), lower


def _compare(builder: Any, sign: str, one: Any, other: Any) -> Any:
    compare = builder.icmp_signed if one.type.element == _WORD else builder.fcmp_ordered
    return compare(sign, one, other)


def _define(operation: Any, instruction: Callable[..., Any], gives_mask: bool = False) -> None:
    class Typing(templates.AbstractTemplate):
        def generic(self, args: Any, kws: Any) -> Any:
            if len(args) != 2 or not isinstance(args[0], _Lanes):
                return None
            return (_Lanes(types.boolean) if gives_mask else args[0])(*args)

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        other = _vector(context, builder, arguments[1], signature.args[1], signature.args[0].dtype)
        return instruction(builder, arguments[0], other)

    templates.infer_global(operation)(Typing)
    lower_builtin(operation, _Lanes, types.Any)(lower)


@intrinsic
def larger(_: Any, one: Any, other: Any) -> Any:
    def lower(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        first, second = arguments[0], _vector(context, builder, arguments[1], other, one.dtype)
        return builder.select(_compare(builder, ">", first, second), first, second)

    return one(one, other), lower


for _add in (operator.add, operator.iadd):
    _define(_add, lambda b, x, y: b.add(x, y) if x.type.element == _WORD else b.fadd(x, y))
_define(operator.mul, lambda b, x, y: b.mul(x, y))
_define(operator.rshift, lambda b, x, y: b.ashr(x, y))
_define(operator.lt, lambda b, x, y: _compare(b, "<", x, y), gives_mask=True)
_define(operator.eq, lambda b, x, y: _compare(b, "==", x, y), gives_mask=True)
