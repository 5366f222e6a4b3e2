"""Background activity for the simulations."""

import numpy as np


def shaped_noise(rng: np.random.Generator, shape: tuple[int, ...], gain: np.ndarray) -> np.ndarray:
    """Return noise of SD 1 with the amplitude spectrum ``gain`` along its last axis."""
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal(shape)) * gain, shape[-1])
    return np.asarray(noise / noise.std(axis=-1, keepdims=True))


def pink_noise(rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
    """Return 1/f noise of mean 0 and SD 1."""
    return shaped_noise(rng, shape, np.append(0, np.arange(1, shape[-1] // 2 + 1) ** -0.5))
