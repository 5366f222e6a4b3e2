"""Operations on many vectors at once, which stay in registers."""

from collections.abc import Callable, Iterator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ..jit import REGISTER_BYTES
from .vector import (
    I32,
    Vector,
    address,
    comparison,
    fence,
    kind_of,
    lane_count,
    operation,
    shuffle,
    write,
)

# Truth tables: of an odd sum, and of a carry given one input, the sum's low digit and another.
_ODD, _CARRY = 0x96, 0xB2


@operation
def repeat(_: Any, vector: Any, like: Any) -> Any:
    """Return a tuple of copies of a vector, as long as the tuple ``like``."""
    result = types.UniTuple(vector, len(like))
    return result(vector, like), lambda c, b, s, args: c.make_tuple(b, result, args[:1] * len(like))


@operation
def insert_sorted(_: Any, rising: Any, vector: Any) -> Any:
    """In each lane, insert a value into a rising tuple, whose largest drops out."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kept, carried, kind = [], args[1], kind_of(vector.dtype)
        for old in cgutils.unpack_tuple(builder, args[0]):
            kept.append(builder.select(comparison("<")(builder, kind, old, carried), old, carried))
            carried = builder.select(comparison(">")(builder, kind, old, args[1]), old, args[1])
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
            places = [address(context, builder, signature, (args[0], at), vector) for at in starts]
            values = [builder.load(place, align=1) for place in places]
            kind = kind_of(array.dtype)
            for i, j in pairs:
                a, b = values[i], values[j]
                values[i] = builder.select(comparison("<")(builder, kind, a, b), a, b)
                values[j] = builder.select(comparison(">")(builder, kind, a, b), a, b)
            for value, place in zip(values, places, strict=True):
                write(builder, value, place)

        return types.void(array, types.intp, types.intp, types.intp), generate

    return intrinsic(define)


def _butterflies(size: int) -> Iterator[tuple[int, int, int]]:
    """Yield the rows that exchange their blocks in a transposition, and the blocks' length."""
    for stage in range(size.bit_length() - 1):
        length = 1 << stage
        yield from ((row, row + length, length) for row in range(size) if not row & length)


@operation
def transpose_lanes(_: Any, rows: Any) -> Any:
    """Transpose a tuple of n vectors, within each run of n lanes."""
    size = rows.dtype.lanes

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        values = list(cgutils.unpack_tuple(builder, args[0]))
        for i, j, length in _butterflies(len(rows)):
            low = [size + lane - length if lane & length else lane for lane in range(size)]
            a, b = values[i], values[j]
            values[i] = fence(builder, shuffle(builder, a, b, low))
            values[j] = fence(builder, shuffle(builder, a, b, [lane + length for lane in low]))
        return context.make_tuple(builder, rows, values)

    return rows(rows), generate


@operation
def load_rows(_: Any, array: Any, start: Any, stride: Any, last: Any, lanes: Any, like: Any) -> Any:
    """Return a tuple of vectors, as long as ``like``, ``stride`` apart but none after ``last``."""
    if not (size := lane_count(lanes)):
        return None
    vector = Vector(array.dtype, size)
    result = types.UniTuple(vector, lane_count(like))

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        rows = range(len(result))
        places = [_row_until(context, builder, signature, args, row, vector) for row in rows]
        return context.make_tuple(builder, result, [builder.load(at, align=1) for at in places])

    return result(array, types.intp, types.intp, types.intp, lanes, like), generate


@operation
def store_rows(_: Any, array: Any, start: Any, stride: Any, rows: Any) -> Any:
    """Write a tuple of vectors, ``stride`` elements apart."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        for row, value in enumerate(cgutils.unpack_tuple(builder, args[3])):
            at = builder.add(args[1], builder.mul(args[2], args[2].type(row)))
            builder.store(value, address(context, builder, signature, (args[0], at), rows.dtype), 1)

    return types.void(array, types.intp, types.intp, rows), generate


@operation
def store_rows_until(_: Any, array: Any, start: Any, stride: Any, last: Any, rows: Any) -> Any:
    """Do the same, but write at ``last`` those that would lie after it."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        for row, value in enumerate(cgutils.unpack_tuple(builder, args[4])):
            builder.store(value, _row_until(context, builder, signature, args, row, rows.dtype), 1)

    return types.void(array, types.intp, types.intp, types.intp, rows), generate


@operation
def scatter_rows(_: Any, array: Any, places: Any, first: Any, rows: Any) -> Any:
    """Write a tuple of float vectors at ``places[first:]``, with 0 for what is not finite."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        for row, value in enumerate(cgutils.unpack_tuple(builder, args[3])):
            at = args[1], builder.add(args[2], args[2].type(row))
            place = _unsigned_at(context, builder, places, at)
            flat = types.void(array, types.intp)
            is_finite = builder.fcmp_ordered("ord", value, builder.fsub(value, value))
            value = builder.select(is_finite, value, value.type(None))
            builder.store(value, address(context, builder, flat, (args[0], place), rows.dtype), 1)

    return types.void(array, places, types.intp, rows), generate


def _row_until(context: Any, builder: Any, signature: Any, args: Any, row: int, vector: Any) -> Any:
    """Point at a row. ``args`` begin with the array, the start, the stride and the last place."""
    at = builder.add(args[1], builder.mul(args[2], args[2].type(row)))
    at = builder.select(builder.icmp_signed("<", at, args[3]), at, args[3])
    return address(context, builder, signature, (args[0], at), vector)


def _unsigned_at(context: Any, builder: Any, array: Any, args: Any) -> Any:
    """Read one element of an unsigned array, as a word. ``args`` are the array and the position."""
    flat = types.void(array, types.intp)
    single = builder.load(address(context, builder, flat, args, Vector(array.dtype, 1)))
    return builder.zext(builder.extract_element(single, I32(0)), args[1].type)


@operation
def transpose_bits(_: Any, array: Any, start: Any) -> Any:
    """Transpose, in each of 16 lanes, the bits of 32 consecutive vectors of uint32, in place."""
    vector = Vector(types.uint32, 16)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        starts = (builder.add(args[1], args[1].type(16 * row)) for row in range(32))
        places = [address(context, builder, signature, (args[0], at), vector) for at in starts]
        values = [builder.load(place, align=1) for place in places]
        lanes = values[0].type

        def blend(mask: Any, a: Any, b: Any) -> Any:
            return fence(builder, builder.xor(builder.and_(builder.xor(a, b), mask), b))

        for i, j, length in _butterflies(32):
            low = fence(builder, lanes([sum(1 << k for k in range(32) if not k & length)] * 16))
            a, b, shift = values[i], values[j], lanes([length] * 16)
            values[i] = blend(low, a, builder.shl(b, shift))
            values[j] = blend(low, builder.lshr(a, shift), b)
        for value, place in zip(values, places, strict=True):
            builder.store(value, place, align=1)

    return types.void(array, types.intp), generate


def _add_bits(builder: Any, a: Any, b: Any, c: Any) -> tuple[Any, Any]:
    """Return the low and the high digit of the sum of three bits, in every position."""
    if REGISTER_BYTES < 64:
        differ = builder.xor(a, b)
        return builder.xor(differ, c), builder.or_(builder.and_(a, b), builder.and_(differ, c))
    # LLVM does not find these two instructions by itself.
    signature = ir.FunctionType(a.type, [a.type] * 3 + [I32])
    name = f"llvm.x86.avx512.pternlog.d.{32 * a.type.count}"
    logic = cgutils.get_or_insert_function(builder.module, signature, name)
    low = builder.call(logic, [b, a, c, I32(_ODD)])
    return low, builder.call(logic, [a, low, c, I32(_CARRY)])


@operation
def count_rows(_: Any, planes: Any, table: Any, places: Any, first: Any) -> Any:
    """Add 16 vectors to a tuple of four or more bit planes; return the planes and the carry.

    Vector k of ``table`` starts at element ``2 * places[2 * (first + k)]``.
    """
    result = types.Tuple([planes, planes.dtype])

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        digits, word = list(cgutils.unpack_tuple(builder, args[0])), args[3].type

        def row(k: int) -> Any:
            at = builder.shl(builder.add(args[3], word(k)), word(1))
            at = builder.shl(_unsigned_at(context, builder, places, (args[2], at)), word(1))
            flat = types.void(table, types.intp)
            return builder.load(
                address(context, builder, flat, (args[1], at), planes.dtype), align=1
            )

        def carry(level: int, k: int) -> Any:
            """Add rows k to k + 2**level to the planes below ``level``."""
            if not level:
                return row(k)
            a, b = carry(level - 1, k), carry(level - 1, k + (1 << level - 1))
            digits[level - 1], carried = _add_bits(builder, digits[level - 1], a, b)
            return carried

        sixteens = carry(4, 0)
        for level in range(4, len(digits)):
            digits[level], sixteens = (
                builder.xor(digits[level], sixteens),
                builder.and_(digits[level], sixteens),
            )
        return context.make_tuple(
            builder, result, [context.make_tuple(builder, planes, digits), sixteens]
        )

    return result(planes, table, places, types.intp), generate
