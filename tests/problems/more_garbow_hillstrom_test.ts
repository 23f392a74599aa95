import { checkDerivatives, InputError, leastSquares } from "../../mod.ts";
import {
  FIXED_SIZE_NAMES,
  moreGarbowHillstrom,
  VARIABLE_SIZE_NAMES,
} from "../../src/problems/more_garbow_hillstrom/mod.ts";
import { assert, assertEquals, assertThrows } from "../support/assert.ts";

const SIZES = { "watson": 9, "extended-powell": 8 };
const PROBLEMS = [
  ...FIXED_SIZE_NAMES.map((name) => moreGarbowHillstrom(name)),
  ...VARIABLE_SIZE_NAMES.map((name) => moreGarbowHillstrom(name, SIZES[name] ?? 10)),
];

Deno.test("each of the 35 problems has exact derivatives, and leads to a published minimum", () => {
  assertEquals(PROBLEMS.length, 35);
  const misses = PROBLEMS.flatMap(({ name, plain: { residuals, data }, x0, minima }) => {
    const { residualSumOfSquares: sum, derivatives } = leastSquares(residuals, x0, { data });
    assertEquals(derivatives.source, "generated", `${name}: ${derivatives.message}`);
    return minima.some((least) => Math.abs(sum - least) <= 1e-5 * least + 1e-14)
      ? []
      : [[name, sum]];
  });
  assertEquals(misses, []);
});

Deno.test("the true Hessians agree with differences", () => {
  for (const problem of PROBLEMS) {
    const { agrees, message } = checkDerivatives(problem, problem.x0.map((value) => value + 0.01));
    assert(agrees, `${problem.name}: ${message}`);
  }
});

Deno.test("a size that a problem cannot have is refused", () => {
  assertThrows(() => moreGarbowHillstrom("extended-powell", 10), InputError, "multiple of 4");
  assertThrows(() => moreGarbowHillstrom("wood", 10), InputError, "left out");
  assertThrows(() => moreGarbowHillstrom("penalty-1"), InputError, "n must");
});
