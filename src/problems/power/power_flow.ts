import { checkChoice, checkOptions } from "../../core/checks.ts";
import { displayable } from "../../core/display.ts";
import { InputError } from "../../core/errors.ts";
import type { SparseMatrix } from "../../linalg/sparse_matrix.ts";
import { Triplets } from "../../linalg/triplets.ts";
import { bareTask, type OwnEquations, ownFunctions } from "../../optimize/composite/entry.ts";
import {
  type EquationsResult,
  findRoot,
  ROOT_OPTIONS,
  type RootOptions,
} from "../../optimize/composite/equations.ts";

import { GENERATOR, LOAD, Network, type PowerTables, REFERENCE } from "./network.ts";

/** Options for {@linkcode powerFlow}. Its `tolerance` is in per-unit power. */
export interface PowerFlowOptions extends RootOptions {
  /** The case's own voltages, or magnitudes of 1 at the reference's angle. @default {"case"} */
  start?: "case" | "flat";
}

/** What {@linkcode powerFlow} returns. Its lists follow the rows of the case's `bus`. */
export interface PowerFlowResult extends EquationsResult {
  /** Each bus's voltage, per unit. */
  magnitudes: Float64Array;
  /** Its angle, in degrees. */
  angles: Float64Array;
  /** Generation less demand at each bus, in MW. */
  activePower: Float64Array;
  /** The same in MVAr. */
  reactivePower: Float64Array;
}

/**
 * Finds the voltages at which an AC network carries its loads. Generators hold their voltages
 * whatever reactive power that takes, and the reference bus makes up the losses.
 *
 * @example Usage
 * ```ts
 * import { Matrix, powerFlow } from "@mantissa/mantissa";
 *
 * const { magnitudes } = powerFlow({
 *   baseMVA: 100,
 *   bus: Matrix.from([[1, 3, 0, 0, 0, 0, 1, 1, 0], [2, 1, 50, 20, 0, 0, 1, 1, 0]]),
 *   gen: Matrix.from([[1, 0, 0, 99, -99, 1, 100, 1]]),
 *   branch: Matrix.from([[1, 2, 0.01, 0.1, 0, 0, 0, 0, 0, 0, 1]]),
 * });
 * ```
 *
 * @throws {InputError} If the case is inconsistent. A load that cannot be carried is `"stalled"`.
 */
export function powerFlow(tables: PowerTables, options: PowerFlowOptions = {}): PowerFlowResult {
  checkOptions("powerFlow", options, [...ROOT_OPTIONS, "start"]);
  const { start = "case" } = options, network = new Network(tables), { size: N, types } = network;
  checkChoice("start", start, ["case", "flat"]);
  const reference = types.indexOf(REFERENCE);
  if (reference < 0) {
    throw new InputError("The case needs a bus of type 3 with a generator in service");
  }

  const loads = [...types.keys()].filter((i) => types[i] === LOAD);
  const free = [...types.keys()].filter((i) => types[i] === LOAD || types[i] === GENERATOR);
  const unknowns = [...loads, ...free.map((i) => N + i)],
    given = [...free, ...loads.map((i) => N + i)];
  const equations = mismatches(network, network.scheduled, unknowns, given);
  const flat = (j: number): number => j < N ? 1 : network.state[N + reference];
  const x0 = unknowns.map((j) => start === "flat" ? flat(j) : network.state[j]);
  const task = bareTask(x0, options),
    result = findRoot(task, ownFunctions(equations, task), options);

  const state = equations.stateOf(result.x),
    power = network.power(state).map((S) => S * tables.baseMVA);
  return displayable({
    ...result,
    magnitudes: state.slice(0, N),
    angles: state.slice(N).map((angle) => angle * 180 / Math.PI),
    activePower: power.slice(0, N),
    reactivePower: power.slice(N),
  });
}

/** The entries `given` of the power less a target, as functions of the state's `unknowns`. */
export function mismatches(
  network: Network,
  target: Float64Array,
  unknowns: readonly number[],
  given: readonly number[],
): OwnEquations & { stateOf(x: Float64Array): Float64Array } {
  const [columns, rows] = [unknowns, given].map((list) => new Map(list.map((j, k) => [j, k])));
  function stateOf(x: Float64Array): Float64Array {
    const state = network.state.slice();
    unknowns.forEach((j, k) => state[j] = x[k]);
    return state;
  }
  return {
    m: given.length,
    stateOf,
    values(x, out): void {
      const power = network.power(stateOf(x));
      given.forEach((i, k) => out[k] = power[i] - target[i]);
    },
    jacobian(x): SparseMatrix {
      const entries = new Triplets();
      network.eachSlope(stateOf(x), (row, column, slope) => {
        if (rows.has(row) && columns.has(column)) {
          entries.add(rows.get(row)!, columns.get(column)!, slope);
        }
      });
      return entries.build(given.length, unknowns.length);
    },
  };
}
