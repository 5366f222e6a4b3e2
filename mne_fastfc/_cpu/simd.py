"""A portable vector type for Numba kernels, and every intrinsic of the package.

A ``Vector`` is an LLVM vector: LLVM maps it to AVX-512, AVX2, SSE or NEON registers, using
several when it is wider than the hardware. Arithmetic, bitwise and comparison operators work
lane by lane and broadcast scalars. Lane counts must be compile-time constants.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

_I32 = ir.IntType(32)


class Vector(types.Type):
    """The Numba type of ``lanes`` numbers (or booleans) in registers."""

    def __init__(self, dtype: Any, lanes: int) -> None:
        self.dtype, self.lanes = dtype, lanes
        super().__init__(name=f"Vector({dtype}, {lanes})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        lane = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(lane, vector.lanes))


def _operation(define: Callable[..., Any]) -> Callable[..., Any]:
    """Make an intrinsic whose integer constants reach it as literals."""
    return intrinsic(prefer_literal=True)(define)


def _kind(dtype: Any) -> str:
    """Classify as LLVM does: float, signed or unsigned."""
    if isinstance(dtype, types.Float):
        return "f"
    return "s" if getattr(dtype, "signed", False) else "u"


def _mangle(llvm_type: Any) -> str:
    if isinstance(llvm_type, ir.VectorType):
        return f"v{llvm_type.count}{_mangle(llvm_type.element)}"
    return str(llvm_type.intrinsic_name)


def _call(builder: Any, name: str, returns: Any, *args: Any) -> Any:
    """Call the LLVM intrinsic ``name`` that is overloaded on its first argument."""
    signature = ir.FunctionType(returns, [arg.type for arg in args])
    name = f"llvm.{name}.{_mangle(args[0].type)}"
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), args)


def _shuffle(builder: Any, first: Any, second: Any, order: Any) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(_I32, len(order))(list(order)))


def _broadcast(context: Any, builder: Any, value: Any, source: Any, vector: Vector) -> Any:
    if isinstance(source, Vector):
        return value
    empty = context.get_value_type(vector)(ir.Undefined)
    lane = context.cast(builder, value, source, vector.dtype)
    return _shuffle(
        builder, builder.insert_element(empty, lane, _I32(0)), empty, [0] * vector.lanes
    )


def _common(*operands: Any) -> Vector | None:
    """Return the one vector type among operands that are otherwise scalars."""
    vectors = {each for each in operands if isinstance(each, Vector)}
    return vectors.pop() if len(vectors) == 1 else None


def _lanewise(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap ``emit(builder, kind, *values)`` as a code generator that broadcasts scalars."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = _common(*signature.args)
        assert vector is not None
        values = [
            _broadcast(context, builder, value, source, vector)
            for value, source in zip(args, signature.args, strict=True)
        ]
        return emit(builder, _kind(vector.dtype), *values)

    return generate


def _define_operator(function: Any, emit: Callable[..., Any], *, compares: bool = False) -> None:
    def typer(left: Any, right: Any) -> Vector | None:
        vector = _common(left, right)
        return Vector(types.boolean, vector.lanes) if vector and compares else vector

    type_callable(function)(lambda context: typer)
    for operands in (Vector, Vector), (Vector, types.Number), (types.Number, Vector):
        lower_builtin(function, *operands)(_lanewise(emit))


def _instruction(**by_kind: str) -> Callable[..., Any]:
    return lambda builder, kind, a, b: getattr(builder, by_kind[kind])(a, b)


def _comparison(symbol: str) -> Callable[..., Any]:
    names = {"f": "fcmp_ordered", "s": "icmp_signed", "u": "icmp_unsigned"}
    return lambda builder, kind, a, b: getattr(builder, names[kind])(symbol, a, b)


for _name, _emit in {
    "add": _instruction(f="fadd", s="add", u="add"),
    "sub": _instruction(f="fsub", s="sub", u="sub"),
    "mul": _instruction(f="fmul", s="mul", u="mul"),
    "truediv": _instruction(f="fdiv"),
    "and": _instruction(s="and_", u="and_"),
    "or": _instruction(s="or_", u="or_"),
    "xor": _instruction(s="xor", u="xor"),
    "lshift": _instruction(s="shl", u="shl"),
    "rshift": _instruction(s="ashr", u="lshr"),
}.items():
    _define_operator(getattr(operator, f"__{_name}__"), _emit)
    _define_operator(getattr(operator, f"i{_name}"), _emit)
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _define_operator(getattr(operator, _name), _comparison(_symbol), compares=True)


@type_callable(operator.invert)
def _type_invert(context: Any) -> Callable[..., Any]:
    return lambda vector: vector if isinstance(vector, Vector) else None


lower_builtin(operator.invert, Vector)(lambda c, builder, s, args: builder.not_(args[0]))


def _address(context: Any, builder: Any, signature: Any, args: Any, vector: Vector) -> Any:
    """Point at flat position ``args[1]`` of ``args[0]``; honours NUMBA_BOUNDSCHECK."""
    array = context.make_array(signature.args[0])(context, builder, args[0])
    start = context.cast(builder, args[1], signature.args[1], types.intp)
    if context.enable_boundscheck:
        for index in start, builder.add(start, start.type(vector.lanes - 1)):
            cgutils.do_boundscheck(context, builder, index, array.nitems, 0)
    pointer = builder.gep(array.data, [start], inbounds=True)
    return builder.bitcast(pointer, context.get_value_type(vector).as_pointer())


@_operation
def load(_: Any, array: Any, start: Any, lanes: Any) -> Any:
    """Read ``lanes`` elements of a C-contiguous array from flat position ``start``."""
    if array.layout != "C" or not isinstance(lanes, types.IntegerLiteral):
        return None
    vector = Vector(array.dtype, lanes.literal_value)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args, vector), align=1)

    return vector(array, start, lanes), generate


@_operation
def load_word(_: Any, array: Any, byte: Any) -> Any:
    """Read the int64 that starts at any byte of a C-contiguous int64 array (little-endian)."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        struct = context.make_array(array)(context, builder, args[0])
        if context.enable_boundscheck:
            size = builder.mul(struct.nitems, struct.itemsize)
            for index in args[1], builder.add(args[1], args[1].type(7)):
                cgutils.do_boundscheck(context, builder, index, size, 0)
        start = builder.gep(builder.bitcast(struct.data, cgutils.voidptr_t), [args[1]])
        return builder.load(builder.bitcast(start, struct.data.type), align=1)

    return types.int64(array, types.intp), generate


@_operation
def store(_: Any, array: Any, start: Any, vector: Any) -> Any:
    """Write a vector to a C-contiguous array at flat position ``start``."""
    if array.layout != "C" or array.dtype != vector.dtype:
        return None

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args, vector), align=1)

    return types.void(array, start, vector), generate


@_operation
def splat(_: Any, value: Any, lanes: Any) -> Any:
    """Repeat a scalar in every lane."""
    if not isinstance(lanes, types.IntegerLiteral):
        return None
    vector = Vector(types.unliteral(value), lanes.literal_value)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _broadcast(context, builder, args[0], value, vector)

    return vector(value, lanes), generate


@_operation
def lane_numbers(_: Any, like: Any) -> Any:
    """Return 0, 1, 2, ... in a vector of the same type."""
    return like(like), lambda c, b, s, args: args[0].type(list(range(like.lanes)))


@_operation
def convert(_: Any, vector: Any, dtype: Any) -> Any:
    """Convert each lane as C does; True becomes 1."""
    result = Vector(dtype.instance_type, vector.lanes)
    if result == vector:
        return vector(vector, dtype), lambda c, b, s, args: args[0]
    source, target = _kind(vector.dtype), _kind(result.dtype)
    widens = result.dtype.bitwidth > getattr(vector.dtype, "bitwidth", 1)
    if source == target == "f":
        name = "fpext" if widens else "fptrunc"
    elif "f" in (source, target):
        name = f"fpto{target}i" if source == "f" else f"{source}itofp"
    else:
        name = {"s": "sext", "u": "zext"}[source] if widens else "trunc"

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return getattr(builder, name)(args[0], context.get_value_type(result))

    return result(vector, dtype), generate


@_operation
def view(_: Any, value: Any, dtype: Any) -> Any:
    """Reinterpret the bits of a vector or a scalar."""
    result = dtype.instance_type
    if isinstance(value, Vector):
        result = Vector(result, value.lanes * value.dtype.bitwidth // result.bitwidth)
    return result(value, dtype), lambda c, b, s, args: b.bitcast(args[0], c.get_value_type(result))


@_operation
def halves(_: Any, vector: Any) -> Any:
    """Return the lower and the upper half of the lanes."""
    size = vector.lanes // 2
    result = types.UniTuple(Vector(vector.dtype, size), 2)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        parts = [_shuffle(builder, args[0], args[0], range(k, k + size)) for k in (0, size)]
        return context.make_tuple(builder, result, parts)

    return result(vector), generate


@_operation
def interleave(_: Any, vector: Any) -> Any:
    """Move the lower half to the even lanes, and the upper half to the odd ones."""
    order = [lane // 2 + lane % 2 * vector.lanes // 2 for lane in range(vector.lanes)]
    return vector(vector), lambda c, b, s, args: _shuffle(b, args[0], args[0], order)


@_operation
def tiled(_: Any, vector: Any, times: Any) -> Any:
    """Return several copies of a vector, one after the other."""
    if not isinstance(times, types.IntegerLiteral):
        return None
    order = list(range(vector.lanes)) * times.literal_value
    result = Vector(vector.dtype, len(order))
    return result(vector, times), lambda c, b, s, args: _shuffle(b, args[0], args[0], order)


@_operation
def opaque(_: Any, vector: Any) -> Any:
    """Return the vector, at no cost, hiding its origin so that LLVM keeps a formula as written."""
    floats = ir.VectorType(ir.FloatType(), vector.lanes * vector.dtype.bitwidth // 32)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        fenced = _call(builder, "arithmetic.fence", floats, builder.bitcast(args[0], floats))
        return builder.bitcast(fenced, args[0].type)

    return vector(vector), generate


@_operation
def keep_loops(_: Any) -> Any:
    """Stop LLVM unrolling this function's loops, which would only add compile time."""
    return types.void(), lambda c, builder, s, args: builder.function.attributes.add("optsize")


@_operation
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """Return ``a * b + c``, fused where the processor can."""
    vector = _common(a, b, c)
    emit = _lanewise(lambda builder, _, *values: _call(builder, "fmuladd", values[0].type, *values))
    return vector and (vector(a, b, c), emit)


def _pick(symbol: str) -> Callable[..., Any]:
    compare = _comparison(symbol)
    return _lanewise(lambda builder, kind, a, b: builder.select(compare(builder, kind, a, b), a, b))


@_operation
def minimum(_: Any, a: Any, b: Any) -> Any:
    """Return the smaller value in each lane (``b`` if either is NaN)."""
    vector = _common(a, b)
    return vector and (vector(a, b), _pick("<"))


@_operation
def maximum(_: Any, a: Any, b: Any) -> Any:
    """Return the larger value in each lane (``b`` if either is NaN)."""
    vector = _common(a, b)
    return vector and (vector(a, b), _pick(">"))


@_operation
def absolute(_: Any, vector: Any) -> Any:
    """Return the magnitude of each floating-point lane."""
    return vector(vector), lambda c, b, s, args: _call(b, "fabs", args[0].type, args[0])


@_operation
def square_root(_: Any, vector: Any) -> Any:
    """Return the square root of each floating-point lane."""
    return vector(vector), lambda c, b, s, args: _call(b, "sqrt", args[0].type, args[0])


@_operation
def where(_: Any, mask: Any, a: Any, b: Any) -> Any:
    """Take ``a`` in the lanes where ``mask`` holds, and ``b`` elsewhere."""
    vector = _common(a, b)
    if vector is None:
        return None

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = _broadcast(context, builder, args[1], a, vector)
        return builder.select(args[0], first, _broadcast(context, builder, args[2], b, vector))

    return vector(mask, a, b), generate


@_operation
def pick(_: Any, condition: Any, a: Any, b: Any) -> Any:
    """Return the scalar ``a`` if the condition holds, else ``b``, without a branch."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        chosen = builder.select(*args)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    return a(types.boolean, a, a), generate


@_operation
def repeat(_: Any, vector: Any, like: Any) -> Any:
    """Return a tuple of copies of a vector, as long as the tuple ``like``."""
    result = types.UniTuple(vector, len(like))
    return result(vector, like), lambda c, b, s, args: c.make_tuple(b, result, args[:1] * len(like))


@_operation
def insert_sorted(_: Any, rising: Any, vector: Any) -> Any:
    """In each lane, insert a float into a rising tuple, whose largest drops out."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kept, carried = [], args[1]
        for old in cgutils.unpack_tuple(builder, args[0]):
            kept.append(builder.select(builder.fcmp_ordered("<", old, carried), old, carried))
            carried = builder.select(builder.fcmp_ordered(">", old, args[1]), old, args[1])
        return context.make_tuple(builder, rising, kept)

    return rising(rising, vector), generate


def network(pairs: list[tuple[int, int]], lanes: int) -> Callable[..., Any]:
    """Make an operation that orders these pairs of vectors in turn, lane by lane, in registers.

    Vector ``m`` lies ``m * stride`` after ``low`` or, in the upper half, after ``high``.
    """
    size = max(map(max, pairs)) + 1

    def define(_: Any, array: Any, low: Any, high: Any, stride: Any) -> Any:
        vector = Vector(array.dtype, lanes)

        def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
            offsets = (builder.mul(args[3], args[3].type(m)) for m in range(size))
            starts = [builder.add(args[1 + (2 * m >= size)], at) for m, at in enumerate(offsets)]
            places = [_address(context, builder, signature, (args[0], at), vector) for at in starts]
            values = [builder.load(place, align=1) for place in places]
            for i, j in pairs:
                a, b = values[i], values[j]
                values[i] = builder.select(builder.fcmp_ordered("<", a, b), a, b)
                values[j] = builder.select(builder.fcmp_ordered(">", a, b), a, b)
            for value, place in zip(values, places, strict=True):
                builder.store(value, place, align=1)

        return types.void(array, types.intp, types.intp, types.intp), generate

    return intrinsic(define)


@_operation
def bits(_: Any, mask: Any) -> Any:
    """Pack up to 64 boolean lanes into an int64, lane 0 in the lowest bit."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.zext(builder.bitcast(args[0], ir.IntType(mask.lanes)), ir.IntType(64))

    return types.int64(mask), generate


@_operation
def popcount(_: Any, value: Any) -> Any:
    """Count the set bits of an integer, or of each lane."""
    result = types.unliteral(value)
    return result(result), lambda c, b, s, args: _call(b, "ctpop", args[0].type, args[0])


@_operation
def trailing_zeros(_: Any, word: Any) -> Any:
    """Return the position of the lowest set bit of a non-zero int64."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _call(builder, "cttz", args[0].type, args[0], cgutils.true_bit)

    return types.int64(types.int64), generate


def _reduction(vector: Vector, combine: Callable[..., Any]) -> Any:
    """Fold the upper half of the lanes onto the lower until one is left."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        value, lanes = args[0], vector.lanes
        while lanes > 1:
            lanes //= 2
            parts = [_shuffle(builder, value, value, range(k, k + lanes)) for k in (0, lanes)]
            value = combine(builder, _kind(vector.dtype), *parts)
        return builder.extract_element(value, _I32(0))

    return vector.dtype(vector), generate


@_operation
def sum_lanes(_: Any, vector: Any) -> Any:
    """Add up a power-of-two number of lanes, in their own type."""
    return _reduction(vector, _instruction(f="fadd", s="add", u="add"))


@_operation
def min_lane(_: Any, vector: Any) -> Any:
    """Return the smallest of a power-of-two number of lanes."""
    less = _comparison("<")
    return _reduction(vector, lambda b, kind, x, y: b.select(less(b, kind, x, y), x, y))


@_operation
def max_lane(_: Any, vector: Any) -> Any:
    """Return the largest of a power-of-two number of lanes."""
    more = _comparison(">")
    return _reduction(vector, lambda b, kind, x, y: b.select(more(b, kind, x, y), x, y))
