"""Comparisons on a fixed number of channels, and the citations that go with them."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import chanassign
from chanassign.experiments.statistics import summarize
from chanassign_maps.charts import chart_of
from tests.support import DATA, ONE_EACH, QUICK, coloring_plugin, saved

ARRAYS = "arrays=dga:antenna=linear-array,topology.min_neighbors=6"


def compare(*methods, **options):
    settings = {"nodes": 9} | options.pop("settings", {})
    return chanassign.compare(methods, settings=settings, jobs=1, **{"networks": 3} | options)


def drawn(comparison):
    chart_of(comparison, "throughput_mbps")(figure := Figure())
    return figure


@pytest.fixture(scope="module")
def frontier():
    return compare("common-channel", "hyacinth", ARRAYS, sweep={"max_channels": [6, 2]})


def test_differences_and_wins_are_in_throughput(frontier):
    first, own = (
        np.array([r["throughput_mbps"] for r in frontier.rows[:9] if r["method"] == method])
        for method in ("common-channel", "hyacinth")
    )
    line = frontier.summary[1]
    low, high = stats.ttest_rel(own, first).confidence_interval(0.95)
    assert (line["wins_in"], line["wins"]) == ("throughput_mbps", sum(own > first + 1e-3))
    assert line["wins"] > 0
    assert f"{(low + high) / 2:+.1f} ± {(high - low) / 2:.1f}" in str(frontier).splitlines()[2]
    assert "The throughput of each method" in frontier._repr_html_()


def test_a_plan_beats_no_plan_and_rounding_is_a_tie():
    carried = {"first": [10, 10, 10, None, 10, None], "own": [12, 10 + 1e-9, 9, 1, None, None]}
    rows = [
        {"method": method, "network": network, "max_channels": 3, "channels": 3}
        | {"status": "ok" if mbps else "failed", "throughput_mbps": mbps}
        for method, values in carried.items()
        for network, mbps in enumerate(values)
    ]
    line = summarize(rows, [])[1]
    assert (line["wins"], line["ties"], line["losses"], line["failed"]) == (2, 1, 2, 2)
    assert line["throughput_mbps_difference"] == pytest.approx((2 + 0 - 1) / 3)


@pytest.mark.parametrize(
    ("method", "options", "wins_in", "channels"),
    [
        ("dga", {"max_channels": 3}, "throughput_mbps", 3),
        ("dga", {"channels": "36-48"}, "throughput_mbps", 4),
        (QUICK, {"max_channels": 30}, "throughput_mbps", 30),
        (QUICK, {"channels": "us-5ghz"}, "channels", None),
    ],
)
def test_what_fixes_the_number_of_channels(method, options, wins_in, channels):
    result = compare(method, networks=1, settings={"side_m": 100}, **options)
    assert (result.summary[0]["wins_in"], result.rows[0]["max_channels"]) == (wins_in, channels)


def test_rows_table_and_legend_say_what_each_method_had(frontier):
    had = [(row["antenna"], row["topology"], row["radio"]) for row in frontier.rows[1:3]]
    assert had == [
        ("omni", "select-x", "paper"),
        ("linear-array", "select-x:min_neighbors=6", "paper"),
    ]
    few, many = (f"{line['candidates']:.0f}" for line in frontier.summary[1:3])
    assert int(few) < int(many)
    assert str(frontier).splitlines()[3].split()[:4] == ["6", "arrays", "linear-array", many]
    assert "(common-channel, hyacinth: omni; arrays: linear-array)" in str(frontier)
    assert [text.get_text() for text in drawn(frontier).legends[0].texts][1:] == [
        f"hyacinth (omni, {few} candidates)",
        f"arrays (linear-array, {many} candidates)",
    ]


def test_equal_hardware_needs_no_warning():
    result = compare(
        "tabu", "dga", networks=1, max_channels=3, sweep={"antenna": ["omni", "linear-array"]}
    )
    assert [line["antenna"] for line in result.summary] == ["omni"] * 2 + ["linear-array"] * 2
    assert "differs" not in str(result)
    assert [text.get_text() for text in drawn(result).legends[0].texts] == ["tabu", "dga"]


def test_the_figure_has_each_mean_with_its_interval(frontier):
    (axes,) = drawn(frontier).axes
    means, _, (bars,) = axes.containers[1]
    lines = [frontier.summary[4], frontier.summary[1]]
    assert list(means.get_xdata()) == [2, 6]
    assert list(means.get_ydata()) == [line["throughput_mbps"] for line in lines]
    assert [np.ptp(bar[:, 1]) / 2 for bar in bars.get_segments()] == pytest.approx(
        [line["throughput_mbps_ci95"] for line in lines]
    )


def test_a_method_with_no_plan_is_shown_as_such():
    class Fussy:
        shares_channels = True

        def color(self, problem):
            on_the_first = problem.links.network.nodes[0].x_m == chanassign.generate(9).nodes[0].x_m
            if problem.max_channels == 1 or on_the_first:
                raise chanassign.NoPlanError("no plan was found: too few channels")
            return np.zeros(len(problem.load))

    methods = {"dga": "dga", "fussy": {"method": "dga", "coloring": Fussy()}}
    sweep = {"max_channels": [1, 2]}
    result = chanassign.compare(methods, networks=3, settings={"nodes": 9}, sweep=sweep, jobs=1)
    assert str(result).splitlines()[2].split()[3:] == ["-", "-", "-", "0/0/3", "-", "-", "3/3"]
    figure = drawn(result)
    assert np.isnan(figure.axes[0].containers[1][0].get_ydata()[0])
    assert [line.get_marker() for line in figure.axes[0].lines].count("x") == 1
    assert [text.get_text() for text in figure.axes[0].texts] == ["2/3"]
    assert figure.legends[0].texts[-1].get_text() == "no plan"


def test_one_command_writes_the_frontier(cli):
    flags = ["--sweep", "max_channels=2,3", "--set", "nodes=9", "--networks", 2, "--jobs", 1]
    status, out, _ = cli("compare", "-m", "tabu", "-m", "dga", *flags, "-o", "out")
    summary = list(csv.DictReader(Path("out/summary.csv").read_text("utf-8-sig").splitlines()))
    assert (status, repr(chanassign.read_comparison("out"))) == (0, out.strip())
    assert [(line["max_channels"], line["antenna"]) for line in summary[1:3]] == [
        ("2", "omni"),
        ("3", "omni"),
    ]
    assert Path("out/throughput.pdf").read_bytes().startswith(b"%PDF")


def test_an_old_comparison_is_still_judged_and_drawn_by_channels():
    old = chanassign.read_comparison(DATA / "format-1" / "comparison")
    assert "difference in channels" in str(old)
    assert "The channels of each method" in old._repr_html_()


def test_list_and_the_record_give_citations(cli):
    source = coloring_plugin(ONE_EACH).replace("    knob", "    citation = 'Doe, 2031'\n    knob")
    plugins = [saved("idea.py", source)]
    assert "Source: Doe, 2031" in cli("list", "coloring", "--plugin", *plugins).out
    listed = {(s["kind"], s["name"]): s["citation"] for s in chanassign.strategies(plugins=plugins)}
    assert listed["method", "hyacinth"].startswith("Raniwala")
    assert listed["method", "joint"] is None  # Its base has one.

    compare(QUICK, networks=1, sweep={"coloring": ["dsatur", "idea"]}, plugins=plugins, output="o")
    cited = json.loads(Path("o/record.json").read_text("utf-8"))["design"]["citations"]
    assert {each["name"] for each in cited} == {
        *("lab-ca", "linear-array", "select-x", "dsatur", "idea")
    }
    assert all(listed[each["kind"], each["name"]] == each["citation"] for each in cited)
