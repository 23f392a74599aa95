/** Exact arithmetic on fp64 numbers with BigInt: the independent reference of the tests. */

const view = new DataView(new ArrayBuffer(8));

/** Splits a finite number into an integer and an exponent, with x = integer·2^exponent. */
export function split(x) {
  view.setFloat64(0, x);
  const bits = view.getBigUint64(0), biased = Number((bits >> 52n) & 0x7ffn);
  const significand = (bits & (2n ** 52n - 1n)) | (biased > 0 ? 2n ** 52n : 0n);
  return [x < 0 ? -significand : significand, Math.max(biased, 1) - 1075];
}

/** The numbers as integers, all times the same power of two, whose exponent is returned too. */
export function toIntegers(values) {
  const parts = Array.from(values, split);
  const exponent = parts.reduce((least, [m, e]) => m === 0n ? least : Math.min(least, e), 0);
  return { integers: parts.map(([m, e]) => m << BigInt(e - exponent)), exponent };
}

export const abs = (n) => n < 0n ? -n : n;
const largest = (list) => list.reduce((most, n) => abs(n) > most ? abs(n) : most, 0n);

/** The quotient of two integers, to fp64's precision. */
export function quotient(p, q) {
  if (p === 0n) return 0;
  const shift = 4 * (abs(q).toString(16).length - abs(p).toString(16).length) + 80;
  const half = Math.trunc(shift / 2);
  return Number(shift > 0 ? (p << BigInt(shift)) / q : p / (q << BigInt(-shift))) * 2 ** -half *
    2 ** (half - shift);
}

/** Solves integer rows [A | b] by Bareiss's elimination. Returns nothing if A is singular. */
function eliminate(rows) {
  const n = rows.length;
  let divisor = 1n;
  for (let k = 0; k < n; k++) {
    const pivot = rows.findIndex((row, i) => i >= k && row[k] !== 0n);
    if (pivot < 0) return undefined;
    [rows[k], rows[pivot]] = [rows[pivot], rows[k]];
    for (const row of rows.slice(k + 1)) {
      for (let j = k + 1; j <= n; j++) {
        row[j] = (row[j] * rows[k][k] - row[k] * rows[k][j]) / divisor;
      }
    }
    divisor = rows[k][k];
  }
  const numerators = new Array(n);
  for (let i = n - 1; i >= 0; i--) {
    let sum = rows[i][n] * divisor;
    for (let j = i + 1; j < n; j++) sum -= rows[i][j] * numerators[j];
    numerators[i] = sum / rows[i][i];
  }
  return { numerators, denominator: divisor };
}

/**
 * The exact solution for a `Matrix`, as integers over one denominator: of least residual if A is
 * tall, and of least norm if it is wide. Returns nothing if A's rank is short.
 */
export function exactSolution(A, b) {
  const { rows: m, cols: n } = A;
  if (m === n) return eliminate(A.toArray().map((row, i) => toIntegers([...row, b[i]]).integers));

  const { integers } = toIntegers([...A.data, ...b]), rhs = integers.slice(m * n);
  const columns = Array.from({ length: n }, (_, j) => integers.slice(j * m, (j + 1) * m));
  const dot = (u, v) => u.reduce((sum, value, k) => sum + value * v[k], 0n);
  if (m > n) return eliminate(columns.map((u) => [...columns.map((v) => dot(u, v)), dot(u, rhs)]));
  const rows = rhs.map((_, i) => columns.map((column) => column[i]));
  const y = eliminate(rows.map((u, i) => [...rows.map((v) => dot(u, v)), rhs[i]]));
  return y && { ...y, numerators: columns.map((column) => dot(column, y.numerators)) };
}

/** ‖x − x*‖∞/‖x*‖∞ against an exact solution. */
export function exactError(x, { numerators, denominator }) {
  if (!x.every(Number.isFinite)) return Infinity;
  const { integers, exponent } = toIntegers(x);
  const truth = numerators.map((p) => p << BigInt(-exponent));
  const distance = largest(truth.map((p, i) => integers[i] * denominator - p));
  return distance > 0n && largest(truth) === 0n ? Infinity : quotient(distance, largest(truth));
}

/** ‖b − Ax‖∞/(‖A‖∞‖x‖∞ + ‖b‖∞), from exact sums. */
export function exactBackwardError(A, x, b) {
  const { rows: m, cols: n } = A, { integers: data } = toIntegers([...A.data, ...b]);
  const { integers: xs, exponent } = toIntegers(x);
  const rhs = data.slice(m * n).map((value) => value << BigInt(-exponent));
  const r = rhs.map((bi, i) => xs.reduce((sum, xj, j) => sum - data[i + j * m] * xj, bi));
  const sums = rhs.map((_, i) => xs.reduce((sum, _, j) => sum + abs(data[i + j * m]), 0n));
  return quotient(largest(r), largest(sums) * largest(xs) + largest(rhs));
}
