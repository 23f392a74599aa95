/** CUTEst's Standard Input Format. Conn, Gould and Toint, "The SIF reference document". */

import { check } from "../../core/checks.ts";
import { addSparseProduct, type SparseMatrix } from "../../linalg/sparse_matrix.ts";
import { Triplets } from "../../linalg/triplets.ts";
import { dot, filled } from "../../linalg/vector.ts";
import type { Constraints, Problem } from "../../optimize/problem.ts";
import { emulator } from "../../optimize/tunable/emulator.ts";
import { GroupFunctions, IDENTITY, type Term } from "../../problems/partially_separable.ts";
import { separableProgram } from "../../problems/separable_program.ts";
import { toPath } from "../files.ts";
import { readLines } from "../text.ts";
import { splitParts } from "./card.ts";
import { readDeclarations } from "./declarations.ts";
import { type CompiledType, compileFunctions } from "./functions.ts";
import type { Element, FunctionType, Group, Instance, Model } from "./model.ts";

/** A {@linkcode Problem} from a SIF file, which always has a name, a start and bounds. */
export interface SifProblem extends Problem {
  /** The name that the file gives. */
  readonly name: string;
  /** The file's starting point. */
  readonly x0: Float64Array;
  /** Each variable's lower bound, or −Infinity. */
  readonly lower: Float64Array;
  /** Each variable's upper bound, or Infinity. */
  readonly upper: Float64Array;
  /**
   * The variables that the file marks as integers. The problem is the relaxation that ignores this.
   */
  readonly integerVariables: readonly number[];
}

type Functions = ReadonlyMap<FunctionType, CompiledType>;

/**
 * Reads an optimization problem from a SIF file, gzipped or not, with the derivatives that the file
 * states. `parameters` set the values on lines marked `$-PARAMETER`, which mostly choose the size.
 *
 * @example Usage
 * ```ts ignore
 * import { readSif } from "@mantissa/mantissa";
 *
 * const problem = await readSif("ARWHEAD.SIF", { N: 1000 });
 * problem.value(problem.x0); // 2997
 * ```
 *
 * @throws {InputError} If the file is malformed or needs Fortran. The message names the line.
 */
export async function readSif(
  path: string | URL,
  parameters: Readonly<Record<string, number>> = {},
): Promise<SifProblem> {
  check(
    typeof parameters === "object" && parameters !== null,
    "parameters",
    "be an object",
    parameters,
  );
  const settings = new Map(Object.entries(parameters)), file = toPath(path);
  for (const [name, value] of settings) check(Number.isFinite(value), name, "be a number", value);

  const [data, ...definitions] = splitParts(
    file,
    (await Array.fromAsync(readLines(file))).join("").split("\n"),
  );
  const model = readDeclarations(data, settings), { defaults } = model;
  if (model.variables.size === 0) data[0].fail("the problem has no variables");
  const functions = new Map(definitions.flatMap((part) => [
    ...compileFunctions(
      part,
      part[0].section === "ELEMENTS" ? model.elementTypes : model.groupTypes,
    ),
  ]));

  const groups = [...model.groups.values()], limits = groups.filter(({ kind }) => kind !== "N");
  const perVariable = (key: "start" | "lower" | "upper"): Float64Array =>
    Float64Array.from(model.variables.values(), (variable) => variable[key] ?? defaults[key]);
  return {
    name: data[0].field(3),
    x0: perVariable("start"),
    lower: perVariable("lower"),
    upper: perVariable("upper"),
    integerVariables: [...model.variables.values()].filter(({ isInteger }) => isInteger).map((
      { index },
    ) => index),
    ...objectiveOf(groups.filter(({ kind }) => kind === "N"), model, functions),
    ...(limits.length > 0 ? { constraints: constraintsOf(limits, model, functions) } : {}),
  };
}

function objectiveOf(groups: Group[], model: Model, functions: Functions): Problem {
  const { c, order } = assemble(groups, model, functions), Q = quadraticOf(model);
  const ones = filled(c.m, 1), values = new Float64Array(c.m), Qx = new Float64Array(c.n);
  const first: Partial<Problem> = {
    gradient(x, out): void {
      c.gradient(x, ones, out);
      addSparseProduct(1, Q, x, out);
    },
  };
  const second: Partial<Problem> = {
    hessianProduct(x, v, out): void {
      c.hessianProduct(x, ones, v, out);
      addSparseProduct(1, Q, v, out);
    },
    hessian: (x) => c.hessian(x, ones).add(Q),
  };
  return {
    n: c.n,
    value(x): number {
      c.values(x, values);
      return dot(ones, values) + (Q.values.length > 0 ? dot(x, Q.multiply(x, Qx)) / 2 : 0);
    },
    evaluate: emulator(separableProgram(c.parts, Q)),
    precisions: "any",
    ...(order >= 1 && first),
    ...(order >= 2 && second),
  };
}

function constraintsOf(groups: Group[], model: Model, functions: Functions): Constraints {
  const { c, order } = assemble(groups, model, functions);
  const width = ({ range = model.defaults.range }: Group): number => Math.abs(range);
  return {
    m: c.m,
    // On an equality only MPS has ranges. They reach to the side of their sign.
    lower: Float64Array.from(
      groups,
      (g) => g.kind === "L" ? -width(g) : g.kind === "E" ? Math.min(g.range ?? 0, 0) : 0,
    ),
    upper: Float64Array.from(
      groups,
      (g) => g.kind === "G" ? width(g) : g.kind === "E" ? Math.max(g.range ?? 0, 0) : 0,
    ),
    values: c.values.bind(c),
    ...(order >= 1 && { jacobian: c.jacobian.bind(c) }),
    ...(order >= 2 && { hessianProduct: c.hessianProduct.bind(c), hessian: c.hessian.bind(c) }),
  };
}

/** The functions of some groups, and the order of derivatives that all their types give. */
function assemble(
  groups: Group[],
  model: Model,
  functions: Functions,
): { c: GroupFunctions; order: number } {
  const n = model.variables.size, [A, W, U] = [new Triplets(), new Triplets(), new Triplets()];
  const places = new Map<Element, number>(), elements: Term[] = [];
  let order = 2, internals = 0;

  function termOf(
    { card, parameters }: Instance,
    declared: FunctionType,
  ): Term & { type: CompiledType } {
    const type = functions.get(declared) ??
      declared.card.fail("the file does not define this type's function");
    order = Math.min(order, type.order);
    return {
      type,
      parameters: declared.parameters.map((name) =>
        card.lookUp("value for the parameter", parameters ?? new Map(), name)
      ),
    };
  }

  function place(element: Element): number {
    const { card, variables } = element;
    const term = termOf(
      element,
      element.type ?? model.defaultTypes.element ?? card.fail("this element has no type"),
    );
    for (const combination of term.type.combinations) {
      for (const [name, weight] of combination) {
        U.add(
          internals,
          card.lookUp("value for the element's variable", variables, name).index,
          weight,
        );
      }
      internals++;
    }
    places.set(element, elements.length);
    return elements.push(term) - 1;
  }

  const terms = groups.map((group, i): Term => {
    for (const [{ index }, value] of group.linear) A.add(i, index, value);
    for (const [element, weight] of group.elements) {
      W.add(i, places.get(element) ?? place(element), weight);
    }
    const type = group.type ?? model.defaultTypes.group;
    if (type && type.variables.length !== 1) type.card.fail("a group type must have one variable");
    return type ? termOf(group, type) : { type: IDENTITY, parameters: [] };
  });
  const c = new GroupFunctions({
    linear: A.build(groups.length, n),
    constants: Float64Array.from(groups, ({ constant }) => constant ?? model.defaults.constant),
    elementWeights: W.build(groups.length, elements.length),
    elements,
    elementVariables: U.build(internals, n),
    groups: terms,
    scales: Float64Array.from(groups, ({ scale }) => scale),
  });
  return { c, order };
}

function quadraticOf({ quadratic, variables }: Model): SparseMatrix {
  const H = new Triplets();
  for (const [{ index: i }, { index: j }, value] of quadratic) {
    H.add(i, j, value);
    if (i !== j) H.add(j, i, value);
  }
  return H.build(variables.size, variables.size);
}
