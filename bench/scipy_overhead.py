"""Prints the milliseconds an iteration that a SciPy method spends outside the user's functions."""

import json
import sys
from time import perf_counter

import numpy as np
from scipy import optimize

method, n, iterations = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
inside, products = 0.0, 0


def timed(function):
    def call(*args):
        global inside, products
        start = perf_counter()
        result = function(*args)
        inside += perf_counter() - start
        products += len(args) - 1
        return result

    return call


x0 = np.where(np.arange(n) % 2, 1.0, -1.2)
extra = {"hessp": timed(optimize.rosen_hess_prod)} if method == "trust-ncg" else {}
limits = {"maxiter": iterations, "gtol": 0} | ({} if extra else {"ftol": 0})
for _ in range(2):  # The first run touches the memory.
    inside, products, start = 0.0, 0, perf_counter()
    result = optimize.minimize(
        timed(optimize.rosen), x0, jac=timed(optimize.rosen_der), method=method, options=limits, **extra
    )
    outside = perf_counter() - start - inside
print(json.dumps({"time": 1000 * outside / result.nit, "products": products / result.nit}))
