"""The pictures of the page of ideas."""

import matplotlib.pyplot as plt
import mne
import numpy as np

import mne_fastfc as fc

mne.set_log_level("error")
BLUE, ORANGE = "#0072b2", "#d55e00"


def _figure(n_rows, n_columns, height, **options):
    axes = plt.subplots(n_rows, n_columns, figsize=(8, height), layout="constrained", **options)[1]
    for ax in np.ravel(axes):
        ax.spines[["top", "right"]].set_visible(False)
    return axes


def recurrence():
    """Show one pattern of each signal, and where it comes again."""
    rng, starts = np.random.default_rng(3), np.array([12, 58, 127, 171])
    x = 0.6 * mne.filter.filter_data(rng.standard_normal((2, 200)), 100, None, 20)
    shapes = [0, 1.2, 2, 1.2, 0, -1.4, -1.9, -0.9, 0], [0, -1.5, -1, 0.3, -0.8, 0.5, 1.8, 1.6, 0.2]
    for ax, signal, shape, name in zip(
        _figure(2, 1, 3.4, sharex=True), x, shapes, "XY", strict=True
    ):
        for start in starts:
            signal[start : start + 9] = shape + 0.1 * rng.standard_normal(9)
            dots = np.arange(start, start + 9, 2)
            ax.plot(dots, signal[dots], "o", color=ORANGE if start == 58 else BLUE, zorder=3)
            ax.axvspan(start - 1, start + 9, color="0.92")
        ax.plot(signal, color="0.3", linewidth=1)
        ax.set(ylabel=f"Signal {name}", yticks=[])
    ax.set_xlabel("Time (samples)")


def chance():
    """Show SL of independent channels, with and without a rhythm."""
    rng, alpha = np.random.default_rng(0), {"sfreq": 100, "fmin": 8, "fmax": 13, "average": True}
    noise, sources = rng.standard_normal((2, 12, 6000))
    narrow = mne.filter.filter_data(
        sources, 100, 9.7, 10.3, l_trans_bandwidth=0.5, h_trans_bandwidth=0.5
    )
    plain, above = _figure(1, 2, 2.8, sharey=True)
    for name, x, colour in (
        ("No rhythm", noise, BLUE),
        ("Strong rhythm", noise + 8 * narrow, ORANGE),
    ):
        epochs, links = x.reshape(12, -1, 200).swapaxes(0, 1), np.triu_indices(12, 1)
        con = fc.synchronization_likelihood(epochs, **alpha)
        plain.hist(con.get_data()[links], 8, color=colour, alpha=0.8, label=name)
        con = fc.stats.above_chance(fc.synchronization_likelihood, epochs, **alpha)
        above.hist(con.get_data()[links], 8, color=colour, alpha=0.7)
    plain.set(xlabel="SL", ylabel="Pairs of channels")
    above.set_xlabel("SL above chance")
    plain.legend(frameon=False)


def volume_conduction():
    """Show what is significant when all sources are independent."""
    epochs = mne.make_fixed_length_epochs(fc.datasets.simulated_eeg(random_state=0), 4)
    options = {"fmin": 8, "fmax": 13, "decim": "auto", "correction": "max", "random_state": 0}
    for ax, kind in zip(_figure(1, 2, 3.4), ["trials", "zero_lag"], strict=True):
        tested = fc.stats.surrogate_test(
            fc.synchronization_likelihood, epochs, surrogates=kind, n_surrogates=39, **options
        )
        title = (
            f'surrogates="{kind}": {int((tested.pvalue_corrected <= 0.05).sum()) // 2} of 171 links'
        )
        fc.viz.plot_network(tested, epochs.info, title=title, ax=ax, show=False)


def direction():
    """Show a chain, as pairs and as a network."""
    x, names = np.random.default_rng(0).standard_normal((3, 4000)), list("ABC")
    x[1, 1:] += x[0, :-1]
    x[2, 1:] += x[1, :-1]
    pairs = fc.graph.threshold(
        fc.transfer_entropy(x, names=names, average=True), value=0.05, negative="zero"
    )
    direct = fc.multivariate_transfer_entropy(x, names=names, alpha=0.01)
    for ax, con, title in zip(
        _figure(1, 2, 3.2), [pairs, direct], ["Pair by pair", "All together"], strict=True
    ):
        fc.viz.plot_network(con, vmin=0, vmax=0.6, title=title, ax=ax, show=False)
