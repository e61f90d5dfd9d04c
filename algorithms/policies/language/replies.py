"""Finding the move in a model's reply.

Only the place where it gives its answer is read. If that move is illegal, one from its reasoning is never
played instead.
"""

import re
from collections.abc import Callable, Iterator

from games import InputError

LONGEST_READ = 4_000  # Characters, from the end.
LONGEST_MOVE = 200

_THINKING = re.compile(r"\A.*</(?:think|thinking|reasoning)>|<(?:think|thinking|reasoning)>.*\Z", re.I | re.S)
_LABELLED = re.compile(
    r"""\b(?:move|answer|action|decision|choice)["'*_`]{0,3}\ {0,3}(?:is\b:?|[:=])[\s*_`]{0,20}
        (?P<said>\[[^\]]*\]|"[^"\n]*"|[^\n]*)
      | <(?:move|answer|action)>\s{0,20}(?P<tagged>[^<]*)
      | \\boxed\{(?:\\text\w*\{)?(?P<boxed>[^}]*)""",
    re.I | re.X,
)
_STRESSED = re.compile(r"\*\*([^*]+)\*\*|`([^`]+)`|\"([^\"]+)\"")
_DOUBT = re.compile(r"\b(?:not|never|cannot|if|unless|or|instead|rather|than|avoid)\b|n['’]t\b|\?", re.I)
_LEAD_IN = re.compile(
    r"^.*\b(?:play(?:ing)?|bid(?:ding)?|raise(?: it| the bid)?(?: to)?|choose(?: to)?|go with|put down|say|"
    r"I(?:['’]ll| will| shall| must| am going to|['’]m going to| should)?)\b:?",
    re.I,
)
_AFTERWORD = re.compile(
    r"\s*(?:\(|\s[-–—]\s|—|\b(?:because|since|as|face[- ]down|claiming|and claim)\b).*", re.I
)
_SECOND_THOUGHTS = re.compile(r"\b(?:actually|wait|but|however|instead|better|rather|no|so)\b", re.I)
_CALL = re.compile(
    r"^\W*(?:call|challenge)(?:ing)?\W+(?:(?:it|that|this|the|your|their|a|last|play|bid|claim)\W+)*"
    r"(?:(?P<exact>exact)|liar|lie|bluff)?\W*$",
    re.I,
)


def _sentences(line: str) -> list[str]:
    return [each for each in re.split(r"(?<=[.!?;])\s+", line) if re.search(r"\w", each)]


def _answers(reply: str) -> Iterator[str]:
    """Where the answer may stand, the likeliest first."""
    text = _THINKING.sub("", reply)[-LONGEST_READ:]
    lines = [
        line for line in text.splitlines() if re.search(r"\w", line) and not re.fullmatch(r"```\w+", line)
    ]
    if not lines:
        raise InputError("The reply has no move in it.")
    labelled = list(_LABELLED.finditer(text))
    # In prose, "the safe move is ..." may come before the answer. A label that begins its line is the answer.
    if labelled and (last := labelled[-1]):
        said = next(filter(None, last.groups()), "")
        before = text[: last.start()].rpartition("\n")[2]
        in_prose = last["said"] is not None and len(re.findall(r"\w+", before)) > 2 and '"' not in last[0]
        if not in_prose or not re.search(r"\w", text[last.end() :]):
            if len(sentences := _sentences(said)) > 1 and in_prose:
                yield sentences[-1]
            yield from (said, *sentences[:1])
            return
    yield lines[-1]
    if not _DOUBT.search(sentence := _sentences(lines[-1])[-1]):
        yield sentence
        if len(stressed := _STRESSED.findall(sentence)) == 1:
            yield "".join(stressed[0])
    # A move may also stand first, with its reason after it, unless that reason goes on to another move.
    first, *rest = (each for line in lines for each in _sentences(line))
    if rest and len(first.split()) <= 6 and not _SECOND_THOUGHTS.search(" ".join(rest)):
        yield first


def _wordings(answer: str) -> Iterator[str]:
    """The answer, and then without the words that people put round a move."""
    yield answer
    if not _DOUBT.search(bare := _AFTERWORD.sub("", answer)):
        yield bare
        yield (bare := re.sub(r"^\W*(?:my|the)\b", "", _LEAD_IN.sub("", bare), flags=re.I))
        if call := _CALL.match(f"{bare} "):
            yield call["exact"] or "call"
        yield re.sub(r"^\W*accept\W+(?:it|that|th(?:e|is) (?:claim|play))\W*$", "accept", bare, flags=re.I)


def read_reply(reply: str, read_move: Callable[[str], list[int]]) -> list[int]:
    """The actions of the reply's move. Raises `InputError` with the reason if it has no legal one."""
    reasons = []
    for answer in _answers(reply):
        for wording in _wordings(answer.strip()[:LONGEST_MOVE]):
            try:
                return read_move(wording)
            except InputError as error:
                reason = error
        reasons.append(reason)
    raise reasons[0]
