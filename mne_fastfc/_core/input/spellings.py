"""What a script that was written for mne-connectivity may pass."""

_OF_SPECTRA = "Our measures filter the signals, so pass only the band, as fmin and fmax."
#: Its keywords that mean nothing here, and what to do instead.
_INSTEAD = {
    **dict.fromkeys(["mode", "freqs", "n_cycles", "fskip", "fdecim"], _OF_SPECTRA),
    **dict.fromkeys(["mt_bandwidth", "mt_adaptive", "mt_low_bias"], _OF_SPECTRA),
    **dict.fromkeys(
        ["cwt_freqs", "cwt_n_cycles"], 'For a value at each time, pass a band and across="epochs".'
    ),
    "tau": "Pass it as lag.",
    "anti_aliasing": "Pass fmax for a low-pass filter.",
    "absolute": "Orthogonalized envelopes always give the magnitude.",
}
_THEIR_METHODS = "coh", "cohy", "ciplv", "ppc", "dpli", "pli2_unbiased", "wpli2_debiased"


def unknown_keyword(function: str, name: str) -> TypeError:
    """Return Python's own error, with a hint if the keyword is mne-connectivity's."""
    hint = f". It is mne-connectivity's. {_INSTEAD[name]}" if name in _INSTEAD else ""
    return TypeError(f"{function}() got an unexpected keyword argument {name!r}{hint}")


def refuse_their_methods(method: object) -> None:
    """Say where a spectral method is to be had that we lack."""
    for name in method if isinstance(method, list | tuple) else [method]:
        if isinstance(name, str) and name in _THEIR_METHODS:
            raise ValueError(
                f"method must be one of 'plv', 'plv_pvalue', 'pli', 'wpli' and 'imcoh', got "
                f"{name!r}. Compute that with mne-connectivity; our graph metrics and tests take "
                "its results."
            )
