"""What a release offered stays: its names, signatures, flags, JSON keys and routes.

`interface_N.json` describes release N, and never changes. To describe a new release, check it out and run
`STORE_INTERFACE=N python -m pytest tests/released`.
"""

import dataclasses
import importlib
import inspect
import json
import os
import pathlib
import pkgutil

import httpx
import pytest

import algorithms
import games
from tests.table.conftest import address, offers, session  # noqa: F401

HERE = pathlib.Path(__file__).parent
COMMANDS = ("advise", "benchmark", "evaluate", "exploit", "play", "reproduce", "review", "run", "sweep")
DUEL = "liar_bar(players=2)"


def parameters(function):
    """Each by its name, with its place if it has one, and its default."""
    found = {}
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        default = "required" if each.default is each.empty else "optional"
        if isinstance(each.default, str | int | float | None):
            default = repr(each.default)
        found[each.name] = {"default": default} | ({} if each.kind == each.KEYWORD_ONLY else {"place": place})
    return found


def shape(thing):
    if inspect.isfunction(inspect.unwrap(thing)):
        return {"parameters": parameters(thing)}
    if not inspect.isclass(thing) or issubclass(thing, Exception):
        return {}
    if thing.__module__.endswith(".rules") and not thing.__module__.startswith("games.core"):
        return {}  # A particular game's rules are inside the project.
    ours = [each for each in thing.__mro__ if each.__module__.startswith(("games", "algorithms"))]
    names = {name for each in ours for name in vars(each) if not name.startswith("_")}
    made_here = dataclasses.is_dataclass(thing) or any({"__init__", "_fields"} & set(vars(c)) for c in ours)
    return {
        "members": {name: shape(getattr(thing, name, None)) for name in sorted(names)},
        "abstract": sorted(getattr(thing, "__abstractmethods__", ())),
    } | ({"parameters": parameters(thing)} if made_here else {})


def module_shape(name):
    module = importlib.import_module(name)
    if names := getattr(module, "__all__", None):
        return {name: shape(getattr(module, name)) for name in names}
    return {
        name: shape(thing)
        for name, thing in vars(module).items()
        if not name.startswith("_") and getattr(thing, "__module__", "").startswith(module.__name__)
        if callable(thing)
    }


def keys(data):
    """The nested keys of JSON data. A list's items are merged."""
    if isinstance(data, list):
        merged = {}
        for item in data:
            merged |= {name: merged.get(name) or inner for name, inner in keys(item).items()}
        return merged
    return {name: keys(inner) for name, inner in data.items()} if isinstance(data, dict) else {}


def python_names():
    packages = [importlib.import_module(name) for name in ("games.core", "experiments.studies")]
    modules = [each.name for p in packages for each in pkgutil.iter_modules(p.__path__, f"{p.__name__}.")]
    game = games.load("liar_bar(players=2,roulette=off)")
    line_up = algorithms.load_line_up(["best", "random"], game)
    returned = {
        "score": algorithms.play_matches(game, line_up, matches=1),
        "exploitability": algorithms.exact_exploitability(game, line_up[1]),
        "spot": algorithms.RoundAnalysis(line_up[0].solution, (1, 1)).spot([]),
        "algorithm": algorithms.ALGORITHMS["cfr"],
    }
    return (
        {name: module_shape(name) for name in ("games", "algorithms", *modules)}
        | {"settings": {name: parameters(each.settings) for name, each in algorithms.ALGORITHMS.items()}}
        | {"returned": {name: shape(type(each))["members"] for name, each in returned.items()}}
    )


def flags():
    groups = {name: importlib.import_module(f"experiments.{name}").COMMAND.groups for name in COMMANDS}
    return {
        name: {
            field.name: dict.fromkeys(field.metadata["among"], True)
            for kinds in each.values()
            for kind in kinds
            for field in dataclasses.fields(kind)
        }
        for name, each in groups.items()
    }


def json_keys(command):
    game, players = f"--game={DUEL}", "--players=best,random"
    trained = ("--method=trained", "--matches=200", "--eval_matches=30")
    calls = {
        "evaluate": ("evaluate", game, players, "--matches=20", "--records=m.jsonl"),
        "evaluate --exact": ("evaluate", game, players, "--exact"),
        "exploit": ("exploit", game, "--policy=random"),
        "exploit --method=trained": ("exploit", "--game=one_card_poker", "--policy=random", *trained),
        "advise": ("advise", "KKQAJ", "--table=K", "--pulls=0,0", "--plays=1"),
        "advise, every hand": ("advise", "--pulls=0,0", "--plays=1"),
        "review": ("review", "m.jsonl"),
    }
    found = {name: keys(command(*arguments, "--json").json) for name, arguments in calls.items()}
    assert not command("run", game, "--algorithm=cfr", "--preset=quick", "--out=run").status
    return found | {
        "results.json": keys(json.loads(pathlib.Path("run/results.json").read_text())),
        "record": keys(json.loads(pathlib.Path("m.jsonl").read_text().splitlines()[0])),
    }


def routes(address):  # noqa: F811
    with httpx.Client(base_url=f"{address}/api/", trust_env=False, timeout=120) as client:
        found = {"GET menu": client.get("menu").json(), "GET view": client.get("view").json()}

        def post(route, **body):
            found[f"POST {route}"] = client.post(route, json=body).raise_for_status().json()
            return found[f"POST {route}"]

        offer = [each["string"] for each in found["GET menu"]["offers"]].index(DUEL)
        view = post("new", ticket=found["GET view"]["ticket"], offer=offer, line_up=0)
        post("hint", ticket=view["ticket"])
        post("explore", offer=offer, pulls="0 0", plays="1")
        while not view["match"]["returns"]:
            scene = view["match"]["scene"]
            view = post("move", ticket=view["ticket"], move="call" if scene["may_call"] else scene["hand"][0])
        post("debrief", ticket=view["ticket"])
    numbers = {each["string"]: number for number, each in enumerate(found["GET menu"]["offers"])}
    return keys(found) | {"offers by number": numbers}


def breaks(old, new, path=()):
    """What a program written against `old` would miss in `new`."""
    if not isinstance(old, dict):
        if not set(new) <= set(old) if path[-1] == "abstract" else old not in (new, "required"):
            yield f"{'/'.join(path)} was {old}, and is {new}"
        return
    for name in old:
        yield from breaks(old[name], new[name], (*path, name)) if name in new else [f"{path}: no {name}"]
    if path[-1:] == ("parameters",):
        added = [name for name in new.keys() - old.keys() if new[name] and new[name]["default"] == "required"]
        yield from (f"{'/'.join(path)} now needs {name}" for name in added)


def check(part, today):
    if number := os.environ.get("STORE_INTERFACE"):
        path = HERE / f"interface_{number}.json"
        stored = (json.loads(path.read_text()) if path.exists() else {}) | {part: today}
        lines = (f'"{name}": {json.dumps(each, sort_keys=True)}' for name, each in sorted(stored.items()))
        path.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    releases = [json.loads(path.read_text())[part] for path in HERE.glob("interface_*.json")]
    assert releases
    assert [each for release in releases for each in breaks(release, today)] == []


def test_python_names_and_signatures():
    check("python", python_names())


def test_flags():
    check("flags", flags())


@pytest.mark.slow
def test_json_keys(command):
    check("json", json_keys(command))


def test_routes(address):  # noqa: F811
    check("routes", routes(address))


@pytest.mark.parametrize(
    ("later", "broken"),
    [
        (lambda a, b=1, c=2, *, d=3: 0, False),
        (lambda a, *, b=1: 0, True),
        (lambda a, c=2, b=1: 0, True),
        (lambda a, b=2: 0, True),
        (lambda a, b=1, *, d: 0, True),
    ],
)
def test_a_changed_signature_is_noticed(later, broken):
    assert bool(list(breaks(shape(lambda a, b=1: 0), shape(later)))) == broken
