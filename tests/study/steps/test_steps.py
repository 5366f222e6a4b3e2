"""What every step owes."""

import inspect
from dataclasses import dataclass

from numpy.testing import assert_allclose
from studies import run

import mne_fastfc as fc
from mne_fastfc._cli.arguments import parse
from mne_fastfc.study import _steps


def test_every_option_is_a_keyword_and_a_flag():
    options = {name for step in _steps.STEPS for name in step().options()} - {"fewest_samples"}
    assert options <= inspect.signature(fc.study.run).parameters.keys() & vars(parse([])).keys()


def test_a_listed_step_is_applied_keyed_and_told(folder, monkeypatch):
    def with_step(on):
        @dataclass(frozen=True)
        class Copy(_steps.Step):
            channel: int = 0
            is_on = on

            def apply(self, signals):
                x = signals.data.get_data(copy=False)
                x[:, 1] = x[:, self.channel]

            def sentence(self, facts):
                return "One channel was copied." * on

        with monkeypatch.context() as patch:
            patch.setattr(_steps, "STEPS", [*_steps.STEPS, Copy])
            return run([folder / "p0_raw.fif"], out, chance="none", verbose="error")

    run([folder / "p0_raw.fif"], out := folder.parent / "out", chance="none")
    assert with_step(on=False).n_computed == 0
    summary = with_step(on=True)
    assert summary.n_computed == 1
    assert "One channel was copied." in summary.report.read_text("utf-8")
    assert_allclose(fc.study.read(out).results["plv"][0].get_data("dense")[0, 1], 1, 1e-6)
