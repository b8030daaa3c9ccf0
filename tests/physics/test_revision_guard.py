"""When these fail, either the engine is wrong or `MODEL_REVISION` has to be raised."""

import pandas as pd
import pytest

from simcore.runs.revisions import REVISIONS
from tests.physics.stored_ensembles import COLUMNS, MODELS, last_rows, model_of, read_stored
from tests.physics.systems import MOTOR, assert_same_means

SEEDS = range(60)


def assert_same_distributions(rows, stored):
    """By ranks, since one tip that lands on a filament would swamp the mean of the stress."""
    ranks = pd.concat([rows, stored[COLUMNS]]).rank().to_numpy()
    assert_same_means(ranks[: len(rows)], ranks[len(rows) :], COLUMNS)


@pytest.mark.parametrize("name", MODELS)
def test_a_model_keeps_the_statistics_of_its_stored_ensemble(name):
    made_by, stored = read_stored(name)
    parameters = model_of(name)
    touched_by = [number for number, each in REVISIONS.items() if each.touches(parameters)]
    assert made_by >= max(touched_by, default=1), "store this ensemble anew"
    assert_same_distributions(last_rows(parameters, SEEDS), stored)


@pytest.mark.parametrize(
    "change", [{"actin.hydrolysis_per_s": 0.32}, {MOTOR + "head_stiffness_pN_per_nm": 3.5}]
)
def test_the_guard_notices_a_changed_rate_or_stiffness(change):
    changed = last_rows(model_of("feedback", change), SEEDS)
    with pytest.raises(AssertionError, match="against"):
        assert_same_distributions(changed, read_stored("feedback")[1])
