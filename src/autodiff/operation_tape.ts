import type { NumberSystem } from "./arithmetics.ts";
import { type CompiledRule, compileRule, isExactly } from "./rule_compiler.ts";
import type { Formula, Rule } from "./rules.ts";
import { Active, type Backend, type Comparison, type Evaluator, type Scalar } from "./runtime.ts";

const COMPARE: Record<Comparison, (a: number, b: number) => boolean> = {
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
  "===": (a, b) => a === b,
  "!==": (a, b) => a !== b,
};

/**
 * Runs a function, and reverse mode, one operation at a time in any arithmetic. Operations on
 * constants alone stay in fp64, as indices must; their results are converted when a variable meets
 * them.
 */
export class OperationTape<T> implements Backend {
  /** False if the run took a branch that the arithmetic could not decide. */
  isDecided = true;
  readonly #numbers: T[] = [];
  /** For each number, how it was made. Variables and constants have no rule. */
  readonly #rules: (CompiledRule<T> | undefined)[] = [];
  readonly #left: number[] = [];
  readonly #right: number[] = [];
  readonly #compiled = new Map<Rule, CompiledRule<T>>();
  #size = 0;
  #variables = 0;

  constructor(private readonly arithmetic: NumberSystem<T>) {}

  /** What is done with a plain value cannot be followed, so it is certain only for a point. */
  readonly values: Readonly<Record<number, number>> = new Proxy({}, {
    get: (_, id): number => {
      const number = this.#numbers[Number(id)], lower = this.arithmetic.lower(number);
      if (lower < this.arithmetic.upper(number)) this.isDecided = false;
      return lower;
    },
  });

  readonly compare = (operator: Comparison, a: unknown, b: unknown): boolean => {
    const [aLow, aHigh] = this.#ends(a), [bLow, bHigh] = a === b ? [aLow, aHigh] : this.#ends(b);
    const isWide = (a instanceof Active && aLow < aHigh) || (b instanceof Active && bLow < bHigh);
    if (isWide && a !== b && aLow <= bHigh && bLow <= aHigh) this.isDecided = false;
    return COMPARE[operator](aLow, bLow);
  };

  start(x: Float64Array): void {
    this.isDecided = true;
    this.#size = 0;
    this.#variables = x.length;
    for (const value of x) this.#record(this.arithmetic.from(value), undefined, 0, 0);
  }

  compile(formula: Formula): Evaluator {
    const evaluate = this.#evaluatorOf(formula);
    return (...inputs) => evaluate(inputs);
  }

  numberOf(scalar: Scalar): T {
    return scalar instanceof Active ? this.#numbers[scalar.id] : this.arithmetic.from(scalar);
  }

  gradient(output: Scalar): T[] {
    const { arithmetic } = this, { from, add, multiply } = arithmetic;
    const numbers = this.#numbers, rules = this.#rules, n = this.#variables, zero = from(0);
    const adjoints = new Array<T>(this.#size).fill(zero);
    if (output instanceof Active) adjoints[output.id] = from(1);
    for (let id = this.#size - 1; id >= n; id--) {
      const rule = rules[id], adjoint = adjoints[id];
      // A number that the result does not use may have slopes of NaN.
      if (!rule || isExactly(arithmetic, adjoint, 0)) continue;
      const left = this.#left[id], right = this.#right[id];
      for (let k = 0; k < rule.slopes.length; k++) {
        const source = k === 0 ? left : right;
        if (source >= n && !rules[source]) continue;
        const slope = rule.slopes[k](numbers[left], numbers[right], numbers[id]);
        const term = multiply(adjoint, slope);
        adjoints[source] = adjoints[source] === zero ? term : add(adjoints[source], term);
      }
    }
    return adjoints.slice(0, n);
  }

  #ends(value: unknown): [number, number] {
    if (!(value instanceof Active)) return [value as number, value as number];
    const number = this.#numbers[value.id];
    return [this.arithmetic.lower(number), this.arithmetic.upper(number)];
  }

  #evaluatorOf(formula: Formula): (inputs: Scalar[]) => Scalar {
    if ("input" in formula) return (inputs) => inputs[formula.input];
    if ("constant" in formula) return () => formula.constant;
    const rule = this.#compiled.get(formula.rule) ?? compileRule(formula.rule, this.arithmetic);
    this.#compiled.set(formula.rule, rule);
    const [first, second] = formula.operands.map((operand) => this.#evaluatorOf(operand));
    return (inputs) => {
      const a = first(inputs), b = second ? second(inputs) : a;
      if (!(a instanceof Active || b instanceof Active)) return rule.onConstants(a, b);
      const left = this.#idOf(a), right = this.#idOf(b);
      const value = rule.value(this.#numbers[left], this.#numbers[right]);
      return new Active(this, this.#record(value, rule, left, right));
    };
  }

  #idOf(scalar: Scalar): number {
    if (scalar instanceof Active) return scalar.id;
    return this.#record(this.arithmetic.from(+scalar), undefined, 0, 0);
  }

  #record(number: T, rule: CompiledRule<T> | undefined, left: number, right: number): number {
    const id = this.#size++;
    this.#numbers[id] = number;
    this.#rules[id] = rule;
    this.#left[id] = left;
    this.#right[id] = right;
    return id;
  }
}
