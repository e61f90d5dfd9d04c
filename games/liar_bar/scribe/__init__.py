"""Matches of Liar's Bar that were played elsewhere."""

from collections.abc import Sequence
from typing import Any

from games.core.accounts import Account, Lines, Notes, Scribe
from games.liar_bar.rules import LiarBar
from games.liar_bar.scribe import llm_logs, text_records
from games.liar_bar.scribe.notes import LiarBarNotes


class LiarBarScribe(Scribe[LiarBar]):
    def notes(self, rules: LiarBar, players: Sequence[str], seat: int) -> Notes:
        return LiarBarNotes.begin(rules, players, seat)

    def split_text(self, lines: Lines) -> list[Lines]:
        return text_records.split(lines)

    def read_text(self, lines: Lines) -> Account:
        return text_records.read(lines)

    def is_log(self, data: Any) -> bool:
        return llm_logs.is_log(data)

    def read_log(self, data: Any) -> Account:
        return llm_logs.read(data)


SCRIBE = LiarBarScribe()
