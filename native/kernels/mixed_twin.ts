/** The twins of mixed.c. */

type Arguments = [n: number, a: Float32Array, isUpper: number, isUnit: number, x: Float64Array];

const PARTIAL_SUMS = 16;

export function mixedSubstitute(...[n, a, isUpper, isUnit, x]: Arguments): void {
  for (let done = 0; done < n; done++) {
    const j = isUpper ? n - 1 - done : done;
    if (!isUnit) x[j] /= a[j + j * n];
    for (let i = isUpper ? 0 : j + 1, end = isUpper ? j : n; i < end; i++) {
      x[i] -= a[i + j * n] * x[j];
    }
  }
}

export function mixedSubstituteTransposed(...[n, a, isUpper, isUnit, x]: Arguments): void {
  const sums = new Float64Array(PARTIAL_SUMS);
  for (let done = 0; done < n; done++) {
    const j = isUpper ? done : n - 1 - done, first = isUpper ? 0 : j + 1;
    sums.fill(0);
    for (let k = 0; k < done; k++) sums[k % PARTIAL_SUMS] += a[first + k + j * n] * x[first + k];
    for (const sum of sums) x[j] -= sum;
    if (!isUnit) x[j] /= a[j + j * n];
  }
}
