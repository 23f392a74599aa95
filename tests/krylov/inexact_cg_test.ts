/** The theorems and tables of Gratton, Simon, Titley-Peloquin and Toint (2020). */

import { LinearOperator, Matrix, solve, SparseMatrix, variableCg } from "../../mod.ts";
import { logSpaced, measure } from "../../scripts/experiments/variable_cg/common.ts";
import { exactNorms, inexactCg } from "../../src/krylov/inexact_cg.ts";
import { dot } from "../../src/linalg/vector.ts";
import { geometricSpectrum, laplacian } from "../../src/problems/matrices.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertStringIncludes,
} from "../support/assert.ts";
import { ones } from "../support/systems.ts";

Deno.test("Algorithm 1 keeps Lemma 2, Theorems 1 and 2 and its budget, even with errors that line up", () => {
  const n = 80;
  const epsilon = 1e-4;
  const lambda = geometricSpectrum(n, 1e3);
  const b = ones(n);
  const x = new Float64Array(n);
  const inverseNorm = (v) => Math.sqrt(dot(v, v.map((value, i) => value / lambda[i])));
  const least = -(inverseNorm(b) ** 2) / 2;
  const times = (power) => (v, out) => v.forEach((value, i) => out[i] = value * lambda[i] ** power);
  for (const used of [1, 0.3]) {
    const norms = exactNorms(b, epsilon, times(1), times(-1)), drift = new Float64Array(n);
    let error, rho, steps = 0;
    const end = inexactCg(b, x, {
      epsilon,
      maxSteps: 3 * n,
      reorthogonalize: false,
      multiply(p, out, omega) {
        error = b.map((value) => value * used * omega / norms.inaccuracy(b, p));
        out.set(p.map((value, i) => value * lambda[i] + error[i]));
        const alpha = rho / dot(p, out);
        error.forEach((value, i) => drift[i] += alpha * value);
        return used * omega;
      },
      norms: {
        ...norms,
        weight: (cg) => (rho = cg.rho, norms.weight(cg)),
        isAccurate(cg) {
          const gap = b.map((value, i) => value - lambda[i] * cg.x[i] - cg.r[i]);
          gap.forEach((value, i) => assertAlmostEquals(value, drift[i], 1e-12));
          assertLessOrEqual(inverseNorm(gap), Math.sqrt(epsilon) / 2 * inverseNorm(b));
          return norms.isAccurate(cg);
        },
      },
      onStep(_, omega, spent) {
        assert(omega > 0 && omega < 1 && spent <= 1 && ++steps);
      },
    });
    const q = dot(x, x.map((value, i) => value * lambda[i])) / 2 - dot(b, x);
    assertEquals(end, "reduced");
    assertLessOrEqual(q - least, epsilon * -least);
    assertLessOrEqual(
      Math.abs(q + dot(b, x) / 2),
      Math.sqrt(epsilon) * (1 + Math.sqrt(epsilon)) * -least,
    );
  }
});

Deno.test("the step counts of Tables 1 to 3 hold within 2%, and iCGR meets ε", () => {
  const tables = {
    "CG": [11, 34, 104],
    "CGR": [11, 34, 104],
    "theoretical iCGR": [11, 34, 104],
    "continuous iCGR": [21, 44, 112],
    "discrete iCGR": [21, 44, 112],
  };
  for (const [variant, counts] of Object.entries(tables)) {
    counts.forEach((count, k) => {
      const { iterations, error } = measure(
        { ...logSpaced(1000, 10 ** (k + 1)), b: ones(1000) },
        variant,
        0,
      );
      assertAlmostEquals(iterations, count, 0.02 * count, variant);
      assertLessOrEqual(error, 1e-5);
    });
  }
});

Deno.test("exact products reproduce CG", () => {
  const A = laplacian(9, 9), b = Matrix.random(81, 1).data;
  assertEquals(
    solve(A, b, { method: variableCg({ products: "exact" }) }).x,
    solve(A, b, { method: "cg" }).x,
  );
});

Deno.test("a run with reorthogonalization takes at most n steps, and one that is exact at once ends there", () => {
  const hard = { ...logSpaced(40, 1e8), b: ones(40) };
  assertLessOrEqual(measure(hard, "continuous iCGR", 0, 1e-12).iterations, 40);
  assert(measure(hard, "continuous iCG", 0, 1e-12).iterations > 40);
  const { x, iterations } = solve(Matrix.identity(5), ones(5), {
    method: variableCg({ energyTolerance: 1e-5 }),
  });
  assertEquals([x, iterations], [ones(5), 1]);
});

Deno.test("products get coarser, in the same way when A or b is scaled by a power of two", () => {
  const { A } = logSpaced(200, 50), method = variableCg({ energyTolerance: 1e-5 });
  const levels = (a, b) =>
    solve(A.scale(a), ones(200).fill(b), { method }).history.map(({ precision }) => precision);
  assertEquals([levels(1, 1)[0] === "fp16", levels(1, 1).at(-1)], [false, "fp16"]);
  assertEquals(levels(2 ** 40, 1), levels(1, 1));
  assertEquals(levels(2 ** -30, 2 ** 70), levels(1, 1));
});

Deno.test("the test on q is never called convergence", () => {
  const { status, message, residual } = measure(
    { ...logSpaced(300, 1e5), b: ones(300) },
    "discrete iCG",
    0,
  );
  assert(status === "stopped" && residual > 1e-10);
  assertStringIncludes(message, "heuristic");
});

Deno.test("the user's operator is told its allowance, and a spectrum that is far off costs only steps", () => {
  const A = laplacian(10, 10), b = ones(100), allowances = [];
  const products = (p, out, allowed) => {
    A.add(SparseMatrix.identity(100), allowed).multiply(p, out);
    allowances.push(allowed);
    return allowed;
  };
  const operator = new LinearOperator(100, 100, (x, out) => A.multiply(x, out));
  for (const guesses of [{}, { eigenvalues: [50, 60], trace: 1e6 }]) {
    const { status, residual } = solve(operator, b, {
      method: variableCg({ products, ...guesses }),
      tolerance: 1e-8,
    });
    assert(status === "converged" && residual <= 1e-8);
  }
  assert(Math.max(...allowances) > 1e3 * allowances[0]);
});
