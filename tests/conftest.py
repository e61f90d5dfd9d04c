import contextlib
import importlib
import io
import json
from typing import NamedTuple

import pytest

from algorithms.support.cache import keep_compiled_code

keep_compiled_code()


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def refuses(self, *phrases):
        """Checks for status 2 with one line that has all the phrases."""
        assert self.status == 2, self.err
        assert len(self.err.strip().splitlines()) == 1, self.err
        assert all(phrase in self.err for phrase in phrases), self.err


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs `python -m experiments.NAME ARGUMENTS` in this process, from a scratch folder."""
    monkeypatch.chdir(tmp_path)

    def call(name, *arguments):
        module = importlib.import_module(f"experiments.{name}")
        out, err, status = io.StringIO(), io.StringIO(), 0
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            try:
                module.COMMAND.main(getattr(module, name), [str(argument) for argument in arguments])
            except SystemExit as exit_:
                status = exit_.code
        return Outcome(status, out.getvalue(), err.getvalue())

    return call
