import json
import os
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from tier4cli.cli import main

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does, before numpy is imported
pytest.register_assert_rewrite("tests.support")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def said(self):
        """Both streams, without the terminal's line breaks."""
        return " ".join(f"{self.out} {self.err}".split())


@pytest.fixture
def tier4(capsys):
    """Run the command. It must end with the status expected, and never on a fault of its own."""

    def run(*arguments, status=0):
        with pytest.raises(SystemExit) as stopped:
            main([str(each) for each in arguments])
        outcome = Outcome(stopped.value.code or 0, *capsys.readouterr())
        assert "fault of its own" not in outcome.said
        assert outcome.status == status, outcome.err
        return outcome

    return run
