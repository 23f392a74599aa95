// The default method against scikit-learn's coordinate descent and liblinear, on l1 fits without an
// intercept. Both answers are judged by one objective. It needs MANTISSA_DATA.

import { l1, logisticRegression, minimize, readLibsvm } from "../mod.ts";
import { linearRegression } from "../src/problems/recovery.ts";
import { pythonHas, runPython } from "./python.ts";
import { median } from "../scripts/experiments/lab.ts";

const DATA = Deno.env.get("MANTISSA_DATA"), WEIGHT = 1e-3, ROUNDS = 3;

async function compare(name: string): Promise<void> {
  const path = `${DATA}/libsvm/${name}`, examples = await readLibsvm(path);
  const regularizer = l1(WEIGHT);
  const theirs = runPython<{ milliseconds: number; x: number[] }[]>(
    "sklearn_lasso.py",
    path,
    WEIGHT,
    ROUNDS,
  );
  [linearRegression, logisticRegression].forEach((model, k) => {
    const runs = Array.from({ length: ROUNDS }, () => {
      const start = performance.now();
      const { f, status } = minimize(model(examples), { regularizer, tolerance: 1e-6 });
      return { f, status, time: performance.now() - start };
    });
    const { f, status } = runs[0], x = Float64Array.from(theirs[k].x);
    const excess = f - model(examples).value(x) - regularizer.value(x);
    console.log(
      `${name}, ${model.name}: ${status} in ${
        median(runs.map(({ time }) => time)).toFixed(1)
      } ms, ` +
        `scikit-learn ${theirs[k].milliseconds.toFixed(1)} ms, ours less theirs ${
          excess.toExponential(0)
        }`,
    );
    if (!(excess <= 1e-6)) Deno.exitCode = 1;
  });
}

if (!DATA) console.log("Skipping the l1 fits: they need MANTISSA_DATA");
else if (pythonHas("sklearn")) {
  for (const name of ["diabetes", "a1a", "mushrooms.gz", "a9a.gz", "w8a.gz"]) await compare(name);
}
