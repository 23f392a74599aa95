import { type Formula, OPERATORS } from "../../autodiff/rules.ts";
import { check, checkOptions, isList, toFiniteVector, type VectorLike } from "../../core/checks.ts";
import { displayable } from "../../core/display.ts";
import { describe, InputError } from "../../core/errors.ts";
import { lazy } from "../../core/lazy.ts";
import { Box } from "../box.ts";
import { parseEquation } from "./formula_parser.ts";
import { FormulaResiduals } from "./formula_residuals.ts";
import {
  LEAST_SQUARES_OPTIONS,
  type LeastSquaresOptions,
  type LeastSquaresResult,
  solveLeastSquares,
} from "./least_squares.ts";

/** Options for {@linkcode fit}. */
export interface FitOptions<Name extends string = string>
  extends Omit<LeastSquaresOptions, "lower" | "upper" | "data" | "weights"> {
  /** Lower bounds, by name. */
  lower?: Partial<Record<Name, number>>;
  /** Upper bounds, by name. */
  upper?: Partial<Record<Name, number>>;
  /** What each squared residual is multiplied by: numbers, or a formula of columns like "1/s^2". */
  weights?: VectorLike | string;
}

/** What {@linkcode fit} returns. Its residuals are the response less the model. */
export interface FitResult<Name extends string = string>
  extends Omit<LeastSquaresResult, "standardErrors"> {
  /** The entries of `x`, by name. */
  parameters: Record<Name, number>;
  /**
   * Infinity for a parameter that the data do not determine, 0 for one that equal bounds fix, and
   * NaN for one that ends on a bound.
   */
  standardErrors: Record<Name, number>;
}

/**
 * Fits a formula to the column `y`, or to the left side of its `=`. A formula has numbers, the
 * names of columns and parameters, `+ - * / ** ^`, `pi`, and the functions of `Math` by their bare
 * names. Other names go between backticks.
 *
 * @example Usage
 * ```ts
 * import { fit } from "@mantissa/mantissa";
 *
 * const columns = { t: [0, 1, 2, 3], y: [2.0, 1.2, 0.7, 0.45] };
 * const { parameters, standardErrors } = fit("a * exp(-k * t)", columns, { a: 1, k: 1 });
 * ```
 *
 * @throws {InputError} If the formula or a column is wrong. A numerical outcome is a status
 * instead.
 */
export function fit<Name extends string>(
  formula: string,
  columns: Readonly<Record<string, VectorLike | readonly string[]>>,
  start: Readonly<Record<Name, number>>,
  options: FitOptions<NoInfer<Name>> = {},
): FitResult<Name> {
  check(typeof formula === "string", "formula", "be a string", formula);
  checkOptions("fit", options, LEAST_SQUARES_OPTIONS);
  const names = keysOf("start", start) as Name[], table = new Columns(columns);
  check(names.length > 0, "The number of parameters", "be at least 1", 0);
  for (const name of names) {
    check(Number.isFinite(start[name]), `The start of ${name}`, "be a finite number", start[name]);
    if (table.names.includes(name)) {
      throw new InputError(`${name} is both a parameter and a column`);
    }
  }

  const { model, response = defaultResponse(names, table) } = parseEquation(formula, [
    ...names,
    ...table.names,
  ]);
  const residuals = table.compile(
    { rule: OPERATORS.get("-")!, operands: [response, model] },
    names.length,
  );
  const weights = typeof options.weights === "string"
    ? table.compile(parseEquation(options.weights, table.names).model, 0).values(
      new Float64Array(0),
    )
    : options.weights;

  const result = solveLeastSquares(
    Float64Array.from(names, (name) => start[name]),
    boxOf(names, options),
    { ...options, weights },
    (j) => names[j],
    () => residuals,
  );
  const byName = (values: Float64Array): Record<Name, number> =>
    Object.fromEntries(names.map((name, j) => [name, values[j]])) as Record<Name, number>;
  const row = result.residuals.findIndex((residual) => !Number.isFinite(residual));
  return displayable({
    ...result,
    message: result.message + (row < 0 ? "" : ` The formula first fails on data row ${row + 1}.`),
    parameters: byName(result.x),
    standardErrors: byName(result.standardErrors),
  });
}

/** A user's columns. Only those that a formula uses need to hold finite numbers. */
class Columns {
  readonly names: string[];
  readonly #checked: (() => Float64Array)[];
  #rows: number | undefined;

  constructor(columns: Readonly<Record<string, VectorLike | readonly string[]>>) {
    this.names = keysOf("columns", columns);
    this.#checked = this.names.map((name) =>
      lazy(() => toFiniteVector(name, columns[name] as VectorLike, this.#rows))
    );
  }

  compile(formula: Formula, parameters: number): FormulaResiduals {
    for (const input of inputsOf(formula)) {
      if (input >= parameters) this.#rows = this.#checked[input - parameters]().length;
    }
    const rows = this.#rows ?? 0;
    check(rows > 0, "The number of rows that the formula uses", "be at least 1", rows);
    return new FormulaResiduals(formula, parameters, (index) => this.#checked[index](), rows);
  }
}

function inputsOf(formula: Formula): number[] {
  return "rule" in formula
    ? formula.operands.flatMap(inputsOf)
    : "input" in formula
    ? [formula.input]
    : [];
}

function defaultResponse(parameters: readonly string[], { names }: Columns): Formula {
  if (names.includes("y")) return { input: parameters.length + names.indexOf("y") };
  throw new InputError(
    `There is no column y to fit. Begin the formula with "NAME =", where NAME is one of ${
      names.join(", ")
    }`,
  );
}

function boxOf(names: readonly string[], { lower = {}, upper = {} }: FitOptions): Box | undefined {
  for (const [side, bounds] of Object.entries({ lower, upper })) {
    const stray = keysOf(side, bounds).find((name) => !names.includes(name));
    if (stray === undefined) continue;
    throw new InputError(
      `${side} names ${describe(stray)}. The parameters are ${names.join(", ")}`,
    );
  }
  const own = (bounds: FitOptions["lower"] & object, name: string): number | undefined =>
    Object.hasOwn(bounds, name) ? bounds[name] : undefined;
  const lows = names.map((name) => own(lower, name) ?? -Infinity);
  const highs = names.map((name) => own(upper, name) ?? Infinity);
  names.forEach((name, j) =>
    check(
      lows[j] <= highs[j],
      `lower.${name}`,
      `be at most upper.${name}, which is ${highs[j]}`,
      lows[j],
    )
  );
  return Box.from(names.length, lows, highs);
}

function keysOf(name: string, record: object): string[] {
  const isRecord = typeof record === "object" && record !== null && !isList(record);
  check(isRecord, name, "be an object with a value for each name", record);
  return Object.keys(record);
}
