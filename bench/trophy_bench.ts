// trophy on real fp32 and fp64 BLAS levels, against itself in fp64 alone. The target is 1.3×.

import { minimize, type MinimizeMethod, type Problem } from "../mod.ts";
import type { Matrix } from "../src/linalg/matrix.ts";
import { trophy } from "../src/optimize/multiprecision/trophy.ts";
import { lbfgs } from "../src/optimize/unconstrained/lbfgs.ts";
import { twoLevelLogistic } from "../src/problems/learning/single_precision.ts";
import { syntheticExamples } from "../src/problems/learning/synthetic.ts";
import { sideBySide } from "./side_by_side.ts";

sideBySide("Logistic regression on 20,000 × 1,000 dense features, to 1e-6", 4, () => {
  const shape = { classes: 2, spread: 10, weightSize: 0.1, seed: 1 };
  const { features, labels } = syntheticExamples(20_000, 1000, shape);
  const build = (): Problem =>
    twoLevelLogistic({ features: features as Matrix, labels }, { ridge: 1e-4 });
  const problem = build();
  const run = (method: MinimizeMethod) => (): void => {
    const { status, message } = minimize(problem, { method, tolerance: 1e-6 });
    if (status !== "converged") throw new Error(message);
  };
  return {
    "fp32 then fp64": run(trophy()),
    "fp64 alone": run(trophy({ precisions: ["fp64"] })),
    "lbfgs in fp64": run(lbfgs()),
    "building the problem and its fp32 copy": build,
  };
});
