"""Planning a study does each piece of work once."""

from unittest.mock import Mock

from tier4cli.simulation import first_year


def test_tunings_of_a_rule_share_their_first_history(tier4, monkeypatch):
    monkeypatch.setattr(first_year, "first_history", spy := Mock(wraps=first_year.first_history))
    quick = ("--replicates", 2, "--jobs", 1, "--set", "simulation_years=2", "--json")
    tier4("simulate", "--study", "hordyk-2015-rules", *quick)
    models = [id(call.args[0]) for call in spy.call_args_list]
    assert len(models) == len(set(models)) > 1
