import shutil
from contextlib import contextmanager
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import chanassign
from chanassign.toolkit import Turns
from tests.support import DATA, QUICK, network_of, physics, with_node

HOSTILE = "</script><img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def plan(sparse):
    return chanassign.plan(with_node(sparse, "n1", id=HOSTILE), QUICK)


@pytest.fixture(scope="module")
def browser():
    found = [shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome")]
    if not any(found):
        pytest.skip("no Chromium here")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=next(filter(None, found)))


@pytest.fixture(scope="module")
def sharing(sparse):
    """It has idle links, rivals, and links that send at once on a channel."""
    return chanassign.plan(sparse, "tabu", max_channels=3, antenna="linear-array")


@pytest.fixture
def page(browser, plan):
    with opened(browser, plan) as page:
        yield page


@contextmanager
def opened(browser, plan):
    """The page, offline. Any error, dialog or request fails the test."""
    chanassign.write(plan, "plan.html")
    address, trouble = Path("plan.html").resolve().as_uri(), []
    page = browser.new_page(offline=True)
    for event in ("pageerror", "dialog", "console"):
        page.on(event, lambda what: trouble.append(what))
    page.on("request", lambda request: request.url == address or trouble.append(request))
    page.goto(address)
    yield page
    page.close()
    assert trouble == []


def drawing(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.evaluate("document.getElementById('map').toDataURL()")


def column(page, number):
    return page.locator(f"#links tbody tr:visible td:nth-child({number})").all_inner_texts()


def choose(page, place):
    page.evaluate("(place) => plan.links[place].row.click()", place)


def named(link):
    return f"{link.source} → {link.target}"


def test_the_summary_has_its_bounds_and_names_stay_text(page, plan):
    assert f"lower bound {plan.summary.channels_lower_bound}" in page.inner_text("#summary")
    assert HOSTILE in column(page, 1)
    assert page.locator("img").count() == 0


def test_choosing_a_link_shows_its_figures_and_interferers(page, plan):
    place, link = next((n, k) for n, k in enumerate(plan.links) if k.sir_db is not None)
    before = drawing(page)
    page.locator("#links tbody tr").nth(place).click()
    details = page.inner_text("#details")
    assert f"{link.source} → {link.target}" in details
    assert f"{link.sir_db - 18.42:.2f} dB" in details
    rivals = {
        f"{k.source} → {k.target}" for k in plan.links if k.channel == link.channel and k != link
    }
    assert set(page.locator("#details li button").all_inner_texts()) == rivals
    assert drawing(page) != before


def test_a_link_shows_its_rivals_and_its_airtime_and_hears_only_the_others(browser, sharing):
    problem = chanassign.WriteProblem(plan=sharing, physics=physics(sharing))
    turns = Turns.of(problem.physics, problem.links, np.array([k.channel for k in sharing.links]))
    pairs = turns.rivals(np.array([k.flow_mbps for k in sharing.links]))
    idle, tolerated = {named(k) for k in sharing.links if not k.flow_mbps}, 0
    with opened(browser, sharing) as page:
        for place, link in list(enumerate(sharing.links))[::3]:
            choose(page, place)
            rivals = {named(sharing.links[other]) for other in pairs[pairs[:, 0] == place, 1]}
            page.evaluate("document.querySelector('#rivals summary')?.click()")
            assert set(page.locator("#rivals button").all_text_contents()) == rivals
            heard = page.locator("#interferers button").all_text_contents()
            assert not set(heard) & (rivals | idle)
            shares = [share for _, share in page.evaluate("chosen.interferers")]
            assert sum(shares) < 1.01
            tolerated += len(heard)
            if link.flow_mbps:
                assert f"Airtime\n{100 * link.airtime_used:.3g}%" in page.inner_text("#details")
            else:
                assert "idle link takes no turns" in page.inner_text("#rivals")
        assert column(page, 5).count("idle") == len(idle) > 0
    assert tolerated
    assert np.bincount(pairs[:, 0]).max() > 8


def test_the_rivals_in_a_plan_that_does_not_share_are_the_rest_of_a_cell(browser):
    plan = chanassign.read_plan(DATA / "format-2" / "island.json")
    cell = max((each.links for each in chanassign.interfaces(plan)), key=len)
    with opened(browser, plan) as page:
        choose(page, plan.links.index(cell[0]))
        assert set(page.locator("#rivals button").all_text_contents()) == set(map(named, cell[1:]))


def words(page):
    drawing(page)
    return [word["text"] for word in page.evaluate("map.words")]


def test_sites_are_named_and_no_word_covers_another(page, plan):
    page.set_viewport_size({"width": 1500, "height": 1300})
    page.click("#fit")
    shown = set(words(page))
    assert {node.id for node in plan.network.nodes if node.gateway} <= shown
    assert len(shown & set(plan.network.ids)) >= 33
    boxes = np.array([word["box"] for word in page.evaluate("map.words")])
    assert all((abs(a[:2] - b[:2]) >= a[2:] + b[2:]).any() for a, b in combinations(boxes, 2))


def test_the_key_has_every_channel_and_wider_links_carry_more(page, plan):
    key = page.locator("#channel-key span").all_text_contents()
    assert [*map(int, key)] == sorted({link.channel for link in plan.links})
    widths = [
        width for _, width in sorted(page.evaluate("plan.links.map((k) => [k.flow, k.stroke[1]])"))
    ]
    assert widths == sorted(widths)
    assert widths[0] < widths[-1] == page.evaluate("plan.flowKey.at(-1)[1][1]")


def test_a_site_is_found_by_part_of_its_name(page):
    page.fill("#find", "ONERROR")
    page.press("#find", "Enter")
    assert page.evaluate("map.sought.id") == HOSTILE
    assert words(page)[0] == "</script><im…r=alert(1)>"


def test_critical_links_and_sites_are_marked(browser):
    places = (0, 0), (100, 0), (50, 90), (50, 190), (50, 290)
    kite = network_of(*places, links=["ab", "bc", "ac", "cd", "de"])
    plan = chanassign.plan(kite, QUICK, topology="existing", routing="all-links")
    with opened(browser, plan) as page:
        assert page.inner_text("#critical summary") == "2 critical links and 3 critical sites"
        page.check("#failures")
        shown = {word.replace("\u2068", "").replace("\u2069", "") for word in words(page)}
        assert shown == {"a (−4)", "b", "c (−2)", "d (−1)", "e", "−2", "−1"}
        choose(page, [*map(named, plan.links)].index("d → c"))
        assert "critical: cuts off 2 sites" in page.inner_text("#details")


def test_clicking_a_link_on_the_map_chooses_it(page, plan):
    drawing(page)
    ends = page.evaluate("plan.links[3].sites.map((site) => map.pixel(site))")
    x, y = np.mean(ends, axis=0)
    page.click("#map", position={"x": x, "y": y})
    assert page.inner_text("#details h2") == f"{plan.links[3].source} → {plan.links[3].target}"


def test_choosing_a_channel_shows_only_its_links(page, plan):
    page.select_option("#channel", "2")
    assert column(page, 3) == ["2"] * sum(link.channel == 2 for link in plan.links)


def test_the_table_sorts_both_ways(page):
    for descending in (False, True):
        page.click("text=Length (m)")
        assert column(page, 4) == sorted(column(page, 4), key=float, reverse=descending)


def test_the_map_pans_and_zooms(page):
    views = [drawing(page)]
    page.click("#zoom-in")
    views.append(drawing(page))
    page.drag_and_drop("#map", "#map", target_position={"x": 99, "y": 99})
    views.append(drawing(page))
    page.click("#fit")
    assert len(set(views)) == 3
    assert drawing(page) == views[0]


@pytest.mark.slow
def test_a_link_over_terrain_shows_its_profile_its_sector_and_its_leakage(browser):
    plan = chanassign.read_plan(DATA / "format-2" / "island.json")
    chanassign.write(plan, "island.html")
    page, trouble = browser.new_page(offline=True), []
    page.on("pageerror", lambda error: trouble.append(error))
    page.goto(Path("island.html").resolve().as_uri())
    place, link = next((n, k) for n, k in enumerate(plan.links) if k.sector and k.leakage_share)
    page.locator("#links tbody tr").nth(place).click()
    details = page.inner_text("#details")
    assert all(part in details for part in ("Fresnel zone", link.sector, "leaking from channel"))
    assert (page.locator("#details svg, #details canvas").count(), trouble) == (1, [])


def test_choosing_a_slot_shows_its_links_on_the_map_and_in_the_table(browser, sparse):
    options = {"antenna": "linear-array", "max_channels": 3, "scheduling": "optimal"}
    plan = chanassign.plan(sparse, "hyacinth", **options)
    with opened(browser, plan) as page:
        whole, chart = drawing(page), page.locator("#schedule svg")
        page.select_option("#slot", "2")
        assert column(page, 1) == [plan.links[link].source for link in plan.schedule[2].links]
        assert drawing(page) != whole
        chart.click(position={"x": chart.bounding_box()["width"] - 0.6, "y": 5})
        assert int(page.input_value("#slot")) >= len(plan.schedule) - 2
        page.select_option("#slot", "")
        assert drawing(page) == whole
