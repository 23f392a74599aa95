/**
 * A formula's values and derivatives on every row of a table. The only code that is generated is a
 * loop for each of our own rules, so nothing of the formula's text is ever run.
 */

import type { Derivatives } from "../../autodiff/differentiable.ts";
import type { Formula, Rule } from "../../autodiff/rules.ts";
import { columnView, Matrix } from "../../linalg/matrix.ts";
import type { Residuals } from "./residuals.ts";

/** Rows are taken this many at a time, so that the intermediate results stay in the cache. */
const BLOCK = 512;

interface Node {
  formula: Formula;
  operands: Node[];
  hasParameters: boolean;
  values: Float64Array;
  /** The derivative of the whole formula by this node. */
  adjoints: Float64Array;
}

/** Runs over `count` rows of two operands, their result, the result's adjoints and an operand's. */
type Loop = (count: number, ...arrays: Float64Array[]) => void;

const loops = new Map<Rule, { value: Loop; partials: Loop[] }>();

function loopsOf(rule: Rule): { value: Loop; partials: Loop[] } {
  const compile = (statement: string): Loop =>
    new Function(
      "count, A, B, V, W, out",
      `for (let i = 0; i < count; i++) { const a = A[i], b = B[i], v = V[i]; ${statement} }`,
    ) as Loop;
  if (!loops.has(rule)) {
    loops.set(rule, {
      value: compile(`V[i] = ${rule.value};`),
      // A factor of exactly 0 wins over an infinite one, as in √(b·x) at x = 0.
      partials: rule.first.map((partial) =>
        compile(`const d = ${partial}; out[i] = d === 0 || W[i] === 0 ? 0 : d * W[i];`)
      ),
    });
  }
  return loops.get(rule)!;
}

/** The formula's first inputs are the parameters, and its others the columns. */
export class FormulaResiduals implements Residuals {
  readonly derivatives: Derivatives = {
    source: "generated",
    message: "Derivatives were generated from the formula, and are exact.",
  };
  /** Each comes after its operands. */
  readonly #nodes: Node[] = [];

  constructor(
    formula: Formula,
    private readonly parameters: number,
    private readonly columnAt: (index: number) => Float64Array,
    private readonly rows: number,
  ) {
    this.#add(formula);
  }

  values(p: Float64Array): Float64Array {
    const r = new Float64Array(this.rows), root = this.#nodes.at(-1)!;
    this.#eachBlock(p, (first, count) => r.set(root.values.subarray(0, count), first));
    return r;
  }

  jacobian(p: Float64Array): Matrix {
    const J = new Matrix(this.rows, this.parameters);
    const backwards = this.#nodes.filter(({ hasParameters }) => hasParameters).reverse();
    backwards[0]?.adjoints.fill(1);
    this.#eachBlock(p, (first, count) => {
      for (const { formula, operands, values, adjoints } of backwards) {
        if ("input" in formula) {
          const column = columnView(J, formula.input);
          for (let i = 0; i < count; i++) column[first + i] += adjoints[i];
        } else if ("rule" in formula) {
          const [a, b = a] = operands, { partials } = loopsOf(formula.rule);
          operands.forEach(({ hasParameters, adjoints: out }, k) => {
            if (hasParameters) partials[k](count, a.values, b.values, values, adjoints, out);
          });
        }
      }
    });
    return J;
  }

  #add(formula: Formula): Node {
    const operands = "rule" in formula ? formula.operands.map((operand) => this.#add(operand)) : [];
    const hasParameters = "input" in formula
      ? formula.input < this.parameters
      : operands.some((operand) => operand.hasParameters);
    const size = Math.min(BLOCK, this.rows), adjoints = new Float64Array(size);
    const values = new Float64Array(size).fill("constant" in formula ? formula.constant : 0);
    this.#nodes.push({ formula, operands, hasParameters, values, adjoints });
    return this.#nodes.at(-1)!;
  }

  /** Evaluates every node on one block of rows after another. */
  #eachBlock(p: Float64Array, visit: (first: number, count: number) => void): void {
    for (let first = 0; first < this.rows; first += BLOCK) {
      const count = Math.min(BLOCK, this.rows - first);
      for (const { formula, operands: [a, b = a], values, hasParameters } of this.#nodes) {
        if ("rule" in formula) loopsOf(formula.rule).value(count, a.values, b.values, values);
        else if (!("input" in formula)) continue;
        else if (hasParameters) values.fill(p[formula.input]);
        else {
          values.set(
            this.columnAt(formula.input - this.parameters).subarray(first, first + count),
          );
        }
      }
      visit(first, count);
    }
  }
}
