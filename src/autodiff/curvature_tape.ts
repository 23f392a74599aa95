import { Growing } from "../core/growing.ts";
import type { Formula, Rule } from "./rules.ts";
import { Active, type Backend, type Evaluator, plain, type Scalar } from "./runtime.ts";

/** A record holds the derivatives by a and b, then by aa, ab and bb. */
const WIDTH = 5;

/**
 * Records first and second derivatives of every operation. One recording then serves any number of
 * Hessian products at its point, each by a sweep forward and a sweep back.
 */
export class CurvatureTape implements Backend {
  /** The ids of each record's two operands, or −1 for a constant. */
  readonly #operands = new Growing(Int32Array, 0);
  readonly #values = new Growing(Float64Array, 0);
  readonly #derivatives = new Growing(Float64Array, 0);
  readonly #operations = new Map<Rule, Evaluator>();
  #variables = 0;
  #sweeps = new Float64Array(0);

  get values(): Float64Array {
    return this.#values.storage();
  }

  start(x: Float64Array): void {
    this.#variables = x.length;
    this.#values.length = this.#operands.length = this.#derivatives.length = 0;
    for (const value of x) this.#values.push(value);
  }

  compile(root: Formula): Evaluator {
    const build = (formula: Formula): (inputs: Scalar[]) => Scalar => {
      if ("input" in formula) return (inputs) => inputs[formula.input];
      if ("constant" in formula) return () => formula.constant;
      const operate = this.#operation(formula.rule), [a, b = () => 0] = formula.operands.map(build);
      return (inputs) => operate(a(inputs), b(inputs));
    };
    const evaluate = build(root);
    return (...inputs) => evaluate(inputs);
  }

  /** out ← the Hessian of a weighted sum of recorded numbers, times v. */
  hessianProduct(
    outputs: readonly Scalar[],
    weights: ArrayLike<number>,
    v: Float64Array,
    out: Float64Array,
  ): void {
    const n = this.#variables,
      ids = this.#operands.view(),
      d = this.#derivatives.view(),
      size = n + ids.length / 2;
    if (this.#sweeps.length < 3 * size) this.#sweeps = new Float64Array(3 * size);
    const [tangent, adjoint, bend] = [0, 1, 2].map((k) =>
      this.#sweeps.subarray(k * size, (k + 1) * size).fill(0)
    );

    tangent.set(v);
    for (let id = n, k = 0; id < size; id++, k++) {
      const a = ids[2 * k], b = ids[2 * k + 1];
      tangent[id] = times(a < 0 ? 0 : tangent[a], d[WIDTH * k]) +
        times(b < 0 ? 0 : tangent[b], d[WIDTH * k + 1]);
    }
    // `bend` is the derivative of the adjoint along v.
    outputs.forEach((output, i) => {
      if (output instanceof Active) adjoint[output.id] += weights[i];
    });
    for (let id = size - 1, k = size - n - 1; id >= n; id--, k--) {
      const a = ids[2 * k], b = ids[2 * k + 1], at = WIDTH * k;
      const da = a < 0 ? 0 : tangent[a], db = b < 0 ? 0 : tangent[b];
      if (a >= 0) {
        adjoint[a] += times(adjoint[id], d[at]);
        bend[a] += times(bend[id], d[at]) +
          times(adjoint[id], times(da, d[at + 2]) + times(db, d[at + 3]));
      }
      if (b >= 0) {
        adjoint[b] += times(adjoint[id], d[at + 1]);
        bend[b] += times(bend[id], d[at + 1]) +
          times(adjoint[id], times(da, d[at + 3]) + times(db, d[at + 4]));
      }
    }
    out.set(bend.subarray(0, n));
  }

  #operation(rule: Rule): Evaluator {
    const known = this.#operations.get(rule);
    if (known) return known;
    const { value, first: [a, b = "0"], second: [aa = "0", ab = "0", bb = "0"] } = rule;
    const evaluate = new Function("a", "b", `return ${value};`);
    // The derivatives by a constant b are never used, and those of a power are slow.
    const record = new Function(
      "a",
      "b",
      "v",
      "isBActive",
      "out",
      `
      out.push(${a}); out.push(isBActive ? (${b}) : 0);
      out.push(${aa}); out.push(isBActive ? (${ab}) : 0); out.push(isBActive ? (${bb}) : 0);`,
    );
    const operate: Evaluator = (x, y) => {
      const v: number = evaluate(plain(x), plain(y));
      if (!(x instanceof Active || y instanceof Active)) return v;
      record(plain(x), plain(y), v, y instanceof Active, this.#derivatives);
      this.#operands.push(x instanceof Active ? x.id : -1);
      this.#operands.push(y instanceof Active ? y.id : -1);
      this.#values.push(v);
      return new Active(this, this.#values.length - 1);
    };
    this.#operations.set(rule, operate);
    return operate;
  }
}

/** A derivative that is not needed may be NaN or infinite, and must then count for nothing. */
function times(weight: number, derivative: number): number {
  return weight === 0 ? 0 : weight * derivative;
}
