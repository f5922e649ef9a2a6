"""The report as a person uses it, in a real headless Chromium."""

import os
import shutil

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

from jl_yarp_module.demo.paper import experiments
from jl_yarp_module.report import traces
from jl_yarp_module.report.report import Chapter, write_report
from jl_yarp_module.scenario.local_run import simulate
from jl_yarp_module.scenario.scenario import record
from tests.robots import ungeared_experiment

ODD_TITLE = "</script><img src=x onerror=alert(1)> <b>%{x} & 腿"


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """The classical law, which crosses and faults, and the default."""
    folder, default = tmp_path_factory.mktemp("runs"), ungeared_experiment(1)
    classical = default.changed(law="classical", guard=False, crossing_tolerance=2)
    return [
        record(folder / "classical.csv", classical, simulate(classical), ODD_TITLE),
        record(folder / "default.csv", default, simulate(default), "default"),
    ]


@pytest.fixture
def show(browser, tmp_path):
    """Opens a report of some runs. It must fetch nothing, and raise nothing."""
    page, trouble = browser.new_page(viewport={"width": 1400, "height": 1700}, offline=True), []
    page.on("request", lambda request: request.url.startswith(("file:", "blob:")) or trouble.append(request.url))
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("pageerror", trouble.append), page.on("dialog", trouble.append)

    def show(runs):
        write_report(tmp_path / "report.html", "title", [Chapter("chapter", runs)])
        page.goto((tmp_path / "report.html").as_uri())
        page.wait_for_function("() => [...document.querySelectorAll('.plot')].slice(0, 2).every(plot => plot.data)")
        return settled(page)

    yield show
    page.close()
    assert not trouble


def settled(page):
    page.wait_for_selector(".chapter[aria-busy=false]")
    return page


def plot(page, name):
    return settled(page).locator("figure", has=page.locator("figcaption", has_text=name)).locator(".plot")


def ranges(page):
    return settled(page).locator(".plot").evaluate_all("plots => plots.map(plot => plot._fullLayout.xaxis.range)")


def drawn(page, figure):
    """Times and values, by the line's name."""
    return dict(plot(page, figure).evaluate("plot => plot.data.map(line => [line.name, [line.x, line.y]])"))


def pixel(page, figure, time):
    """The point of the figure's top panel that shows this time."""
    box, (start, end) = plot(page, figure).locator(".nsewdrag").first.bounding_box(), ranges(page)[0]
    return box["x"] + box["width"] * (time - start) / (end - start), box["y"] + box["height"] / 2


def test_a_drag_on_one_plot_zooms_them_all(show, runs):
    page = show(runs)
    start, end = pixel(page, "r_knee", 1), pixel(page, "r_knee", 2)
    page.mouse.move(*start), page.mouse.down(), page.mouse.move(*end, steps=4), page.mouse.up()
    expect(page.locator("output")).not_to_contain_text("3.99")
    assert ranges(page) == [pytest.approx([1, 2], abs=0.02)] * 2
    page.get_by_label("Later").click()
    assert ranges(page) == [pytest.approx([1.5, 2.5], abs=0.03)] * 2
    page.get_by_text("Whole run").click()
    assert ranges(page) == [pytest.approx([0, 3.99])] * 2


def test_the_pointer_shows_the_recorded_values(show, runs):
    page = show(runs)
    page.mouse.move(*pixel(page, "r_knee", 0.7))
    label = plot(page, "r_knee").locator(".hoverlayer")
    for run in runs:
        expect(label).to_contain_text(f"{run.of('q', 'r_knee')[70]:.5g}° position, {run.title}")


def test_runs_and_joints_can_be_hidden_and_no_panel_is_empty(show, runs):
    page = show(runs)
    assert page.locator("figcaption").all_inner_texts() == ["r_hip_pitch", "r_knee"]  # no push, and no timing
    titles = plot(page, "r_knee").locator(".annotation-text")
    assert "guard's softening (Nm)" in titles.all_text_contents()
    page.locator(".runs").get_by_text("default").click()
    assert not [name for name in drawn(page, "r_knee") if "default" in name]
    assert titles.all_text_contents() == ["position (°)", "margin (°)", "torque (Nm)"]
    page.locator(".switches").get_by_text("r_hip_pitch").click()
    assert not plot(page, "r_hip_pitch").is_visible() and plot(page, "r_knee").is_visible()


def test_there_is_a_jump_to_each_crossing_fault_and_closest_approach(show, runs):
    page, (classical, default) = show(runs), runs
    outside = np.array([classical.of("margin", joint) < 0 for joint in classical.joints])
    assert page.locator("tr.crossing").count() == (np.diff(outside.astype(int)) == 1).sum() > 0
    moments = {
        "tr.crossing": classical.summary().crossed_at,
        "tr.fault": classical.t[(classical.table["fault"] != "none").argmax()],
        "tr.closest[data-run='1'][data-name=r_knee]": default.t[default.of("margin", "r_knee").argmin()],
    }
    for row, moment in moments.items():
        page.get_by_text("none", exact=True).click()
        page.locator(row).first.locator("button").click()
        shown = page.locator(".plot:visible")
        page.wait_for_function(
            "([plot, t]) => plot.layout.shapes.some(mark => Math.abs(mark.x0 - t) < 1e-6)"
            " && plot.layout.xaxis.range[1] - plot.layout.xaxis.range[0] < 2.01",
            arg=[shown.element_handle(), moment],
        )
        start, end = shown.evaluate("plot => plot.layout.xaxis.range")
        assert start <= moment <= end
    assert page.locator("figure:visible figcaption").inner_text() == "r_knee"


def test_a_long_run_shows_its_spike_and_every_sample_near_a_jump(show, tmp_path, monkeypatch):
    monkeypatch.setattr(traces, "_BUDGET", 0)
    scenario = experiments()[0]
    still = next(simulate(scenario))
    rows = [still | {"time": row / 100} for row in range(30_000)]
    rows[12_345]["torque"], rows[23_456]["margin"] = [0, 77.0], [16, -0.5]
    page = show([record(tmp_path / "long.csv", scenario, rows)])
    t, torque = drawn(page, "r_knee")["torque"]
    assert len(t) < 2100 and max(torque) == 77 and t[np.argmax(torque)] == pytest.approx(123.45)
    page.locator("tr.crossing button").click()
    t, margin = drawn(page, "r_knee")["margin"]
    assert np.diff(t[1:-1]) == pytest.approx(0.01) and len(t) >= 200 and min(margin) == -0.5
