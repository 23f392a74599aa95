// Rounding and emulated arithmetic against plain JavaScript. docs/benchmarks.md has the targets.

import { Arithmetic, Matrix, roundArray } from "../mod.ts";
import { ROUNDING_MODES } from "../src/precision/rounder.ts";
import { sideBySide } from "./side_by_side.ts";

function arrays(): { values: Float64Array; out: Float64Array } {
  return {
    values: Matrix.random(1e7, 1, { distribution: "normal" }).data,
    out: new Float64Array(1e7).fill(1),
  };
}

function roundByEngine(values: Float64Array, out: Float64Array): void {
  for (let i = 0; i < values.length; i++) out[i] = Math.f16round(values[i]);
}

/** The loop that anyone would write, by columns and with partial pivoting. */
function plainLu({ rows: n, data }: Matrix): Float64Array {
  const a = data.slice();
  for (let k = 0; k < n; k++) {
    let pivot = k;
    for (let i = k + 1; i < n; i++) {
      if (Math.abs(a[i + k * n]) > Math.abs(a[pivot + k * n])) pivot = i;
    }
    for (let j = 0; j < n * n; j += n) {
      const kept = a[k + j];
      a[k + j] = a[pivot + j];
      a[pivot + j] = kept;
    }
    for (let i = k + 1; i < n; i++) a[i + k * n] /= a[k + k * n];
    for (let j = k + 1; j < n; j++) {
      const u = a[k + j * n], from = k * n, to = j * n;
      for (let i = k + 1; i < n; i++) a[to + i] -= a[from + i] * u;
    }
  }
  return a;
}

sideBySide("1e7 values to fp16", 10, () => {
  const { values, out } = arrays();
  return {
    "roundArray": () => roundArray(values, "fp16", { out }),
    "Math.f16round": () => roundByEngine(values, out),
  };
});

sideBySide("1e7 values to fp16, by mode", 5, () => {
  const { values, out } = arrays();
  const modes = ROUNDING_MODES.map((
    mode,
  ) => [mode, () => roundArray(values, "fp16", { mode, out })]);
  return { copy: () => out.set(values), ...Object.fromEntries(modes) };
});

sideBySide("LU in TypeScript, n = 500", 10, () => {
  const A = Matrix.random(500, 500), fp16 = new Arithmetic("fp16");
  return { "plain fp64": () => plainLu(A), "emulated fp16": () => fp16.lu(A) };
});
