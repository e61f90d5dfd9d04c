import shutil

import pytest

from experiments.records.reading import read_records
from tests.table.conftest import MARKUP

playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed.")
expect = playwright.expect

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
OFFLINE = [
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
DESKTOP, PHONE = {"width": 1280, "height": 800}, {"width": 360, "height": 740}

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="There is no chromium on PATH.")


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu", *OFFLINE])


@pytest.fixture
def page(browser, address):
    """The lobby at the instant pace. Any script error, or request to another address, fails the test."""
    faults = []
    with browser.new_context(viewport=DESKTOP, reduced_motion="reduce") as context:
        context.set_default_timeout(120_000)
        context.add_init_script("if (location.host) localStorage.pace ??= 0")
        context.on("weberror", lambda error: faults.append(error.error))
        context.on("request", lambda request: request.url.startswith(address) or faults.append(request.url))
        page = context.new_page()
        page.goto(address)
        yield page
    assert not faults


def wait_for_turn(page):
    page.wait_for_selector("body:not([aria-busy]) #stage[data-kind=rest]")


def deal(page, game=None):
    if game:
        page.click(f"#lobby [name={game}]")
    page.click("#lobby [name=deal]")
    wait_for_turn(page)


def fits(page):
    return page.evaluate(
        "[...document.querySelectorAll('.seat, .card, .die, button, select, .panel')]"
        ".map((each) => each.getBoundingClientRect()).every((box) => box.left >= 0 && box.right <= "
        "innerWidth)"
    )


def test_a_reload_keeps_the_match_and_names_stay_text(page, session):
    deal(page)
    page.keyboard.press("h")
    page.wait_for_selector("#hint table")
    assert "%" in page.inner_text("#hint tbody")
    table = page.inner_html("#stage")
    page.reload()
    wait_for_turn(page)
    assert page.inner_html("#stage") == table
    assert page.text_content("#own .who small") == session.scorebook.name
    assert page.locator("img").count() == 0


def test_neither_a_double_click_nor_a_stale_tab_plays_twice(page, session, address):
    def own_plays():
        return sum(
            frame.kind == "play" and frame.seat == session.match.seat for frame in session.match.frames
        )

    deal(page)
    stale = page.context.new_page()
    stale.goto(address)
    stale.locator(".pick").first.click()
    page.locator(".pick").first.click()
    page.dblclick(".move.primary")
    wait_for_turn(page)
    stale.click(".move.primary")
    stale.wait_for_selector("#toast:popover-open")
    expect(stale.locator("#log")).to_have_text(page.text_content("#log"), timeout=60_000)
    assert own_plays() == 1


def test_the_explorer_shows_every_hand_and_counts_seats_from_the_one_to_move(page):
    deal(page)
    page.keyboard.press("x")
    page.wait_for_selector(".hands")
    while page.is_enabled("[name=Undo]"):
        page.click("[name=Undo]")
    page.select_option("#explorer [name='Seat 2']", "2 pulls")
    page.click("[name='+ 3 cards']")
    page.wait_for_selector(".answer:not([aria-busy])")
    assert page.inner_text(".answer h3").startswith("Seat 2 opened")
    assert page.locator(".hands details").count() == 6


def test_a_match_is_followed_by_a_fast_hand_and_then_replayed(page, session, address):
    page.set_viewport_size(PHONE)
    page.goto(f"{address}/follow.html")
    page.select_option("[name=Rules]", "Loser opens, 2 players")
    page.fill("[name='Next after you']", other := f"{MARKUP}!")
    page.click("[name=start]")
    page.wait_for_selector("[name='table K']")
    page.keyboard.type("kkkqaj" + "o1u3")  # The deal; the other opens with one card, or rather three.
    page.wait_for_selector("#tip button")
    assert fits(page)
    page.keyboard.type("kkj\n" + "cb")  # Three real cards, which are called.
    expect(page.locator("#result h2")).to_have_text("The table is yours")
    (record,) = read_records(session.scorebook.path)
    assert (record.players[1], record.returns[0]) == (other, 1)
    page.click("#result a")
    page.click("[name='Next mistake']")
    assert f"{other} (0 pulls) had claimed 3 Kings" in page.inner_text("#verdict")
    assert (page.locator(".graph :is(.mistake, .slip)").count(), page.locator("img").count()) == (1, 0)
    assert fits(page)


def test_new_match_waits_for_the_menu(page):
    held = []
    page.route("**/api/menu", lambda route: held.append(route))
    with page.expect_request("**/api/menu"):
        page.reload()
    page.click("#open-lobby")
    held[0].continue_()
    page.wait_for_selector("#lobby[open]")


def test_on_a_phone_the_next_turn_is_in_view_after_the_coach_was_asked(page):
    page.set_viewport_size(PHONE)
    deal(page)
    page.check("#trainer")
    page.click("#ask-coach")
    page.wait_for_selector("#hint table")
    assert page.evaluate("scrollY") > 0
    page.keyboard.press("ArrowRight")
    page.keyboard.type(" \n")
    page.wait_for_selector(".verdict")
    assert page.evaluate("scrollY") == 0


@pytest.mark.slow
def test_moves_are_shown_one_at_a_time_until_skipped(page):
    deal(page)
    page.clock.install(time=0)
    page.clock.pause_at(60)
    page.select_option("#pace", "1")
    page.locator(".pick").first.click()
    page.keyboard.press("Enter")
    page.wait_for_selector("#stage[data-kind=play]")
    assert page.inner_text("#narration").startswith("You claimed 1")
    page.keyboard.press("s")
    wait_for_turn(page)
    assert "Your turn" in page.inner_text("#narration")


@pytest.mark.slow
@pytest.mark.parametrize("game", ["liar_bar", "perudo", "cheat"])
@pytest.mark.parametrize("device", ["keyboard", "phone"])
def test_a_whole_match_against_best(page, session, game, device):
    page.set_viewport_size(PHONE if device == "phone" else DESKTOP)
    deal(page, game)
    page.click("#open-rules")
    assert "call" in page.inner_text("#rules")
    page.keyboard.press("Escape")
    while not session.match.over:
        assert fits(page)
        scene = session.match.scene
        calls = scene["may_call"] and (game != "cheat" or scene["round"] % 3 == 0)
        picks = not calls and scene.get("may_play")
        if device == "phone":
            if picks:
                page.locator(".pick").last.click()
            page.click(".move.call" if calls else ".move.primary")
        else:
            for key in ["c"] if calls else ["ArrowRight", "Space", "Enter"] if picks else ["Enter"]:
                page.keyboard.press(key)
        wait_for_turn(page)
        assert session.match.scene != scene
    (record,) = read_records(session.scorebook.path)
    assert (record.game.rules.name, record.players.count("best")) == (game, len(record.players) - 1)
    assert "of 1" in page.inner_text("#tally")
    assert ("You" in page.inner_text("#result > p")) == bool(record.returns[session.match.seat])
    if game == "liar_bar":
        page.wait_for_selector("#result .verdict")
