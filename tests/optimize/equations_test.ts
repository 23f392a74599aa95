import { InputError } from "../../mod.ts";
import { solveEquations } from "../../src/optimize/composite/equations.ts";
import { hopp } from "../../src/optimize/composite/hopp.ts";
import { rhota } from "../../src/optimize/composite/rhota.ts";
import { moreGarbowHillstrom } from "../../src/problems/more_garbow_hillstrom/mod.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertThrows,
} from "../support/assert.ts";

const circleAndLine = ([x, y]) => [x * x + y * y - 25, x - y - 1];

Deno.test("every method finds a root, and reports the residuals that are there", () => {
  for (const method of [undefined, "hopp", rhota({ order: 2 }), hopp({ order: 2 })]) {
    const { x, status, residuals, f } = solveEquations(circleAndLine, [1, 1], { method });
    assertEquals([status, [...residuals]], ["converged", circleAndLine(x)]);
    assertAlmostEquals(f, Math.hypot(...residuals), 1e-20);
    assertAlmostEquals(x[0], 4, 1e-9);
  }
});

Deno.test("the standard systems are solved from their standard starts", () => {
  for (
    const [name, n] of [
      ["rosenbrock"],
      ["powell-badly-scaled"],
      ["brown-badly-scaled"],
      ["helical-valley"],
      ["powell-singular"],
      ["box-3d"],
      ["wood"],
      ["brown-almost-linear", 10],
      ["broyden-banded", 30],
      ["discrete-boundary-value", 30],
      ["chebyquad", 7],
    ]
  ) {
    const problem = moreGarbowHillstrom(name, n), { residuals, data } = problem.plain;
    const { x, status } = solveEquations(residuals, problem.x0, { data });
    assertEquals([name, status], [name, "converged"]);
    assertLessOrEqual(Math.hypot(...problem.residuals(x)), 1e-8);
  }
});

Deno.test("a point that is no root is never converged", () => {
  for (
    const F of [
      ([x]) => [x * x + 1],
      ([x]) => [x * x + 1e-10],
      ([x]) => [1e30 * x * x + 1],
      ([x]) => [Math.exp(-x)],
      ([x]) => [1 / x],
      ([x]) => [x - 1, x - 2],
      ([x]) => [x > 0.3 ? 1 : -1],
      ([x]) => [1e-20 * (x * x + 1)],
    ]
  ) {
    const { status } = solveEquations(F, [1.5], { maxIterations: 200 });
    assert(status === "stalled" || status === "iteration-limit", `${F}: ${status}`);
  }
  assertEquals(solveEquations(() => [NaN], [1]).status, "non-finite");
});

Deno.test("scale, multiple roots, a singular start and a domain do not matter", () => {
  for (
    const [F, x0, root, accuracy] of [
      [([x]) => [1e-20 * (x - 1)], 0, 1, 1e-10],
      [([x]) => [1e20 * (x * x - 2)], 1, Math.SQRT2, 1e-15],
      [([x]) => [x - 1e15], 0, 1e15, 1],
      [([x]) => [x * x], 1, 0, 1e-9],
      [([x]) => [x * x - 2.2 * x + 1.21], 3, 1.1, 1e-7],
      [([x]) => [x * x - 1], 0, 1, 1e-10],
      [([x]) => [Math.log(x)], 10, 1, 1e-10],
      [([x]) => [Math.atan(x)], 20, 0, 1e-10],
    ]
  ) {
    const { x, status } = solveEquations(F, [x0]);
    assertEquals([`${F}`, status], [`${F}`, "converged"]);
    assertAlmostEquals(Math.abs(x[0]), root, accuracy);
  }
  assertEquals(
    solveEquations(([x]) => [1e20 * (x * x - 2)], [1], { tolerance: 1e-8 }).status,
    "stalled",
  );
  assertEquals(solveEquations(circleAndLine, [4, 3]).iterations, 0);
});

Deno.test("bounds choose the root, and there may be fewer equations than unknowns", () => {
  assertAlmostEquals(solveEquations(circleAndLine, [-1, -9], { lower: 0 }).x[0], 4, 1e-9);
  assertEquals(solveEquations(circleAndLine, [1, 1], { lower: 0, upper: 2 }).status, "stalled");
  const { x } = solveEquations(([x, y, z]) => [x * x + y * y + z * z - 1], [1, 2, 3]);
  assertAlmostEquals(Math.hypot(...x), 1, 1e-10);
});

Deno.test("a step of HOPP lowers ‖F‖ by M‖d‖ᵖ⁺¹/(p + 1), and the last ones are of order p + 1", () => {
  for (const order of [1, 2]) {
    let last = Math.hypot(...circleAndLine([1, 1]));
    const { history, status } = solveEquations(circleAndLine, [1, 1], {
      method: hopp({ order, weight: 20, adaptive: false }),
    });
    for (const { f, details } of history) {
      assertLessOrEqual(20 * details.stepLength ** (order + 1) / (order + 1), last - f + 1e-12);
      if (last < 0.1) assertLessOrEqual(f, Math.max(100 * last ** (order + 1), 1e-10));
      last = f;
    }
    assertEquals([status, history.length > 2], ["converged", true]);
  }
});

Deno.test("misuse of solveEquations throws, and names the argument", () => {
  for (
    const [call, part] of [
      [() => solveEquations(circleAndLine), "x0"],
      [() => solveEquations(([x]) => x, [1]), "The result of F"],
      [() => solveEquations(([x]) => x > 1 ? [x] : [x, x], [2]), "length 1"],
      [() => solveEquations(circleAndLine, [1, 1], { method: "lbfgs" }), '"rhota"'],
      [() => solveEquations(circleAndLine, [1, 1], { tol: 1 }), '"tol"'],
      [() => hopp({ order: 3 }), "order"],
    ]
  ) assertThrows(call, InputError, part);
});
