"""Other programs' logs, and records in other layouts than a line each."""

import copy
import json

import pytest

from experiments.records.reading import Library, read_records
from tests.table.conftest import MARKUP
from tests.table.test_review import SHORT, players_of

HANDS = {"Ann": ["K", "K", "Q", "A", "Joker"], "Bo": ["Q", "Q", "A", "A", "K"]}


def play(name, cards, called=False):
    following = next(other for other in HANDS if other != name)
    return {
        "player_name": name,
        "played_cards": list(cards),
        "next_player": following,
        "was_challenged": called,
    }


def round_of(plays, shooter, hit, pulls=(0, 0)):
    return {
        "target_card": "K",
        "round_players": list(HANDS),
        "starting_player": plays[0]["player_name"],
        "player_initial_states": [
            {"player_name": name, "current_gun_position": pulled, "initial_hand": list(hand)}
            for (name, hand), pulled in zip(HANDS.items(), pulls, strict=True)
        ],
        "play_history": plays,
        "round_result": {"shooter_name": shooter, "bullet_hit": hit},
    }


LOG = {
    "player_names": list(HANDS),
    "rounds": [
        round_of([play("Bo", "K"), play("Ann", "QA", called=True)], "Ann", hit=False),
        round_of([play("Ann", "KK", called=True)], "Bo", hit=True, pulls=(1, 0)),
    ],
    "winner": "Ann",
}
SAME = {"game": "liar_bar(players=2)", "players": ["Bo", "Ann"], "actions": [1, 3, 2, 3, 0, 0, 1, 3, 5, 0, 1]}


def changed(*path, to):
    inner = log = copy.deepcopy(LOG)
    for key in path[:-1]:
        inner = inner[key]
    inner[path[-1]] = to
    return log


def read(tmp_path, log):
    (tmp_path / "log.json").write_text(json.dumps(log, indent=2))
    return Library([tmp_path / "log.json"])


def test_a_log_is_graded_as_the_record_of_the_same_match(command, tmp_path):
    def figures(data):
        read(tmp_path, data)
        players = players_of(command("review", "log.json", "--json").json)
        return {
            name: [row[key] for key in ("wins", "decisions", "loss", "bluff_rate")]
            for name, row in players.items()
        }

    assert figures(LOG) == figures(SAME)


FIRST, PLAYS = ("rounds", 0), ("rounds", 0, "play_history")
LAST_HAND = [
    play("Bo", "QQA"),
    play("Ann", "K"),
    play("Bo", "AK"),
    play("Ann", ["K", "Q", "A", "Joker"], True),
]


@pytest.mark.parametrize(
    ("log", "decisions", "cause"),
    [
        (changed(*FIRST, "player_scores", to={"Ann": 1}), 5, None),
        (changed(*FIRST, "round_result", to=None), 5, None),
        (changed(*FIRST, "target_card", to="King"), 5, None),
        (changed(*PLAYS, 1, "was_challenged", to="True"), 5, None),
        (changed("rounds", 1, "player_initial_states", 0, "current_gun_position", to=0), 5, None),
        (changed(*PLAYS, to=LAST_HAND), 5, "did not have to call"),
        (changed(*PLAYS, 1, "played_cards", to=["K", "K", "Q", "A"]), 3, "more than 3"),
        (changed(*PLAYS, 1, "played_cards", to=["Q", "Q"]), 3, "not held"),
        (changed(*PLAYS, 1, "player_name", to="Bo"), 3, "out of turn"),
        (changed(*PLAYS, 1, "was_challenged", to=False), 4, "no call"),
        (changed(*PLAYS, 1, to=7), 3, "no readable"),
        (changed(*FIRST, "player_initial_states", 0, "initial_hand", to=["K"] * 4), 2, "another deck"),
        (changed(*FIRST, "player_initial_states", 0, "initial_hand", to=["Joker"] * 5), 2, "another deck"),
        (changed("rounds", 1, "player_initial_states", 0, "current_gun_position", to=3), 3, "revolver"),
    ],
)
def test_a_round_is_cut_where_it_leaves_the_rules_and_the_next_is_graded(tmp_path, log, decisions, cause):
    library = read(tmp_path, log)
    (record,) = library.records
    assert (len(list(record.decisions())), record.returns) == (decisions, [1, 0])
    assert [cause in each.cause for each in library.omissions] == [True] * bool(cause)


def test_the_opener_rule_is_the_one_that_fits(tmp_path):
    log = changed("rounds", 1, to=round_of([play("Bo", "Q", called=True)], "Bo", hit=True, pulls=(1, 0)))
    assert [read(tmp_path, each).records[0].game.rules.opener for each in (LOG, log)] == ["loser", "next"]


def test_no_damage_to_a_log_is_a_crash(tmp_path):
    def paths(data, path=()):
        items = data.items() if isinstance(data, dict) else enumerate(data) if isinstance(data, list) else ()
        return [each for key, inner in items for each in [(*path, key), *paths(inner, (*path, key))]]

    logs = [changed(*path, to=junk) for path in paths(LOG)[4:] for junk in (None, [], {"a": [1]}, "", 1.5)]
    library = read(tmp_path, logs)
    assert len(library.records) + sum(each.what == "match" for each in library.omissions) == len(logs)


def test_a_folder_is_read_and_what_was_left_out_summed_up(command, tmp_path):
    files = {
        "a.json": LOG,
        "old/copy.json": LOG,
        "unfinished.json": changed("rounds", to=LOG["rounds"][:1]),
        "five.json": changed("player_names", to=list("ABCDE")),
        "six.json": changed("player_names", to=list("ABCDEF")),
        "settings.json": {"model": "x"},
    }
    for name, data in files.items():
        (path := tmp_path / "logs" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(data))
    (tmp_path / "logs/torn.json").write_text(json.dumps(LOG, indent=1)[:900])
    result = command("review", "logs", "--json").json
    assert {each["cause"]: each["count"] for each in result["left_out"]} == {
        "not 2 to 4 players": 2,
        "a copy of another log": 1,
        "no match in it": 1,
        "broken JSON": 1,
    }
    ann = players_of(result)["Ann"]
    assert (result["matches"], ann["seats"], ann["finished"], ann["win_rate"][0]) == (2, 2, 1, 1)
    assert "2 matches: not 2 to 4 players (first in logs" in command("review", "logs").out
    assert command("review", "logs/[au]*.json", "--json").json["matches"] == 2
    assert (
        command("review", "logs/unfinished.json", "logs/old", "logs/old/copy.json", "--json").json["matches"]
        == 2
    )
    command("review", "logs/five.json").refuses("not 2 to 4 players")
    command("review", "logs/torn.json").refuses("torn.json, line", "not JSON")


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        (json.dumps([SHORT, SHORT]), [1, 1]),
        (json.dumps([SHORT, SHORT], indent=1), [2, 16]),
        (json.dumps(SHORT, indent=1) + "\n\n" + json.dumps(SHORT, indent=1), [1, 16]),
        (json.dumps({"meta": [1], "games": [{"record": SHORT}]}), [1]),
    ],
)
def test_records_in_any_layout(tmp_path, text, lines):
    (tmp_path / "m.json").write_text(text)
    assert [record.line for record in read_records(tmp_path / "m.json")] == lines


def test_the_report_is_one_file_in_which_names_stay_text(command, tmp_path):
    names = ["<img src=x>--><b>$x$", "_深度"]
    (tmp_path / "log.json").write_text(
        json.dumps([SAME | {"players": names}, SAME | {"players": [MARKUP, "Bo"]}] * 11)
    )
    assert not command("review", "log.json", "--html=r.html").status
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert all(part in page for part in ("Leaderboard", "Styles", "&lt;img src=x", "_深度</text>"))
    assert not any(part in page for part in ("<img", "<b>", "<script", "<link"))
    command("review", "log.json", "--html=r.html").refuses("exists already")
