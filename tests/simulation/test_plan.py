"""Planning a study does each piece of work once."""

from unittest.mock import Mock

from tier4cli.inputs.study import find_study, read_study
from tier4cli.model.settings import build_settings, state
from tier4cli.simulation import first_year
from tier4cli.simulation.study_stocks import StockBuilder


def test_tunings_of_a_rule_share_their_first_history(tier4, monkeypatch):
    monkeypatch.setattr(first_year, "first_history", spy := Mock(wraps=first_year.first_history))
    quick = ("--replicates", 2, "--jobs", 1, "--set", "simulation_years=2", "--json")
    tier4("simulate", "--study", "hordyk-2015-rules", *quick)
    models = [id(call.args[0]) for call in spy.call_args_list]
    assert len(models) == len(set(models)) > 1


def test_scenarios_share_an_early_history_only_if_they_share_a_biology():
    scenario, builder = read_study(find_study("little-2011")).scenarios[0], StockBuilder()

    def built(**settings):
        return builder.build(scenario, build_settings({**scenario.stated, **state(settings)}))

    usual, lower, steeper = built(), built(start_depletion=0.35), built(steepness=0.8)
    assert built() is usual
    assert lower.past[0] is usual.past[0]
    assert lower.past[-1].spawning_biomass < usual.past[-1].spawning_biomass
    assert steeper.past[50].spawning_biomass > usual.past[50].spawning_biomass
