"""scikit-learn's own checks."""

import numpy as np
import pytest
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.utils.estimator_checks import check_estimator

from freeknot.sklearn import FreeKnotRegressor

pytestmark = pytest.mark.filterwarnings("ignore::freeknot.FitWarning", "ignore::sklearn.exceptions.SkipTestWarning")


class FirstFeature(FreeKnotRegressor):
    """Takes the checks' tables of several features, so that the rest of each check runs."""

    def _feature(self, X):
        return X[:, 0]

    def __sklearn_tags__(self):
        tags = super().__sklearn_tags__()
        tags.regressor_tags.poor_score = True
        return tags


def failures(estimator):
    return [check for check in check_estimator(estimator, on_fail=None) if check["status"] == "failed"]


def test_only_checks_that_need_several_features_fail():
    for check in failures(FreeKnotRegressor(knots=1)):
        assert "takes one feature" in f"{check['exception']} {check['exception'].__context__}", check


def test_those_pass_on_their_first_feature():
    assert failures(FirstFeature(knots=1)) == []


def test_a_grid_search_finds_the_count(rows):
    search = GridSearchCV(FreeKnotRegressor(), {"knots": [0, 1, 2]}, cv=KFold(3, shuffle=True, random_state=0))
    assert np.round(search.fit(rows[0].reshape(-1, 1), rows[1]).best_estimator_.knots_).tolist() == [30, 70]
