/** The twin of scatter.c. */

/** Subtracts the lower triangle of `update` from the rows and columns `places` of `target`. */
export function subtractScattered(
  rows: number,
  cols: number,
  update: Float32Array,
  places: Int32Array,
  target: Float32Array,
  height: number,
): void {
  for (let j = 0; j < cols; j++) {
    for (let i = j; i < rows; i++) target[places[i] + places[j] * height] -= update[i + j * rows];
  }
}
