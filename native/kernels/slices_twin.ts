/** The twin of slices.c. */

import type { Real } from "../buffers.ts";

/** What a pass does with each row's product. The last two keep to the order of the rows. */
export const PASS = {
  multiply: 0,
  add: 1,
  subtract: 2,
  restrict: 3,
  relax: 4,
  forward: 5,
  backward: 6,
} as const;

const ROW_PARTS = 8;
const parts = new Float64Array(ROW_PARTS);

export function slices(
  pass: number,
  height: number,
  count: number,
  start: Int32Array,
  rows: Int32Array,
  columns: Int32Array,
  values: Real,
  x: Real,
  b: Real,
  weights: Real,
  y: Real,
): void {
  for (let done = 0, slots = count * height; done < slots; done++) {
    const slot = pass === PASS.backward ? slots - 1 - done : done, i = rows[slot];
    if (i < 0) continue;
    const slice = Math.floor(slot / height), end = start[slice + 1];
    let k = start[slice] + slot % height, sum = 0;
    if (height === 1 && end - k >= ROW_PARTS) {
      parts.fill(0);
      for (; k + ROW_PARTS <= end; k += ROW_PARTS) {
        for (let p = 0; p < ROW_PARTS; p++) parts[p] += values[k + p] * x[columns[k + p]];
      }
      for (let half = ROW_PARTS / 2; half >= 1; half /= 2) {
        for (let p = 0; p < half; p++) parts[p] += parts[p + half];
      }
      sum = parts[0];
    }
    for (; k < end; k += height) sum += values[k] * x[columns[k]];

    if (pass === PASS.multiply) y[i] = sum;
    else if (pass === PASS.add) y[i] += sum;
    else if (pass === PASS.subtract) y[i] -= sum;
    else if (pass === PASS.restrict) y[slot] = b[i] - sum;
    else y[i] += (b[i] - sum) * weights[i];
  }
}
