"""In a real browser, the page runs the meeting: its agenda, and its decisions."""

import shutil
from pathlib import Path

from tests.decisions import advised, dory, record, stands, stock
from tests.explore.pages import FALLING, Delay, control, expect, keep
from tests.support import steady, write_csv

RECORD = Path("stocks/decisions.csv")


def choose(page, kind, **fields):
    page.get_by_label(kind, exact=True).check()
    for label, value in fields.items():
        field = page.locator(f"#decide-{label}")
        (field.select_option if label == "case" else field.fill)(value)


def record_it(page):
    page.get_by_role("button", name="Record the decision").click()
    expect(page.locator("#decision-said")).to_have_text("Recorded.")


def test_the_agenda_has_twelve_stocks_in_view_without_its_script(browser, address_of):
    for number in range(10):
        stock(f"Made-up Deepwater Dory {number}", steady(0.85) if number == 1 else None, previous_tac=40)
    dory()
    record("Made-up Deepwater Dory 0,2015,1,90,70", "Made-up Deepwater Dory 1,2014,3,100,100")
    kept = [[f"Made-up Deepwater Dory {number}", "No discount", "discount", "0"] for number in (2, 3)]
    write_csv(
        "tier4-results/what-ifs.csv",
        [["Stock", "Name", "Setting", "Value"], *kept, ["east", "Less", "catch_target", "50"]],
    )
    page = browser.new_page(viewport={"width": 1366, "height": 768}, java_script_enabled=False)
    page.goto(address_of("stocks"))
    lines = (" ".join(row.split()) for row in page.locator("tbody").all_inner_texts())
    rows = dict(zip(page.locator("tbody th").all_inner_texts(), lines, strict=True))
    assert "(rule 100.00) 90.00" in rows["Made-up Deepwater Dory 0"]
    assert "70.00 Decided" in rows["Made-up Deepwater Dory 0"]
    assert "100.00 To review: year 2 of 3" in rows["Made-up Deepwater Dory 1"]
    assert "(held; calculated 85.00) 60.00 Due" in rows["Made-up Deepwater Dory 2"]
    assert rows["east"].endswith("Less 50.00 127.50")
    review = page.locator(".callout", has_text="Review triggered")
    assert "fallen by 50%" in review.inner_text()
    assert review.bounding_box()["y"] < 600  # a browser's own bars take the rest
    assert page.locator(".stocks").bounding_box()["width"] < 1366
    page.close()


def test_each_kind_of_decision_is_shown_written_as_decide_would_and_undone(open_stock, tier4):
    stock(rows=FALLING, previous_rbc=80, previous_tac=70)
    shutil.copytree("stocks", "copy", copy_function=shutil.copy)
    page = open_stock("ling", "stocks")
    control(page, "recent_years").fill("2")
    keep(page, "recent_years=2")
    choose(page, "Override", rbc="60")
    expect(page.locator("#preview")).to_have_text(
        "A departure from the rule's advice needs a reason. Give it with “Reason”."
    )
    for kind, fields, options, figures in (
        ("Override", {"reason": "=Few"}, ["--rbc", 60], (60, 51)),
        (
            "Accept the base case",
            {"years": "3", "step-down": "5%"},
            ["--years", 3, "--step-down", 0.05],
            (75, 70),
        ),
        ("Roll over", {"reason": "=Few"}, ["--roll-over"], (80, 70)),
        (
            "Adopt a case",
            {"reason": "=Few", "case": "recent_years=2"},
            ["--case", "recent_years=2", "--sensitivity", "recent_years=2"],
            (50, 42.5),
        ),
    ):
        choose(page, kind, **fields)
        expect(page.locator("#record")).to_be_enabled()
        shown = page.locator("#preview dd").all_inner_texts()
        assert not RECORD.exists()
        record_it(page)
        reason = ["--reason", fields["reason"]] if "reason" in fields else []
        tier4("decide", "copy", "--stock", "ling", *options, *reason)
        assert RECORD.read_bytes() == Path("copy/decisions.csv").read_bytes()
        assert shown == [cell for cell in RECORD.read_text("utf-8").splitlines()[1].split(",") if cell]
        assert stands(advised()["stocks"][0]) == ("decided", *figures)
        page.get_by_role("button", name="Undo").click()
        expect(page.locator("#standing")).to_have_text("ling is due for 2015.")
        Path("copy/decisions.csv").unlink()


def test_a_groups_case_is_adopted_and_its_undoing_keeps_a_row_from_elsewhere(open_stock, tier4):
    dory(FALLING, FALLING), stock()
    page = open_stock("east", "stocks")
    control(page, "recent_years").fill("2")
    keep(page, "Short")
    choose(page, "Adopt a case", reason="The fleet changed", case="Short")
    page.locator("#decide-for").select_option("group")
    record_it(page)
    assert stands(advised()["quota_groups"][0]) == ("decided", 125, 106.25)
    tier4("decide", "stocks", "--stock", "ling")
    header, *_, lings = RECORD.read_text("utf-8").splitlines()
    page.get_by_role("button", name="Undo").click()
    expect(page.locator("#decision-said")).to_have_text("Undone.")
    assert RECORD.read_text("utf-8").splitlines() == [header, lings]


def test_no_case_is_adopted_unless_it_was_chosen(open_stock):
    stock()
    page = open_stock("ling", "stocks")
    for name, catch in (("Less", "50"), ("More", "150")):
        control(page, "catch_target").fill(catch)
        keep(page, name)
    choose(page, "Adopt a case", reason="Few", case="More")
    expect(page.locator("#preview")).to_contain_text("catch_target=150")
    page.get_by_role("button", name="Remove More").click()
    expect(page.locator("#preview")).to_contain_text("Choose the case to adopt")
    expect(page.locator("#record")).to_be_disabled()


def test_only_the_rows_on_show_can_be_recorded(open_stock):
    stock()
    page = open_stock("ling", "stocks")
    delay = Delay(page, "**/decision?*")
    choose(page, "Accept the base case")
    delay.wait_for(1)
    page.locator("#decide-years").fill("2")
    delay.release(1)
    expect(page.locator("#record")).to_be_disabled()
    delay.release(2)
    version = page.locator("body").get_attribute("data-version")
    page.route("**/version", lambda route: route.fulfill(json={"version": version, "trouble": ""}))
    stock(rows=FALLING)  # saved in the moment before the page would have noticed
    page.get_by_role("button", name="Record the decision").click()
    expect(page.locator("#decision-said")).to_contain_text("not those that were shown")
    assert not RECORD.exists()


def test_another_page_cannot_record_a_decision_even_with_the_key(browser, open_stock):
    stock()
    page = open_stock("ling", "stocks")
    choose(page, "Accept the base case")
    address = page.url.partition("?")[0] + "/decision"
    digest = page.request.get(address, params={"kind": "accept"}).json()["digest"]
    other = browser.new_page()
    other.set_content(
        f'<form method="post" action="{address}"><input name="kind" value="accept">'
        f'<input name="digest" value="{digest}"><button>Send</button></form>'
    )
    other.get_by_role("button").click()
    expect(other.locator("body")).to_contain_text("Only the live page itself")
    other.close()
    assert not RECORD.exists()
