"""What every step owes."""

import inspect

import pytest
from numpy.testing import assert_allclose
from studies import run

import mne_fastfc as fc
from mne_fastfc._cli.arguments import parse
from mne_fastfc.study._compute import settings, steps


def test_every_option_is_a_keyword_and_a_flag():
    options = {name for step in steps.STEPS for name in step().options()} - {"fewest_samples"}
    assert options <= inspect.signature(fc.study.run).parameters.keys() & vars(parse([])).keys()


def test_a_step_refuses_an_option_that_none_knows():
    with pytest.raises(TypeError, match="'notsh'"):
        steps.steps_from({"notsh": 50})


def test_each_step_has_a_name_of_its_own():
    assert len({step.name for step in steps.STEPS}) == len(steps.STEPS)


def test_a_listed_step_is_applied_and_keyed(folder, monkeypatch):
    def with_step(on):
        class Copy(steps.Step):
            name, is_on = "copy", on

            def apply(self, signals):
                x = signals.data.get_data(copy=False)
                x[:, 1] = x[:, 0]

        with monkeypatch.context() as patch:
            patch.setattr(steps, "STEPS", [*steps.STEPS, Copy])
            return run([folder / "p0_raw.fif"], out, chance="none", verbose="error")

    run([folder / "p0_raw.fif"], out := folder.parent / "out", chance="none")
    assert with_step(on=False).n_computed == 0
    assert with_step(on=True).n_computed == 1
    assert_allclose(fc.study.read(out).results["plv"][0].get_data("dense")[0, 1], 1, 1e-6)


def test_a_revision_outdates_exactly_the_results_that_used_it(folder, monkeypatch):
    def rewritten():
        for name, options in {"plain": {}, "rejected": {"reject": 500}}.items():
            run([folder / "p0_raw.fif"], out / name, methods="plv,pli", chance="none", **options)
        now = {f"{f.parent.name} {f.name[12:15]}": f.stat().st_mtime_ns for f in out.rglob("*.nc")}
        changed = {name for name in now if now[name] != times.get(name)}
        times.update(now)
        return changed

    out, times = folder.parent / "out", {}
    assert len(rewritten()) == 4
    monkeypatch.setattr(steps.Reject, "revision", 2)
    assert rewritten() == {"rejected plv", "rejected pli"}
    monkeypatch.setitem(settings.REVISIONS, "pli", 2)
    assert rewritten() == {"plain pli", "rejected pli"}
    monkeypatch.setattr(steps.Notch, "revision", 2)
    steps.Reject.__name__ = "Renamed"
    try:
        assert rewritten() == set()
    finally:
        steps.Reject.__name__ = "Reject"
