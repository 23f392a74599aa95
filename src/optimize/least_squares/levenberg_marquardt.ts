/** Moré, "The Levenberg-Marquardt algorithm: implementation and theory", 1978. */

import { lazy } from "../../core/lazy.ts";
import { norm } from "../../linalg/long_vector.ts";
import { times } from "../../linalg/vector.ts";
import type { Box } from "../box.ts";
import type { Iterate, Iterations, MethodDefinition, Run, Task } from "../method.ts";
import { Position } from "../steps/position.ts";
import { type LocalModel, ratioTestLoop, type SizeRule } from "../steps/ratio_test.ts";
import { rootOfFalling } from "../steps/spectral_model.ts";
import { type Decomposition, type Linearization, RANK_TOLERANCE } from "./linearization.ts";
import type { SumOfSquares } from "./residuals.ts";

export const LEVENBERG_MARQUARDT: MethodDefinition<Task<SumOfSquares>> = {
  name: "levenberg-marquardt",
  handles: ["bounds"],
  iterate,
};

/** The variables that no bound holds back. */
export function freeVariables({ x, g }: Iterate, box?: Box): number[] {
  return [...x.keys()].filter((i) => !box?.holds(x, g?.[i] ?? 0, i));
}

function iterate(run: Run<Task<SumOfSquares>>): Iterations {
  const { objective, box } = run, at = new Position(run);
  // The largest norm that each column has had, so that a variable whose effect fades cannot run
  // off.
  const units = new Float64Array(objective.n);
  const lengthOf = (s: Float64Array): number => norm(s.map((value, j) => value * units[j]));
  const rule: SizeRule = {
    name: "radius",
    acceptance: 1e-4,
    // A bolder first step tends to land where a parameter has lost its effect.
    first: () => lengthOf(at.x) || Math.sqrt(2 * at.f),
    next: (radius, ratio, { length }) =>
      ratio < 0.25
        ? (ratio > -1 ? 0.5 : 0.25) * Math.min(radius, length)
        : ratio > 0.75
        ? Math.max(radius, 2 * length)
        : radius,
  };

  return ratioTestLoop(at, rule, (): LocalModel => {
    const model = objective.at(at.x).linearization();
    model.columnNorms.forEach((length, j) => units[j] = Math.max(units[j], length));
    const free = freeVariables(at, box), whole = lazy(() => model.decompose(free, units));
    return {
      propose(radius) {
        let s = dampedStep(whole(), free, units, radius);
        // A variable on a bound that the step would cross stays there, and the rest adapt.
        for (let moving = free; box;) {
          const rest = moving.filter((j) => s[j] === 0 || !box.holds(at.x, -s[j], j));
          if (rest.length === moving.length) break;
          s = dampedStep(model.decompose(moving = rest, units), rest, units, radius);
        }
        if (box) s = keptWithin(box, at.x, s, model);
        return { s, predicted: model.decrease(s), length: lengthOf(s) };
      },
    };
  });
}

/** The step of the chosen variables that minimizes ‖r + Js‖ within ‖diag(units)·s‖ ≤ radius. */
function dampedStep(
  { sigma, V, projection }: Decomposition,
  variables: readonly number[],
  units: Float64Array,
  radius: number,
): Float64Array {
  const y = new Float64Array(sigma.length), s = new Float64Array(units.length);
  function excessAt(lambda: number): number {
    sigma.forEach((value, k) => {
      y[k] = value > RANK_TOLERANCE * sigma[0] ? -projection[k] / (value + lambda / value) : 0;
    });
    return norm(y) - radius;
  }
  if (excessAt(0) > 0) excessAt(rootOfFalling(excessAt));
  V.multiply(y).forEach((value, k) =>
    s[variables[k]] = units[variables[k]] && value / units[variables[k]]
  );
  return s;
}

/** The better of the step's projection on the box, and its part up to the first bound. */
function keptWithin(
  box: Box,
  x: Float64Array,
  s: Float64Array,
  model: Linearization,
): Float64Array {
  const room = (j: number): number => (s[j] > 0 ? box.upper[j] : box.lower[j]) - x[j];
  const shares = s.map((value, j) => value === 0 ? Infinity : room(j) / value);
  const first = shares.reduce((least, share) => Math.min(least, share), 1);
  if (first === 1) return s;
  // A slight overshoot, which the projection takes back, lands exactly on the bound.
  const onto = (j: number): number =>
    room(j) + Math.sign(s[j]) * 2 * Number.EPSILON * (Math.abs(x[j]) + Math.abs(room(j)));
  const upTo = (share: number): Float64Array =>
    times(share, s).map((value, j) => shares[j] <= share ? onto(j) : value);
  const [projected, cut] = [upTo(1), upTo(first)];
  return model.decrease(projected) >= model.decrease(cut) ? projected : cut;
}
