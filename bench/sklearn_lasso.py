"""Fits scikit-learn's lasso and l1-logistic regression to a LIBSVM file, and prints each time and x."""

import json
import sys
import warnings
from statistics import median
from time import perf_counter

from sklearn.datasets import load_svmlight_file
from sklearn.linear_model import Lasso, LogisticRegression

warnings.simplefilter("ignore")
features, labels = load_svmlight_file(sys.argv[1], zero_based=False)
weight, rounds = float(sys.argv[2]), int(sys.argv[3])
shared = dict(fit_intercept=False, tol=1e-6, max_iter=100_000)
logistic = LogisticRegression(
    penalty="l1", C=1 / (weight * len(labels)), solver="liblinear", random_state=0, **shared
)


def timed(model, A):
    times = []
    for _ in range(rounds):
        start = perf_counter()
        model.fit(A, labels)
        times.append(1000 * (perf_counter() - start))
    return {"milliseconds": median(times), "x": model.coef_.ravel().tolist()}


print(json.dumps([timed(Lasso(weight, **shared), features.tocsc()), timed(logistic, features)]))
