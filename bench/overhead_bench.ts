// The time an iteration that a solver spends outside the user's functions, against SciPy's.

import { minimize, type MinimizeMethodName } from "../mod.ts";
import { chainedRosenbrock } from "../src/problems/rosenbrock.ts";
import { pythonHas, runPython } from "./python.ts";
import { median } from "../scripts/experiments/lab.ts";

const N = 1e5, ITERATIONS = 100, ROUNDS = 3;

/** For each iteration: milliseconds, and Hessian products. */
interface Overhead {
  time: number;
  products: number;
}

function overheadOf(method: MinimizeMethodName): Overhead {
  let inside = 0;
  const timed = <A extends unknown[], R>(call: (...args: A) => R) => (...args: A): R => {
    const start = performance.now(), result = call(...args);
    inside += performance.now() - start;
    return result;
  };
  const { n, x0, value, gradient, hessianProduct } = chainedRosenbrock(N),
    start = performance.now();
  const { iterations, cost } = minimize(
    {
      n,
      x0,
      value: timed(value),
      gradient: timed(gradient),
      hessianProduct: timed(hessianProduct),
    },
    { method, maxIterations: ITERATIONS },
  );
  const outside = performance.now() - start - inside;
  return { time: outside / iterations, products: cost.fp64.hessianProducts / iterations };
}

const PAIRS = [["lbfgs", "L-BFGS-B"], ["trust-newton-cg", "trust-ncg"]] as const;
for (const [ours, theirs] of pythonHas("scipy") ? PAIRS : []) {
  overheadOf(ours);
  const rounds = Array.from({ length: ROUNDS }, () => [
    overheadOf(ours),
    runPython<Overhead>("scipy_overhead.py", theirs, N, ITERATIONS),
  ]);
  const figures = [ours, theirs].map((name, k) => {
    const time = median(rounds.map((round) => round[k].time)).toFixed(2);
    return `${name} ${time} ms with ${rounds[0][k].products.toFixed(1)} products`;
  });
  const ratio = median(rounds.map(([a, b]) => b.time / a.time)).toFixed(2);
  console.log(`${figures.join(", ")}: ${ratio}× as fast`);
}
