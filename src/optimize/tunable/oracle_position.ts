import type { Box } from "../box.ts";
import type { Iterate } from "../method.ts";
import { Position } from "../steps/position.ts";
import type { Oracle } from "./tunable.ts";

function unavailable(): never {
  throw new Error("An oracle has no second derivatives");
}

/** A position on a function that has only first derivatives. */
export function positionOn(oracle: Oracle, start: Iterate, box?: Box): Position {
  const objective = {
    n: oracle.n,
    value: oracle.value.bind(oracle),
    gradient: oracle.gradient.bind(oracle),
    hessianAt: unavailable,
    hessian: unavailable,
  };
  return new Position({ objective, start, box });
}
