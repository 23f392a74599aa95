"""Runs SciPy's solvers for scipy_constrained_bench.ts, which evaluates the problems.

Each line in either direction is one JSON value, in which null stands for a number that is not finite.
"""

import json
import sys
import time
import warnings

import numpy as np
from scipy.optimize import Bounds, NonlinearConstraint, lsq_linear, minimize

warnings.simplefilter("ignore")


def send(message):
    print(json.dumps(message), flush=True)


def ask(name, *vectors):
    send({"name": name, "vectors": [np.nan_to_num(v).tolist() for v in vectors]})
    return np.array(json.loads(sys.stdin.readline()), dtype=float)


def limits(job, name):
    lower, upper = np.array(job[name], dtype=float)
    return np.nan_to_num(lower, nan=-np.inf), np.nan_to_num(upper, nan=np.inf)


def solve(job):
    """Returns the last iterate, also if time runs out or the solver raises."""
    last, deadline = [np.array(job["x0"], dtype=float)], time.time() + job["seconds"]
    low, high = limits(job, "limits")

    def remember(x, *_):
        last[0] = np.array(x)
        if time.time() > deadline:
            raise TimeoutError

    def rows(kept):
        hessian = {"hess": lambda x, w: ask("constraintHessian", x, w)} if kept.all() else {}
        return NonlinearConstraint(
            lambda x: ask("constraints", x)[kept], low[kept], high[kept],
            jac=lambda x: ask("jacobian", x)[kept], **hessian)

    if job["method"] == "SLSQP":
        own = dict(constraints=[rows(kept) for kept in (low == high, low != high) if kept.any()],
                   options={"ftol": 1e-14, "maxiter": 5000})
    else:
        # Its gradient test ignores the barrier, and would stop it far from the active constraints.
        own = dict(constraints=[rows(low <= high)], hess=lambda x: ask("hessian", x),
                   options={"gtol": 0, "xtol": 1e-14, "barrier_tol": 1e-10, "maxiter": 5000})
    lower, upper = limits(job, "bounds")
    bounds = Bounds(lower, upper) if np.isfinite([lower, upper]).any() else None
    try:
        return minimize(lambda x: float(ask("value", x)), last[0], method=job["method"], bounds=bounds,
                        jac=lambda x: ask("gradient", x), callback=remember, **own).x
    except (TimeoutError, ValueError, np.linalg.LinAlgError):
        return last[0]


def best_multipliers(job, x):
    """SLSQP returns none, so both solvers get those that make their x look best."""
    values = np.concatenate([ask("constraints", x), x])
    normals = np.vstack([ask("jacobian", x), np.eye(len(x))])
    low, high = (np.concatenate(pair) for pair in zip(limits(job, "limits"), limits(job, "bounds")))
    at_low, at_high = values - low <= job["tolerance"], high - values <= job["tolerance"]
    active, multipliers, g = at_low | at_high, np.zeros(len(values)), ask("gradient", x)
    if active.any() and np.isfinite(normals).all() and np.isfinite(g).all():
        signs = np.where(at_low, -np.inf, 0)[active], np.where(at_high, np.inf, 0)[active]
        multipliers[active] = lsq_linear(normals[active].T, -g, signs, method="bvls", tol=1e-14).x
    return multipliers[:-len(x)]


while line := sys.stdin.readline():
    job = json.loads(line)
    x = np.clip(np.nan_to_num(solve(job)), *limits(job, "bounds"))
    send({"name": "done", "vectors": [x.tolist(), np.nan_to_num(best_multipliers(job, x)).tolist()]})
