"""One pass of an FFT, with a signal in each lane of the vectors.

The butterflies are written here as formulas, which run once, to emit their instructions. That
compiles several times as fast as the same formulas would in a kernel.
"""

import math
from dataclasses import dataclass
from typing import Any

from numba import types
from numba.core import cgutils

from ..jit import REGISTER_BYTES
from .vector import Vector, address, broadcast, call, operation

RADICES = 4, 2, 3, 5  # in the order of the passes
_PART = Vector(types.float64, REGISTER_BYTES // 8)  # the real or the imaginary parts of one entry


@dataclass
class _Complex:
    """A vector of complex numbers, whose arithmetic emits instructions."""

    builder: Any
    real: Any
    imag: Any

    def __add__(self, other: "_Complex") -> "_Complex":
        add = self.builder.fadd
        return _Complex(self.builder, add(self.real, other.real), add(self.imag, other.imag))

    def __sub__(self, other: "_Complex") -> "_Complex":
        sub = self.builder.fsub
        return _Complex(self.builder, sub(self.real, other.real), sub(self.imag, other.imag))

    def times_i(self) -> "_Complex":
        return _Complex(self.builder, self.builder.fneg(self.imag), self.real)

    def scaled(self, factor: Any, plus: "_Complex | None" = None) -> "_Complex":
        """Multiply by a real factor, and add another number in the same rounding."""
        builder, kind = self.builder, self.real.type
        if isinstance(factor, float):
            factor = kind([factor] * kind.count)
        if plus is None:
            real, imag = builder.fmul(self.real, factor), builder.fmul(self.imag, factor)
        else:
            real = call(builder, "fmuladd", kind, self.real, factor, plus.real)
            imag = call(builder, "fmuladd", kind, self.imag, factor, plus.imag)
        return _Complex(builder, real, imag)


def _butterfly(inputs: list[_Complex]) -> list[_Complex]:
    """Return the Fourier transform of 2, 4 or an odd number of entries."""
    radix = len(inputs)
    if radix == 2:
        return [inputs[0] + inputs[1], inputs[0] - inputs[1]]
    if radix == 4:
        even, odd = _butterfly(inputs[::2]), _butterfly(inputs[1::2])
        turned = odd[1].times_i()
        return [even[0] + odd[0], even[1] - turned, even[0] - odd[0], even[1] + turned]
    half = range(1, radix // 2 + 1)
    sums = {n: inputs[n] + inputs[-n] for n in half}
    differences = {n: inputs[n] - inputs[-n] for n in half}
    outputs = [sum(sums.values(), inputs[0])] * radix
    for k in half:
        cosines, sines = inputs[0], None
        for n in half:
            angle = 2 * math.pi * n * k / radix
            cosines = sums[n].scaled(math.cos(angle), plus=cosines)
            sines = differences[n].times_i().scaled(math.sin(angle), plus=sines)
        assert sines is not None
        outputs[k], outputs[-k] = cosines - sines, cosines + sines
    return outputs


@operation
def fft_pass(_: Any, data: Any, radix: Any, step: Any, twiddles: Any, backwards: Any) -> Any:
    """Combine the entries of (entries, 2, lanes) that lie ``step`` apart, ``radix`` at a time.

    ``twiddles`` are (step, radix - 1, cosine and sine). They follow each butterfly, or come before
    it in a pass that runs ``backwards``.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        entries, radix, step, factors, backwards = args
        number = step.type
        size = builder.extract_value(context.make_array(data)(context, builder, entries).shape, 0)

        def place(entry: Any, part: int) -> Any:
            start = builder.mul(entry, number(2 * _PART.lanes))
            start = builder.add(start, number(part * _PART.lanes))
            return address(context, builder, types.void(data, types.intp), (entries, start), _PART)

        def factor(first: Any, position: int) -> Any:
            at = factors, builder.add(first, number(position))
            flat = types.void(twiddles, types.intp)
            single = builder.load(address(context, builder, flat, at, Vector(types.float64, 1)))
            value = builder.extract_element(single, number(0))
            return broadcast(context, builder, value, types.float64, _PART)

        def turn(values: list[_Complex], offset: Any) -> list[_Complex]:
            first = builder.mul(offset, number(2 * len(values) - 2))
            turned = values[:1]
            for n, value in enumerate(values[1:]):
                cosine, sine = factor(first, 2 * n), factor(first, 2 * n + 1)
                turned.append(value.scaled(cosine, plus=value.times_i().scaled(sine)))
            return turned

        def combine(n_inputs: int, start: Any, offset: Any, when: str) -> None:
            first = builder.add(start, offset)
            chosen = [builder.add(first, builder.mul(step, number(n))) for n in range(n_inputs)]
            places = [(place(entry, 0), place(entry, 1)) for entry in chosen]
            values = [_Complex(builder, *(builder.load(p, align=1) for p in two)) for two in places]
            values = _butterfly(turn(values, offset) if when == "before" else values)
            values = turn(values, offset) if when == "after" else values
            for value, (real, imag) in zip(values, places, strict=True):
                builder.store(value.real, real, align=1)
                builder.store(value.imag, imag, align=1)

        turns = builder.icmp_signed(">", step, number(1))  # the last pass's twiddles are all 1
        orders = {
            "never": builder.not_(turns),
            "before": builder.and_(turns, backwards),
            "after": builder.and_(turns, builder.not_(backwards)),
        }
        for n_inputs in RADICES:
            is_radix = builder.icmp_signed("==", radix, number(n_inputs))
            span = builder.mul(step, number(n_inputs))
            for when, is_order in orders.items():
                with (
                    builder.if_then(builder.and_(is_radix, is_order)),
                    cgutils.for_range_slice(builder, number(0), size, span) as (start, _),
                    cgutils.for_range(builder, step) as loop,
                ):
                    combine(n_inputs, start, loop.index, when)

    return types.void(data, types.intp, types.intp, twiddles, types.boolean), generate
