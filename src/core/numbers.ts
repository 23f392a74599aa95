/** Numbers in messages. */

/** Two significant digits, such as "2.5e+7". */
export function formatEstimate(value: number): string {
  return value === 0 ? "0" : value.toExponential(1);
}

/** Two significant digits, rounded up, so that a bound is still one when it is printed. */
export function formatBound(value: number): string {
  const nearest = formatEstimate(value);
  if (!(Number(nearest) < value)) return nearest;
  const [digits, exponent] = nearest.split("e");
  return formatEstimate(Number(`${Number(digits) + 0.1}e${exponent}`));
}
