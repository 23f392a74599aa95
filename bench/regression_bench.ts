// Fitting a Gaussian process to 1,000 points in 5 dimensions, against scikit-learn.

import { GaussianProcess, Matrix } from "../mod.ts";
import { pythonHas, runPython } from "./python.ts";

const STARTS = 2;

if (pythonHas("sklearn")) {
  const inputs = Matrix.random(1000, 5).toArray();
  const errors = Matrix.random(1000, 1, { seed: 1, distribution: "normal" }).data;
  // Friedman's first test function.
  const outputs = inputs.map(([a, b, c, d, e], i) =>
    10 * Math.sin(Math.PI * a * b) + 20 * (c - 0.5) ** 2 + 10 * d + 5 * e + errors[i]
  );
  const start = performance.now();
  const options = { kernel: "squared-exponential", trend: "mean", starts: STARTS } as const;
  const { logLikelihood } = GaussianProcess.fit(inputs, outputs, options);
  const ours = { seconds: (performance.now() - start) / 1000, logLikelihood };

  const file = Deno.makeTempFileSync();
  Deno.writeTextFileSync(file, JSON.stringify([inputs, outputs, STARTS]));
  const theirs = runPython<typeof ours>("sklearn_regression.py", file);
  Deno.removeSync(file);
  for (const [name, { seconds, logLikelihood }] of Object.entries({ ours, theirs })) {
    console.log(`${name}: ${seconds.toFixed(1)} s, log-likelihood ${logLikelihood.toFixed(6)}`);
  }
}
