/** What the commands that optimize share. */

import { InputError, type MinimizeResult, type RunOptions } from "../../mod.ts";
import { formatEstimate } from "../../src/core/numbers.ts";
import { EXIT, numberFlag, showProgress } from "./command.ts";

export const LIMIT_FLAGS = ["tolerance", "max-iterations", "time-limit", "seed"] as const;

export const LIMIT_HELP = `  --max-iterations N   the most iterations
  --time-limit S       the most seconds
  --seed N             the seed of random choices (default: 0)`;

export function limitsOf(flags: Partial<Record<typeof LIMIT_FLAGS[number], string>>): RunOptions {
  return {
    tolerance: numberFlag("tolerance", flags.tolerance),
    maxIterations: numberFlag("max-iterations", flags["max-iterations"]),
    timeLimit: numberFlag("time-limit", flags["time-limit"]),
    seed: numberFlag("seed", flags.seed),
  };
}

/** A callback that keeps the progress line up to date. */
export function progressLine(): RunOptions["callback"] {
  let shownAt = 0;
  return ({ iteration, f, optimality }) => {
    if (performance.now() - shownAt < 100) return;
    shownAt = performance.now();
    showProgress(`iteration ${iteration}: f ${f}, optimality ${formatEstimate(optimality)}`);
  };
}

/** Reads "a=1,b=2e-3". */
export function namedNumbers(flag: string, text: string | undefined): Record<string, number> {
  const pairs = (text?.split(",") ?? []).map((pair): [string, number] => {
    const [name, value, ...rest] = pair.split("=").map((part) => part.trim());
    if (name && value !== undefined && rest.length === 0) {
      return [name, numberFlag(`${flag} ${name}`, value)!];
    }
    throw new InputError(`--${flag} must look like a=1,b=2e-3, but has "${pair}"`);
  });
  const twice = pairs.find(([name], k) => pairs.findIndex(([other]) => other === name) < k);
  if (twice) throw new InputError(`--${flag} names ${twice[0]} twice`);
  return Object.fromEntries(pairs);
}

export function exitCodeOf({ status }: Pick<MinimizeResult, "status">): number {
  return status === "converged" ? EXIT.success : EXIT.failure;
}
