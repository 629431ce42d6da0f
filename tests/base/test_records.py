import pickle
from dataclasses import FrozenInstanceError, field, replace

import pytest

from tier4cli.base.records import Record


class Catch(Record):
    year: int
    units: str = "t"


class ZonedCatch(Catch):
    zones: list[int] = field(default_factory=list)


def test_a_record_has_its_own_and_its_inherited_defaults():
    catch = ZonedCatch(year=2020)
    assert repr(catch) == "ZonedCatch(year=2020, units='t', zones=[])"
    assert catch.zones is not ZonedCatch(year=2020).zones


def test_a_record_can_be_copied_with_changes_and_sent_to_a_worker():
    copy = pickle.loads(pickle.dumps(replace(ZonedCatch(year=2020, zones=[10]), units="kg")))
    assert (copy.year, copy.units, copy.zones) == (2020, "kg", [10])


def test_a_record_cannot_be_changed():
    catch = ZonedCatch(year=2020)
    with pytest.raises(FrozenInstanceError):
        catch.year = 2021
    with pytest.raises(FrozenInstanceError):
        del catch.zones


def test_a_missing_or_unknown_field_is_refused():
    with pytest.raises(TypeError, match="Catch needs a value for year"):
        Catch()
    with pytest.raises(TypeError, match="Catch has no field zones"):
        Catch(year=2020, zones=[])
