/** The rounding analysis of Monnet and Orban: how far a computed step may be from −∇f/σ. */

/** The bounds γₙ on the relative error of a sum of n products. */
export const SUM_BOUNDS = {
  "linear": (n: number, u: number): number => n * u,
  "halved": (n: number, u: number): number => n * u / (1 - n * u / 2),
  "classical": (n: number, u: number): number => n * u / (1 - n * u),
};

export interface StepRounding {
  n: number;
  /** The unit roundoffs of x, of the gradient, and of a cast of the candidate, or else 0. */
  ux: number;
  ug: number;
  uc: number;
  /** ‖x‖/‖s‖. */
  lengths: number;
  /** The gradient's relative error. */
  omega: number;
}

/** μ, of equation 18. It is Infinity where the analysis does not hold. */
export function stepError(
  { n, ux, ug, uc, lengths, omega }: StepRounding,
  gamma: (n: number, u: number) => number,
): number {
  if ((n + 2) * ug >= 1 || gamma(n + 2, ug) >= 1) return Infinity;
  const beta = (u: number): number => 1 - Math.sqrt(1 - Math.min(1, Math.abs(gamma(n + 2, u))));
  const phi = lengths * (1 + beta(ux)) / (1 - beta(ug)) * (1 + ug);
  const lambda = (ug + uc + ug * uc) * (phi + 1), alpha = 1 / (1 - gamma(n + 1, ug));
  return (alpha * (omega * (1 + lambda) + lambda + gamma(n + 1, ug)) + ug) / (1 - ug);
}
