"""The fastest other ways to the same numbers."""

import os
from functools import cache

import numpy as np
import scipy.fft
import scipy.linalg.blas
import scipy.signal
import scipy.special


def plv_script(x):
    """PLV by FFT and BLAS, in float64."""
    found = np.empty((len(x), x.shape[1], x.shape[1]))
    for out, epoch in zip(found, x, strict=True):
        z = np.empty(epoch.shape, complex)
        z.real = epoch - epoch.mean(axis=1, keepdims=True)
        z.imag = scipy.fft.irfft(-1j * scipy.fft.rfft(z.real), x.shape[2])
        z /= abs(z)
        upper = abs(scipy.linalg.blas.zherk(1 / x.shape[2], z.T, trans=2))
        np.maximum(upper, upper.T, out=out)
    return found


def hypyp_pli(x):
    """HyPyP's Numba code, after SciPy's Hilbert transform."""
    from hypyp.sync import PLI

    analytic = scipy.signal.hilbert(x)[:, None]
    return PLI(optimization="numba").compute(analytic, x.shape[2], (0, 1, 3, 2))


def numpy_gaussian_te(x, dim=3):
    """Gaussian TE of all pairs of (signals, times), from one Gram matrix and determinants."""
    z = scipy.special.ndtri((x.argsort().argsort() + 1) / (x.shape[1] + 1))
    columns = np.stack([z[:, dim - back : x.shape[1] - back] for back in range(dim + 1)], axis=1)
    columns = (columns - columns.mean(axis=2, keepdims=True)).reshape(-1, columns.shape[2])
    gram, (seeds, targets) = columns @ columns.T, np.nonzero(~np.eye(len(x), dtype=bool))
    own = targets[:, None] * (dim + 1) + np.arange(dim + 1)
    both = np.hstack([own, seeds[:, None] * (dim + 1) + np.arange(1, dim + 1)])

    def entropy(index):
        return np.linalg.slogdet(gram[index[:, :, None], index[:, None]])[1] / 2

    return entropy(own) - entropy(own[:, 1:]) - entropy(both) + entropy(both[:, 1:])


@cache
def jidt():
    """Return JIDT's Kraskov estimators, if Java is there and JIDT_JAR names infodynamics.jar."""
    try:
        import jpype

        # Java sets the size of our own stack too, and OpenBLAS overflows its default.
        jpype.startJVM("-Xss8m", classpath=[os.environ["JIDT_JAR"]])
    except (ImportError, KeyError, OSError, ValueError):
        return None
    return jpype.JPackage("infodynamics.measures.continuous.kraskov")


def jidt_mi(x, pairs):
    calculator = jidt().MutualInfoCalculatorMultiVariateKraskov1()
    return [_jidt_pair(calculator, (1, 1), x[a], x[b]) for a, b in pairs]


def jidt_te(x, pairs, dim):
    calculator = jidt().TransferEntropyCalculatorKraskov()
    return [_jidt_pair(calculator, (dim, 1, dim, 1, 1), x[a], x[b]) for a, b in pairs]


def _jidt_pair(calculator, sizes, seed, target):
    import jpype

    calculator.setProperty("NOISE_LEVEL_TO_ADD", "0")
    calculator.initialise(*sizes)
    calculator.setObservations(*(jpype.JArray(jpype.JDouble)(each) for each in (seed, target)))
    return calculator.computeAverageLocalOfObservations()
