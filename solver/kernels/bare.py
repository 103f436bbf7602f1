"""Makes named tuples of arrays cheap to pass and to index inside kernels.

Numba passes such a tuple by value, seven words for each array, and tests every index for being
negative. That took more than half of the search's time, and of its compilation. So a kernel that
Python calls strips its arguments with `bare`: a tuple becomes one pointer, and an array of one
dimension becomes rows that take no negative index. Both are good until that kernel returns.
"""

# Numba's classes and decorators have no types.
# mypy: disable-error-code="misc,untyped-decorator"

import operator
from collections.abc import Callable
from copy import copy
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing import templates
from numba.extending import (
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
)

from solver.kernels.cache import CHECKS_BOUNDS

Value = TypeVar("Value")


def bare(value: Value) -> Value:
    """Changes nothing when run as plain Python."""
    return value


def move_rows(rows: Any, to: int, source: int, count: int) -> None:
    """Within bare rows; the two stretches may overlap."""
    # In plain Python a row is an object, which two places must not share.
    rows[to : to + count] = [copy(row) for row in rows[source : source + count]]


class _Rows(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Rows({dtype})")

    @property
    def mangling_args(self) -> tuple[str, tuple[Any]]:
        return "Rows", (self.dtype,)


class _Bundle(types.Type):
    def __init__(self, source: Any) -> None:
        self.label = source.instance_class.__name__
        self.fields = source.fields
        self.members = types.Tuple([_bare_type(member) for member in source])
        super().__init__(f"Bundle({source})")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self.label, ()


def _bare_type(source: Any) -> Any:
    if isinstance(source, types.BaseNamedTuple):
        return _Bundle(source)
    if isinstance(source, types.Array) and source.ndim == 1 and source.layout == "C":
        return _Rows(source.dtype)
    return source


@register_model(_Rows)
class _RowsModel(models.StructModel):
    def __init__(self, manager: Any, rows: _Rows) -> None:
        super().__init__(
            manager, rows, [("data", types.CPointer(rows.dtype)), ("size", types.intp)]
        )


@register_model(_Bundle)
class _BundleModel(models.PrimitiveModel):
    def __init__(self, manager: Any, bundle: _Bundle) -> None:
        members = manager.lookup(bundle.members).get_value_type()
        super().__init__(manager, bundle, members.as_pointer())


def _strip(context: Any, builder: Any, source: Any, value: Any) -> Any:
    target = _bare_type(source)
    if isinstance(target, _Rows):
        array = context.make_array(source)(context, builder, value)
        return cgutils.make_anonymous_struct(builder, [array.data, array.nitems])
    if isinstance(target, _Bundle):
        members = zip(source, cgutils.unpack_tuple(builder, value), strict=True)
        stripped = [_strip(context, builder, *member) for member in members]
        members_at = cgutils.alloca_once_value(
            builder, context.make_tuple(builder, target.members, stripped)
        )
        # An empty instruction hides where the pointer is from, so no load passes the store above.
        opaque = ir.FunctionType(members_at.type, [members_at.type])
        return builder.asm(opaque, "", "=r,0,~{memory}", [members_at], side_effect=True)
    return value


@templates.infer_getattr
class _BundleAttributes(templates.AttributeTemplate):
    key = _Bundle

    def generic_resolve(self, bundle: _Bundle, name: str) -> Any:
        return bundle.members[bundle.fields.index(name)]


@lower_getattr_generic(_Bundle)
def _member(context: Any, builder: Any, bundle: _Bundle, value: Any, name: str) -> Any:
    # Loops over a task's few links or resources are slower unrolled, and much slower to compile.
    builder.function.attributes.add("optsize")
    member = builder.load(cgutils.gep_inbounds(builder, value, 0, bundle.fields.index(name)))
    # A tuple never changes, so no write to an array makes it necessary to read this again.
    member.set_metadata("invariant.load", builder.module.add_metadata([]))
    return member


def _row(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    if CHECKS_BOUNDS:
        is_outside = builder.icmp_unsigned(">=", index, builder.extract_value(args[0], 1))
        with cgutils.if_unlikely(builder, is_outside):
            context.call_conv.return_user_exc(builder, IndexError, (builder.function.name,))
    return builder.gep(builder.extract_value(args[0], 0), [index], inbounds=True)


def _get(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    row = _row(context, builder, signature, args)
    return context.unpack_value(builder, signature.return_type, row)


def _set(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    dtype = signature.args[0].dtype
    value = context.cast(builder, args[2], signature.args[2], dtype)
    context.pack_value(builder, dtype, value, _row(context, builder, signature, args))
    return context.get_dummy_value()


def _move(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    rows, to, source, count = args
    if CHECKS_BOUNDS:
        with builder.if_then(builder.icmp_signed(">", count, count.type(0))):
            for first in (to, source):
                last = builder.add(first, builder.sub(count, count.type(1)))
                _row(context, builder, signature, (rows, first))
                _row(context, builder, signature, (rows, last))
    data, size = builder.extract_value(rows, 0), signature.args[0].dtype.size
    cgutils.raw_memmove(builder, builder.gep(data, [to]), builder.gep(data, [source]), count, size)
    return context.get_dummy_value()


def _define(operation: Any, arity: int, result: Callable[[_Rows], Any], lowering: Any) -> None:
    """Gives rows an operation."""

    class Typing(templates.AbstractTemplate):
        def generic(self, args: Any, kws: Any) -> Any:
            return result(args[0])(*args) if isinstance(args[0], _Rows) else None

    templates.infer_global(operation)(Typing)
    lower_builtin(operation, _Rows, *[types.Any] * (arity - 1))(lowering)


_define(operator.getitem, 2, lambda rows: rows.dtype, _get)
_define(operator.setitem, 3, lambda _: types.none, _set)
_define(
    len, 1, lambda _: types.intp, lambda _, builder, __, args: builder.extract_value(args[0], 1)
)
type_callable(move_rows)(lambda _: lambda rows, to, source, count: types.none)
lower_builtin(move_rows, _Rows, types.Any, types.Any, types.Any)(_move)
type_callable(bare)(lambda _: _bare_type)
lower_builtin(bare, types.Any)(
    lambda context, builder, signature, args: _strip(context, builder, signature.args[0], args[0])
)
