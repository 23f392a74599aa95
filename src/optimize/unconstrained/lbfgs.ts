/** Liu and Nocedal, "On the limited memory BFGS method for large scale optimization", 1989. */

import { checkInteger, withDefaults } from "../../core/checks.ts";
import { scale } from "../../linalg/long_vector.ts";
import {
  defineMethod,
  type Iterations,
  type MinimizeMethod,
  type Run,
  stalled,
} from "../method.ts";
import { InverseBfgs } from "../steps/limited_memory.ts";
import { wolfeSearch } from "../steps/line_search.ts";
import { Position } from "../steps/position.ts";

/** Options for {@linkcode lbfgs}. */
export interface LbfgsOptions {
  /**
   * The steps to remember. Each takes two vectors; more help an ill-conditioned problem.
   * @default {10}
   */
  memory?: number;
}

/**
 * Limited-memory BFGS with a strong Wolfe line search. It needs only gradients, and can stop at a
 * saddle point.
 *
 * @example Usage
 * ```ts
 * import { lbfgs, minimize } from "@mantissa/mantissa";
 *
 * minimize(([x, y]) => (x - 1) ** 2 + 10 * y ** 2, [0, 1], { method: lbfgs({ memory: 20 }) });
 * ```
 */
export function lbfgs(options: LbfgsOptions = {}): MinimizeMethod {
  const { memory } = withDefaults("lbfgs", options, { memory: 10 });
  checkInteger("memory", memory, 1);
  return defineMethod({ name: "lbfgs", iterate: (run) => iterate(run, memory) });
}

function* iterate(run: Run, memory: number): Iterations {
  const { n } = run.objective, at = new Position(run);
  const H = new InverseBfgs(n, memory), d = new Float64Array(n);
  for (;;) {
    H.multiply(at.g, d);
    scale(H.isEmpty ? -1 / at.gradientNorm : -1, d);
    const step = wolfeSearch(at, d);
    if (step) {
      H.update(at, at.trial);
      at.accept();
      yield at.iterate({ stepSize: step.alpha });
    } else if (H.isEmpty) return stalled("No step along the gradient lowers the function.");
    else H.clear();
  }
}
