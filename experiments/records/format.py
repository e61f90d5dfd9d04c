"""Match records: one JSON object a line, with `game`, `players` by seat, `actions` and `returns`."""

import functools
import json
import os
import pathlib
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import filelock
import pyspiel

import games
from experiments.files.outputs import check_new_file
from experiments.files.text_files import NOT_TEXT, UNREADABLE, encoding_of, read_lines
from games import InputError
from games.core.loading import parse_call
from games.core.tabletop import check_playable

MAX_RECORD_CHARACTERS = 2**20
MAX_NAME_CHARACTERS = 200


class Record(NamedTuple):
    """A finished match, whose every action was legal."""

    line: int
    game: pyspiel.Game
    players: list[str]
    actions: list[int]
    returns: list[float]
    coached: bool  # Whether a person asked the coach during it.

    def steps(self) -> Iterator[tuple[int, Any, int]]:
        """Each decision, as (seat, the rules' state, action)."""
        rules = self.game.rules
        position = rules.initial()
        for action in self.actions:
            if (seat := rules.player(position)) >= 0:
                yield seat, position, action
            position = rules.apply(position, action)


def format_record(
    game: pyspiel.Game,
    players: Sequence[str],
    actions: Sequence[int],
    returns: Sequence[float],
    *,
    coached: bool = False,
    replaced: Sequence[int] = (),
) -> str:
    """`replaced` has the places in `actions` of the moves that were made at random for a player."""
    record = {"game": games.short_string(game), "players": players, "actions": actions, "returns": returns}
    marks = {"coached": coached, "replaced": sorted(map(int, replaced))}
    return (
        json.dumps(record | {key: mark for key, mark in marks.items() if mark}, separators=(",", ":")) + "\n"
    )


def read_records(path: pathlib.Path, skip: Callable[[str], object] | None = None) -> list[Record]:
    """A bad record is refused, naming its line and the cause, unless `skip` is there to be told instead."""
    records = []
    for line, text in read_lines(path, lenient=True):
        try:
            records.append(parse_record(text, line))
        except InputError as error:
            if not skip:
                raise InputError(f"{path}, line {line}: {error}") from None
            skip(f"{path}, line {line}: {error}")
    return records


def parse_record(text: str, line: int = 1) -> Record:
    fields = _fields(text)
    game, players = _load(fields["game"]), fields["players"]
    if len(players) != game.num_players():
        raise InputError(f"{games.short_string(game)} has {game.num_players()} players, not {len(players)}.")
    state = game.new_initial_state()
    for number, action in enumerate(fields["actions"], 1):
        if action not in state.legal_actions():
            cause = (
                "the match is over" if state.is_terminal() else f"the legal ones are {state.legal_actions()}"
            )
            raise InputError(f"action {number} is {action}, but {cause}.")
        state.apply_action(action)
    if not state.is_terminal():
        raise InputError(f"the match is not over after its {len(fields['actions'])} actions.")
    returns, stated = state.returns(), fields.get("returns")
    if stated is not None and not (
        _is_list(stated, int, float)
        and len(stated) == len(returns)
        and all(real - 0.01 < said < real + 0.01 for said, real in zip(stated, returns, strict=True))
    ):
        raise InputError(f"`returns` does not agree with the actions, which give {returns}.")
    names = list(map(tidy_name, players))
    return Record(line, game, names, fields["actions"], returns, fields.get("coached") is True)


def _fields(text: str) -> dict[str, Any]:
    if text == UNREADABLE:
        raise InputError(NOT_TEXT)
    if len(text) > MAX_RECORD_CHARACTERS:
        raise InputError(f"the record is over the limit of {MAX_RECORD_CHARACTERS:,} characters.")
    try:
        fields = json.loads(text, parse_float=_read_float)
    except (ValueError, RecursionError) as error:
        cause = (
            f"{error.msg}: column {error.colno}" if isinstance(error, json.JSONDecodeError) else "too large"
        )
        raise InputError(f"this is not JSON ({cause}). A record is one whole object on one line.") from None
    if not isinstance(fields, dict):
        raise InputError("a record is one JSON object on one line, with `game`, `players` and `actions`.")
    if not isinstance(fields.get("game"), str):
        raise InputError("`game` must be a game string.")
    if not _is_list(fields.get("players"), str) or not all(map(is_name, fields["players"])):
        raise InputError(f"`players` must be a list of names, of 1 to {MAX_NAME_CHARACTERS} characters each.")
    if not _is_list(fields.get("actions"), int):
        raise InputError("`actions` must be a list of whole numbers.")
    return fields


def _is_list(value: Any, *kinds: type) -> bool:
    return isinstance(value, list) and all(type(item) in kinds for item in value)


def tidy_name(name: str) -> str:
    """The same text for a name however its accents were typed."""
    return unicodedata.normalize("NFC", name.strip())


def _read_float(text: str) -> float:
    """Data-frame libraries write 2 as 2.0."""
    return int(number) if (number := float(text)).is_integer() else number


def is_name(name: str) -> bool:
    halves = any("\ud800" <= character <= "\udfff" for character in name)  # They cannot be written out.
    return 0 < len(name.strip()) <= MAX_NAME_CHARACTERS and not halves


@functools.lru_cache(maxsize=64)
def _load(game_string: str) -> pyspiel.Game:
    # Some of OpenSpiel's own games open the files that their parameters name, so the name is checked first.
    check_playable(parse_call(game_string)[0])
    return games.load(game_string)


def _lock(path: pathlib.Path) -> filelock.BaseFileLock:
    path = path.resolve()
    return filelock.FileLock(path.with_name(f".{path.name}.lock"))


def check_appendable(path: pathlib.Path) -> None:
    """Finds out before a match, not after it, that it could not be saved."""
    if not path.exists():
        return check_new_file(path)
    lines = read_lines(path, lenient=True)
    if lines and not any(_looks_like_a_record(text) for _, text in lines):
        raise InputError(f"{path} is not a file of match records. Choose another.")
    with _lock(path):
        path.open("ab").close()


def _looks_like_a_record(text: str) -> bool:
    try:
        return bool(_fields(text))
    except InputError:
        return False


def append_record(path: pathlib.Path, record: str) -> None:
    """Adds a whole line or nothing, in the file's own encoding. After a torn line, it starts a new one."""
    with _lock(path), path.open("ab+", buffering=0) as file:
        file.seek(0)
        encoding = encoding_of(file.read(4))
        newline = "\n".encode(encoding)
        size = file.seek(0, os.SEEK_END)
        file.seek(max(size - len(newline), 0))
        torn = size > 0 and file.read() != newline
        left = bytes(-size % len(newline)) + newline * torn + record.encode(encoding)
        try:
            while left:
                left = left[file.write(left) :]
            os.fsync(file.fileno())
        except OSError as error:
            file.truncate(size)
            raise OSError(error.errno, f"{error.strerror}, so this match is not in it", str(path)) from None
