"""In a real browser, the number belongs to the settings on screen."""

import json
import random
import sys
import threading

import pytest
from pytest import approx

from tests.explore.pages import (
    FALLING,
    Delay,
    control,
    expect,
    go_to,
    is_stale,
    keep,
    repeated,
    settled,
    shown_rbc,
    shown_tac,
)
from tests.support import EAST, WEST, assessed, example, rbc, steady, stock_book, typed
from tier4cli.explore import questions

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="the command is quoted for another shell")


def point_of(page, year):
    plot = page.locator("#dragged")
    (low, high, start, end), box = json.loads(plot.get_attribute("data-scale")), plot.bounding_box()
    across = (start + (year - low) * (end - start) / (high - low)) / float(
        plot.get_attribute("viewBox").split()[2]
    )
    return box["x"] + across * box["width"], box["y"] + box["height"] / 2


def drag(page, start, end):
    page.mouse.move(*point_of(page, start))
    page.mouse.down()
    page.mouse.move(*point_of(page, end), steps=4)
    page.mouse.up()
    shown_rbc(page)
    return page.get_by_label("Reference years", exact=True).input_value()


def test_the_reference_years_are_dragged_or_moved_by_keys(open_stock):
    page = open_stock("Mirror Dory East", EAST, WEST)
    assert drag(page, 1990, 1994) == "1990-1999"
    assert shown_rbc(page) == approx(rbc(assessed(EAST, reference_years="1990-1999")))
    assert shown_rbc(page, "base") == approx(269.896, abs=1e-3)
    assert drag(page, 1999.5, 2002.5) == "1990-2002"
    assert drag(page, 2012, 2006) == "2006-2012"
    assert drag(page, 2009, 1970) == "1986-1992"
    page.get_by_role("slider", name="Last reference year").focus()
    for key in ("ArrowRight", "Shift+ArrowRight", "ArrowRight"):
        page.keyboard.press(key)
    assert shown_rbc(page) == approx(rbc(assessed(EAST, reference_years="1987-1995")))
    expect(page.get_by_role("slider", name="Last reference year")).to_be_focused()


def test_a_groups_tac_follows_a_switch(open_stock):
    page = open_stock("Mirror Dory East", EAST, WEST)
    page.get_by_role("switch", name="Discards in CPUE").press("Space")
    assert shown_rbc(page) == approx(97.78, abs=0.005)
    expect(page.locator("#base .tiles")).to_contain_text("193.50")
    expect(page.locator("#what-if .tiles")).to_contain_text("101.7")  # (97.78 + 76.32 - 54.41) x 0.85


def test_what_was_asked_outlasts_a_change_of_rule(open_stock):
    page = open_stock("Mirror Dory East", EAST, WEST)
    control(page, "discards_in_cpue").uncheck()
    control(page, "recent_years").fill("3")
    control(page, "discount").fill("0")
    control(page, "rule").select_option("cpue-slope")
    expect(page.locator("#controls")).to_contain_text("Set aside under this rule: Discards in CPUE")
    control(page, "rule").select_option("dynamic-tier4")
    expect(page.locator("#news")).to_contain_text("Dynamic Tier 4 needs “")
    control(page, "production_r").fill("0.5")
    assert shown_rbc(page) == approx(37.05, abs=0.005)
    expect(control(page, "discount")).to_have_value("0")
    expect(control(page, "discards_in_cpue")).not_to_be_checked()


def test_a_default_shows_what_is_used_and_typing_states_it(open_stock):
    page = open_stock("Made-up stock (Dynamic Tier 4)", example("dynamic-tier4"))
    depletion = control(page, "reference_depletion")
    assert (depletion.input_value(), depletion.get_attribute("placeholder")) == ("", "0.4")
    expect(depletion).to_have_css("border-style", "dashed")
    depletion.fill("0.48")
    assert shown_rbc(page) == approx(536.05, abs=0.005)
    expect(depletion).to_have_css("border-style", "solid")
    page.locator(".control", has=depletion).get_by_label("Take this change back").click()
    assert shown_rbc(page) == approx(466.12, abs=0.005)


def test_a_previous_tac_from_the_column_is_shown_and_a_limit_can_be_taken_away(open_stock):
    page = open_stock("ling", stock_book("ling.xlsx", steady(TAC=40)))
    expect(control(page, "previous_tac")).to_have_attribute("placeholder", "40")
    assert shown_tac(page) == approx(60)
    expect(page.locator("#what-if .tiles")).to_contain_text("held; calculated 85.00")
    page.locator(".control", has=page.locator("#set-large_change")).get_by_label("Have none").click()
    assert shown_tac(page) == approx(85)


def test_an_old_answer_is_stale_and_an_overtaken_one_is_dropped(open_stock):
    page = open_stock("ling", stock_book("ling.xlsx", FALLING, previous_tac=100))
    delay = Delay(page)
    control(page, "recent_years").press("2")
    assert is_stale(page)
    delay.wait_for(1)
    control(page, "recent_years").fill("10")
    delay.wait_for(2)
    delay.release(1)
    assert is_stale(page)
    expect(control(page, "recent_years")).to_have_value("10")
    delay.release(2)
    assert (shown_rbc(page), is_stale(page)) == (approx(90), False)

    control(page, "rule").select_option("cpue-slope")
    delay.wait_for(3)
    control(page, "discount").fill("0.3")
    delay.release(4)
    delay.release(3)  # the earlier one comes last, with another set of controls
    expect(control(page, "discount")).to_have_value("0.3")
    expect(control(page, "discount")).to_be_focused()
    assert shown_tac(page) == approx(100 * (1 - 0.105 / 1.2) * 0.7)  # the slope of the last five years


def test_a_slow_what_if_holds_up_no_other_window(window, address_of, monkeypatch):
    has_begun, may_end, answer_under = threading.Event(), threading.Event(), questions.answer_under

    def slowly(snapshot, case, changes):
        if changes[case].get("recent_years") == "10":
            has_begun.set()
            may_end.wait(120)
        return answer_under(snapshot, case, changes)

    monkeypatch.setattr(questions, "answer_under", slowly)
    address = address_of(stock_book("ling.xlsx", FALLING))
    slow = window(address, "ling")
    control(slow, "recent_years").fill("10")
    assert has_begun.wait(30)
    other = window(address, "ling")
    control(other, "recent_years").fill("2")
    assert (shown_rbc(other), is_stale(slow)) == (approx(50), True)
    may_end.set()
    assert shown_rbc(slow) == approx(90)
    control(other, "discount").fill("15")
    for _ in ("typed", "loaded again"):
        expect(other.locator("#problem-discount")).to_contain_text("“Discount” must be a number")
        assert (shown_rbc(other), is_stale(other)) == (approx(50), True)  # its own last good answer
        other.reload()


@posix_only
def test_a_groups_stocks_change_together_or_apart_and_the_line_repeats_both_figures(open_stock, tier4):
    for side in ("east", "west"):
        stock_book(f"in/{side}.xlsx", FALLING, quota_group="Dory")
    page = open_stock("east", "in")
    control(page, "recent_years").fill("2")
    assert shown_tac(page) == approx(0.85 * (50 + 75))
    page.get_by_label("Change the whole group together").check()
    assert shown_tac(page) == approx(0.85 * (50 + 50))
    page.get_by_label("Change the whole group together").uncheck()
    go_to(page, "← Agenda", "Agenda")
    go_to(page, "west", "west")
    control(page, "recent_years").fill("10")
    go_to(page, "east", "east")
    assert (shown_rbc(page), shown_tac(page)) == approx((50, 0.85 * (50 + 90)))
    expect(page.locator("#what-if h2")).to_contain_text("Recent years: 2. west: Recent years: 10")
    keep(page, "Apart")
    for line in (page.locator("#command"), page.locator("#comparison code").last):
        result = repeated(tier4, line.inner_text())
        assert [rbc(stock) for stock in result["stocks"]] == approx([50, 90])
        assert result["quota_groups"][0]["tac"]["recommended"] == approx(119)
    go_to(page, "Back to the base case", "east")
    assert shown_tac(page) == approx(0.85 * 150)


def test_a_stock_that_could_not_be_read_comes_back_with_its_groups_changes(open_stock):
    _, west = (stock_book(f"in/{side}.xlsx", FALLING, quota_group="Dory") for side in ("east", "west"))
    page, saved = open_stock("east", "in"), west.read_bytes()
    page.get_by_label("Change the whole group together").check()
    west.write_bytes(b"half saved")
    expect(page.locator("#together")).to_have_count(0)
    control(page, "recent_years").fill("2")
    west.write_bytes(saved)
    expect(page.locator("#together")).to_be_checked()
    assert shown_tac(page) == approx(0.85 * (50 + 50))


def test_the_answer_and_a_new_message_stay_in_view_and_no_name_is_cut_off(open_stock):
    page = open_stock("ling", stock_book("ling.xlsx", FALLING))
    page.get_by_role("link", name="Decide").click()
    control(page, "reference_years").fill("2008-2012")
    control(page, "review_fall").fill("0.3")
    expect(page.locator("#news")).to_contain_text("overlap the recent years")
    for part in ("#what-if .tiles", "#base .tiles", "#news", "#set-review_fall"):
        expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
    too_long = """lists => lists.flatMap((list) => {
        list.closest("details")?.setAttribute("open", "");
        const pen = document.createElement("canvas").getContext("2d");
        pen.font = getComputedStyle(list).font;
        const names = [...list.options].map(({text}) => text);
        return names.filter((name) => pen.measureText(name).width > list.clientWidth - 30);
    })"""
    assert page.locator("#controls select").evaluate_all(too_long) == []


_CHOICES = {
    "rule": ["tier4", "tier4", "cpue-slope", "dynamic-tier4"],
    "reference_years": ["1990-1999", "1988-1994", "", "199"],
    "recent_years": ["2", "3", "6", ""],
    "discount": ["0", "0.15", "30%", ""],
    "reference_depletion": ["0.48", "0.6", ""],
    "production_r": ["0.5", "0.3"],
    "large_change": ["0.2", "none", ""],
    "discards_in_cpue": [True, False],
}
_ON_SCREEN = """() => ({
    isStale: document.querySelector("#what-if h2").innerText.includes("Stale"),
    figures: {...document.getElementById("what-if").dataset},
    settings: Object.fromEntries([...document.querySelectorAll("#controls [name]")]
        .map((field) => [field.name, field.type === "checkbox" ? String(field.checked) : field.value])
        .filter(([, value]) => value)),
    blank: [...document.querySelectorAll("#controls input[name]")].filter(({value}) => !value).map(({name}) => name),
})"""


def fresh_answers(page, seed, choices):
    """Make random changes quickly, and give what was on screen whenever the answer was not marked stale."""
    chance = random.Random(seed)
    page.evaluate(f"""() => {{
        window.seen = [];
        const look = () => seen.push(({_ON_SCREEN})());
        new MutationObserver(look).observe(document.getElementById("answer"), {{childList: true}});
        addEventListener("input", look);
    }}""")
    for _ in range(30):
        name = chance.choice(list(choices))
        value, is_patient = chance.choice(choices[name]), chance.random() < 0.4
        page.evaluate(
            """([name, value]) => {
                const field = document.getElementById(`set-${name}`);
                if (field) field[field.type === "checkbox" ? "checked" : "value"] = value;
                field?.dispatchEvent(new Event("input", {bubbles: true}));
            }""",
            [name, value],
        )
        if is_patient:
            settled(page)
        else:
            page.keyboard.press("Shift", delay=chance.choice([0, 30, 260]))  # as long as a key is held
    settled(page)
    fresh = [seen for seen in page.evaluate("seen") if not seen["isStale"]]
    assert len(fresh) > 3
    return fresh


@pytest.mark.parametrize("seed", [1, 2])
def test_whenever_a_random_what_if_is_not_stale_it_is_what_batch_gives(open_stock, tier4, seed):
    alone = {"quota_group": "off"}
    for seen in fresh_answers(open_stock("Mirror Dory East", EAST, settings=alone), seed, _CHOICES):
        cleared = {"reference_years": "off"} if "reference_years" in seen["blank"] else {}
        (stock,) = tier4("batch", EAST, *typed(**alone, **cleared, **seen["settings"]), "--json").json[
            "stocks"
        ]
        shown = float(seen["figures"]["rbc"]), float(seen["figures"]["tac"])
        assert shown == approx((rbc(stock), stock["tac"]["recommended"]), rel=1e-9), seen["settings"]


def test_whenever_a_groups_random_what_if_is_not_stale_it_is_what_batch_gives(open_stock, tier4):
    for side, rows in (("east", FALLING), ("west", steady(1.5))):
        stock_book(f"in/{side}.xlsx", rows, quota_group="Dory", previous_tac=150)
    page = open_stock("east", "in")
    page.get_by_label("Change the whole group together").check()
    choices = {name: _CHOICES[name] for name in ("recent_years", "discount", "large_change")} | {
        "rule": ["tier4", "recent-catch"],
        "previous_tac": ["60", "300", "-"],
    }
    for seen in fresh_answers(page, 3, choices):
        result = tier4("batch", "in", *typed(**seen["settings"]), "--json").json
        expected = rbc(result["stocks"][0]), result["quota_groups"][0]["tac"]["recommended"]
        assert [float(seen["figures"][name]) for name in ("rbc", "tac")] == approx(expected), seen["settings"]
