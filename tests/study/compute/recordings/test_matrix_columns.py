"""The clocks, markers and gaps of matrices, and the ways in which people save them."""

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from studies import heard, prepared

from mne_fastfc.exceptions import DataWarning
from mne_fastfc.study._compute.recordings.finding import find_recordings, one_recording
from mne_fastfc.study._compute.recordings.opening import open_recording
from mne_fastfc.study._compute.recordings.recording import Matrix

N = 6000
X = np.random.default_rng(0).normal(0, 30, (N, 3)).round(3)
TABLE = pd.DataFrame(X, columns=["Fz", "Cz", "Pz"])
COUNT = np.arange(N)
LATE = np.random.default_rng(1).normal(0, 0.004, N)


def read(path, sfreq=500):
    return open_recording(one_recording(path, Matrix(sfreq, None)), lambda line: None)[0]


def saved(source, table, **options):
    table.to_csv(source / "a.csv", **{"index": False} | options)
    return source / "a.csv"


def joins_of(raw):
    notes = raw.annotations
    return np.rint(500 * notes.onset[notes.description == "BAD boundary"]).tolist()


@given(
    st.sampled_from([(",", "."), (";", ","), ("\t", ","), ("\t", "."), (" ", ".")]),
    *[st.booleans()] * 5,
    st.sampled_from(["\n", "\r\n", "\r\r\n"]),
)
def test_any_way_of_saving_gives_the_signals(
    tmp_path_factory, signs, is_wide, has_names, has_numbers, has_gap, is_quoted, line_end
):
    table = TABLE[:300].copy()
    table.iloc[50 : 50 + 20 * has_gap] = np.nan
    labels = {"index": has_names, "header": has_numbers}
    if not is_wide:
        labels = {"index": has_numbers and has_names and not has_gap, "header": has_names}
    path = tmp_path_factory.mktemp("matrix") / "a.csv"
    (table.T if is_wide else table).to_csv(
        path,
        sep=signs[0],
        decimal=signs[1],
        na_rep="NaN" if signs[0] == " " or line_end == "\r\r\n" else "",
        quoting=int(is_quoted),
        lineterminator=line_end,
        **labels | ({"index_label": "n"} if signs[0] == " " else {}),
    )
    raw = read(path)
    assert raw.ch_names == (list(TABLE) if has_names else list("012"))
    assert_allclose(raw.get_data(), 1e-6 * table.to_numpy().T)


@pytest.mark.parametrize("header", [True, False])
def test_rows_may_be_longer_than_the_csv_module_allows(source, header):
    table = pd.concat([TABLE] * 5, ignore_index=True)
    table.T.set_axis([f"t{n}" for n in range(5 * N)], axis=1).to_csv(
        source / "a.csv", header=header
    )
    assert len(find_recordings(source, Matrix(500, None)).used) == 1
    assert_allclose(read(source / "a.csv").get_data(), 1e-6 * table.to_numpy().T)


def test_the_numbers_of_rows_are_no_sample(source):
    pd.DataFrame(X.T).to_csv(source / "a.csv")
    assert_allclose(read(source / "a.csv").get_data(), 1e-6 * X.T)


def test_blank_lines_are_named_unless_a_clock_shows_that_nothing_is_missing(source):
    for table, warns in (TABLE, True), (TABLE.assign(time=COUNT / 500), False):
        lines = table.to_csv(index=False).splitlines()
        empty = "" if warns else ",,,"
        (source / "a.csv").write_text("\n".join([*lines[:99], empty, *lines[99:], "", ",,"]))
        if warns:
            with pytest.warns(DataWarning, match=r"1 blank line\(s\) .* first line 100"):
                raw = read(source / "a.csv")
        else:
            raw = read(source / "a.csv")
        assert_allclose(raw.get_data(), 1e-6 * X.T)


STAMPS = pd.Series(pd.date_range("2020-01-01 23:59:55", periods=N, freq="2ms"))
CLOCKS = {
    "Sample Index": COUNT % 256,
    "COUNTER": 1 + COUNT % 128,
    "anything": COUNT % 256,
    "timestamps": 1.6e9 + COUNT / 500 + LATE[COUNT // 12],
    "TimeStamp": 1.6e9 + COUNT / 500 + LATE,
    "lsl_timestamp": COUNT // 12 * 12 / 500,
    "Unix Time": COUNT // 125 / 4 + COUNT % 125 * 1e-5,
    "time": (99 + COUNT / 500).round(2),
    "Time (s)": COUNT // 500,
    "time_ns": 2_000_000 * COUNT,
    "Date": STAMPS,
    "Uhrzeit": STAMPS.dt.strftime("%d.%m.%Y %H:%M:%S,%f"),
}


@pytest.mark.parametrize("name", CLOCKS)
def test_a_sound_clock_is_left_out_and_its_gap_is_found(source, name):
    table = TABLE.assign(**{name: CLOCKS[name]})
    raw = read(saved(source, table))
    assert (raw.ch_names, joins_of(raw)) == (list(TABLE), [])
    n_lost = {"Time (s)": 1000, "Unix Time": 250}.get(name, 96)
    assert joins_of(read(saved(source, table.drop(range(3000, 3000 + n_lost))))) == [3000]


@pytest.mark.parametrize("name", ["timestamps", "lsl_timestamp", "time", "Time (s)", "Date", "ms"])
def test_a_clock_that_contradicts_the_rate_is_named(source, name):
    path = saved(source, TABLE.assign(**{name: CLOCKS.get(name, COUNT)}))
    with pytest.raises((DataWarning, ValueError), match=r"means (1000|50\d|49\d)\S* Hz.* is 400"):
        read(path, 400)


def test_a_drifting_channel_is_no_clock(source):
    assert len(read(saved(source, TABLE.assign(T3=COUNT + X[:, 0]))).ch_names) == 4


@pytest.mark.parametrize(
    ("name", "first", "second", "none"),
    [
        ("Marker0", 1, 2, 0),
        ("STIM", 1, 100001, None),
        ("event_type", "left", "right", None),
        ("marker", 1.5, -2, 0),
    ],
)
@pytest.mark.parametrize("is_wide", [False, True])
def test_a_column_of_markers_gives_events(source, name, first, second, none, is_wide):
    marker = pd.Series(none, range(N), object)
    marker[[500, 1500]] = first
    marker[2500] = second
    table = TABLE.assign(**{name: marker})
    path = saved(source, table.T if is_wide else table, index=is_wide)
    signals = prepared(path, sfreq=500, conditions=[first, second], tmax=1)
    assert signals.picks == list(TABLE)
    assert signals.data.events[:, ::2].tolist() == [[500, 1], [1500, 1], [2500, 2]]


def test_a_column_of_labels_gives_spans(source):
    path = saved(source, TABLE.assign(Label=np.repeat(["open", "closed"], [2000, 4000])))
    events = prepared(path, sfreq=500, conditions="open,closed").data.events
    assert events[:, ::2].tolist() == [[0, 1], [2000, 2], [4000, 2]]


def as_hdf5(path, variables):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, (values, kind) in variables.items():
            file[name] = values
            file[name].attrs["MATLAB_class"] = np.bytes_(kind)


def test_masks_and_text_in_a_new_mat_file_are_no_signals(source):
    others = {"bad": ((X > 30).astype("u1"), "logical"), "names": (X.astype("u2"), "char")}
    as_hdf5(source / "a.mat", {"data": (X, "double"), "info/small": (X[:200], "double")} | others)
    assert_allclose(read(source / "a.mat").get_data(), 1e-6 * X.T)


@pytest.mark.parametrize("kind", ["struct", "cell", "new"])
def test_a_table_beside_signals_in_a_struct_is_not_taken_for_them(source, kind):
    if kind == "new":
        as_hdf5(source / "a.mat", {"EEG/data": (X, "double"), "trials": (X[:480], "double")})
    else:
        within = {"data": X} if kind == "struct" else np.array([X, "text"], object)
        scipy.io.savemat(source / "a.mat", {"EEG": within, "trials": X[:480]})
    with pytest.raises(ValueError, match=r"within a struct or a cell \(EEG"):
        read(source / "a.mat")


@pytest.mark.parametrize("ending", ["mat", "npy"])
@pytest.mark.parametrize("size", [60, 50000])
def test_a_file_that_is_cut_short_is_called_so(source, out, ending, size):
    path = source / f"a.{ending}"
    np.save(path, X) if ending == "npy" else scipy.io.savemat(path, {"data": X})
    path.write_bytes(path.read_bytes()[:size])
    try:
        said = heard(source, out, sfreq=500)[1]
    except ValueError as error:
        said = str(error)
    assert "damaged" in said


@pytest.mark.parametrize("size", [1024, 20000])
def test_a_file_for_each_channel_is_explained(source, out, size):
    for name in TABLE:
        np.savetxt(source / f"{name}.txt", np.resize(TABLE[name], size))
    with pytest.raises(ValueError, match=r"3 file\(s\) .* a single channel.* join those"):
        heard(source, out, sfreq=500)


def test_a_matrix_that_does_not_fit_names_a_remedy_that_helps(source, out, monkeypatch):
    np.lib.format.open_memmap(source / "a.npy", "w+", "i1", (64, 10**5))
    monkeypatch.setattr("mne_fastfc._core.memory.free_memory", lambda: 10**7)
    said = heard(source, out, sfreq=500)[1]
    assert "Split it into several runs" in said and "--duration" not in said


def test_the_other_columns_of_headsets_are_no_eeg(source):
    others = ["Accelerometer X", "GYROX", "Battery Level", "RAW_CQ", "Epoch", "Other", "Other"]
    values = np.column_stack([X, np.tile(X, 2), COUNT // 32])[:, [0, 1, 2, 3, 4, 5, 6, 9, 7, 8]]
    table = pd.DataFrame(values, columns=[*TABLE, *others]).assign(MarkerValueInt=COUNT // 3000)
    signals = prepared(saved(source, table), sfreq=500, conditions="1")
    assert (signals.picks, signals.data.events[:, 0].tolist()) == (list(TABLE), [3000])
