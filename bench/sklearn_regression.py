"""Fits scikit-learn's Gaussian process to the data in a JSON file, and prints its time and likelihood."""

import json
import sys
import warnings
from time import perf_counter

import numpy as np
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, WhiteKernel

warnings.simplefilter("ignore")
with open(sys.argv[1]) as file:
    inputs, outputs, starts = json.load(file)
kernel = ConstantKernel() * RBF(np.ones(len(inputs[0]))) + WhiteKernel()
model = GaussianProcessRegressor(kernel, normalize_y=True, n_restarts_optimizer=starts - 1, random_state=0)
start = perf_counter()
model.fit(inputs, outputs)
seconds = perf_counter() - start
# Its likelihood is that of the outputs after scaling.
likelihood = model.log_marginal_likelihood_value_ - len(outputs) * np.log(np.std(outputs))
print(json.dumps({"seconds": seconds, "logLikelihood": likelihood}))
