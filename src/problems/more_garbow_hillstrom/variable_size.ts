/** Problems 20 to 35, for any number of variables. The three linear ones have 2n residuals. */

import { check, checkInteger } from "../../core/checks.ts";
import { type Definition, sequence } from "./definition.ts";

function repeated(n: number, pattern: readonly number[]): number[] {
  check(n % pattern.length === 0, "n", `be a multiple of ${pattern.length}`, n);
  return sequence(n, (i) => pattern[(i - 1) % pattern.length]);
}

function published(n: number, minima: Record<number, number>): number[] {
  return n in minima ? [minima[n]] : [];
}

const parabola = (n: number): number[] => sequence(n, (i) => i / (n + 1) * (i / (n + 1) - 1));

export const VARIABLE_SIZE = {
  "watson": (n) => (checkInteger("n", n, 2, 31), {
    residuals(x) {
      const r = [];
      for (let i = 1; i <= 29; i++) {
        let value = 0, slope = 0;
        for (let j = x.length - 1; j >= 0; j--) {
          slope = slope * i / 29 + value;
          value = value * i / 29 + x[j];
        }
        r.push(slope - value * value - 1);
      }
      return [...r, x[0], x[1] - x[0] * x[0] - 1];
    },
    x0: repeated(n, [0]),
    minima: published(n, { 6: 2.28767e-3, 9: 1.39976e-6, 12: 4.72238e-10 }),
  }),
  "extended-rosenbrock": (n) => ({
    residuals(x) {
      const r = [];
      for (let i = 0; i < x.length; i += 2) r.push(10 * (x[i + 1] - x[i] * x[i]), 1 - x[i]);
      return r;
    },
    x0: repeated(n, [-1.2, 1]),
    minima: [0],
  }),
  "extended-powell": (n) => ({
    residuals(x) {
      const r = [];
      for (let i = 0; i < x.length; i += 4) {
        r.push(x[i] + 10 * x[i + 1], Math.sqrt(5) * (x[i + 2] - x[i + 3]));
        r.push((x[i + 1] - 2 * x[i + 2]) ** 2, Math.sqrt(10) * (x[i] - x[i + 3]) ** 2);
      }
      return r;
    },
    x0: repeated(n, [3, -1, 0, 1]),
    minima: [0],
  }),
  "penalty-1": (n) => ({
    residuals: (x) => [
      ...x.map((value) => Math.sqrt(1e-5) * (value - 1)),
      x.reduce((sum, value) => sum + value * value, -0.25),
    ],
    x0: sequence(n, (i) => i),
    minima: published(n, { 4: 2.24997e-5, 10: 7.08765e-5 }),
  }),
  "penalty-2": (n) => ({
    residuals(x) {
      const r = [x[0] - 0.2], a = Math.sqrt(1e-5), grown = x.map((value) => Math.exp(value / 10));
      for (let i = 1; i < x.length; i++) {
        r.push(a * (grown[i] + grown[i - 1] - Math.exp((i + 1) / 10) - Math.exp(i / 10)));
      }
      for (let i = 1; i < x.length; i++) r.push(a * (grown[i] - Math.exp(-0.1)));
      return [...r, x.reduce((sum, value, j) => sum + (x.length - j) * value * value, -1)];
    },
    x0: repeated(n, [0.5]),
    minima: published(n, { 4: 9.37629e-6, 10: 2.93660e-4 }),
  }),
  "variably-dimensioned": (n) => ({
    residuals(x) {
      const sum = x.reduce((total, value, j) => total + (j + 1) * (value - 1), 0);
      return [...x.map((value) => value - 1), sum, sum * sum];
    },
    x0: sequence(n, (i) => 1 - i / n),
    minima: [0],
  }),
  "trigonometric": (n) => ({
    residuals(x) {
      const rest = x.reduce((total, value) => total - Math.cos(value), x.length);
      return x.map((value, i) => rest + (i + 1) * (1 - Math.cos(value)) - Math.sin(value));
    },
    x0: repeated(n, [1 / n]),
    minima: [0, ...published(n, { 10: 2.79506e-5 })],
  }),
  "brown-almost-linear": (n) => ({
    residuals(x) {
      const sum = x.reduce((total, value) => total + value, -x.length - 1);
      const product = x.reduce((total, value) => total * value, 1);
      return x.map((value, i) => i < x.length - 1 ? value + sum : product - 1);
    },
    x0: repeated(n, [0.5]),
    minima: [0, 1],
  }),
  "discrete-boundary-value": (n) => ({
    residuals(x) {
      const n = x.length, h = 1 / (n + 1);
      return x.map((value, i) =>
        2 * value - (i > 0 ? x[i - 1] : 0) - (i < n - 1 ? x[i + 1] : 0) +
        h * h * (value + (i + 1) * h + 1) ** 3 / 2
      );
    },
    x0: parabola(n),
    minima: [0],
  }),
  "discrete-integral-equation": (n) => ({
    residuals(x) {
      const h = 1 / (x.length + 1), cubes = x.map((value, j) => (value + (j + 1) * h + 1) ** 3);
      let below = 0, above = cubes.reduce((sum, cube, j) => sum + (1 - (j + 1) * h) * cube, 0);
      const r = [];
      for (let i = 0; i < x.length; i++) {
        const t = (i + 1) * h;
        below += t * cubes[i];
        above -= (1 - t) * cubes[i];
        r.push(x[i] + h * ((1 - t) * below + t * above) / 2);
      }
      return r;
    },
    x0: parabola(n),
    minima: [0],
  }),
  "broyden-tridiagonal": (n) => ({
    residuals: (x) =>
      x.map((value, i) =>
        (3 - 2 * value) * value - (i > 0 ? x[i - 1] : 0) - (i < x.length - 1 ? 2 * x[i + 1] : 0) + 1
      ),
    x0: repeated(n, [-1]),
    minima: [0],
  }),
  "broyden-banded": (n) => ({
    residuals: (x) =>
      x.map((value, i) => {
        let r = value * (2 + 5 * value * value) + 1;
        for (let j = Math.max(0, i - 5); j <= Math.min(x.length - 1, i + 1); j++) {
          if (j !== i) r -= x[j] * (1 + x[j]);
        }
        return r;
      }),
    x0: repeated(n, [-1]),
    minima: [0],
  }),
  "linear-full-rank": (n) => ({
    residuals(x) {
      const common = x.reduce((sum, value) => sum - value / x.length, -1);
      return [...x.map((value) => value + common), ...x.map(() => common)];
    },
    x0: repeated(n, [1]),
    minima: [n],
  }),
  "linear-rank-1": (n) => ({
    residuals(x, [rows]) {
      const sum = x.reduce((total, value, j) => total + (j + 1) * value, 0);
      return rows.map((i) => i * sum - 1);
    },
    x0: repeated(n, [1]),
    data: [sequence(2 * n, (i) => i)],
    minima: [n * (2 * n - 1) / (4 * n + 1)],
  }),
  "linear-rank-1-with-zeros": (n) => (checkInteger("n", n, 3), {
    residuals(x, [rows]) {
      let sum = 0;
      for (let j = 1; j < x.length - 1; j++) sum += (j + 1) * x[j];
      return rows.map((i) => i * sum - 1);
    },
    x0: repeated(n, [1]),
    data: [sequence(2 * n, (i) => i < 2 * n ? i - 1 : 0)],
    minima: [(2 * n * n + 3 * n - 3) / (4 * n - 3)],
  }),
  "chebyquad": (n) => ({
    residuals(x) {
      const r = [], n = x.length;
      let before = x.map(() => 1), values = x.map((value) => 2 * value - 1);
      for (let i = 1; i <= n; i++) {
        r.push(values.reduce((sum, value) => sum + value, 0) / n + (i % 2 ? 0 : 1 / (i * i - 1)));
        const next = values.map((value, j) => 2 * (2 * x[j] - 1) * value - before[j]);
        before = values;
        values = next;
      }
      return r;
    },
    x0: sequence(n, (i) => i / (n + 1)),
    minima: n <= 7 ? [0] : published(n, { 8: 3.51687e-3, 9: 0, 10: 6.50395e-3 }),
  }),
} satisfies Record<string, (n: number) => Definition>;
