"""Runs, their previews, and Live."""

import pytest


@pytest.fixture
def warm_up():
    """These windows get ready in the background, as they do for a user."""


def test_a_long_run_shows_a_preview_that_cannot_be_exported(user):
    user.window.document.set(("run", "paths"), 100_000_000)
    user.click("Run")
    user.wait(lambda: user.sees("A preview, on"))
    assert user.sees("Income at 85")
    assert not user.button("Export").isEnabled()
    user.click("Stop")
    assert not user.sees("A preview")


def test_live_reruns_after_an_edit(user):
    def income():
        preview = user.window.document.preview
        return preview and preview.cases[0].cohorts[0].measures["income"].value[0, 0]

    user.click("Live")
    user.wait(lambda: bool(income()))
    before = income()
    user.type("Contribution", "200")
    user.wait(lambda: income() == pytest.approx(2 * before))
    assert user.sees("Live preview, on 2,048 paths.")
    assert user.window.document.results is None


def test_a_long_run_shows_progress_and_stops(user):
    user.go_to("Results")
    user.type("Simulated paths", "100,000,000")
    user.click("Run")
    user.wait(lambda: user.sees("left"))
    assert user.window.runs.bar.value() > 0
    user.click("Stop")
    assert user.sees("Stopped")
    assert user.window.document.results is None
    user.type("Simulated paths", "600")
    assert user.run().study.run.paths == 600


def test_closing_during_a_run_ends_it(user):
    user.go_to("Results")
    user.type("Simulated paths", "100000000")
    user.click("Run")
    user.wait(lambda: user.sees("left"))
    user.close()
    assert not user.window.runs.worker.busy


def test_results_are_marked_stale_by_an_edit(user):
    user.run(paths=500)
    assert not user.sees("has changed")
    user.choose("Weighting", "By surviving member")
    assert user.sees("has changed since this run")
    assert user.sees("Weighted by path")


def test_live_charts_the_selected_cohort(user):
    user.click("Duplicate")
    user.type("Name", "Women")
    user.click("Live")
    user.wait(lambda: user.sees("Income by age: Women"))
    user.select("Cohorts", 0)
    assert user.sees("Income by age: Men aged 65")
