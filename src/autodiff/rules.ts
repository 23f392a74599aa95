/** The operations of JavaScript's arithmetic and of `Math`, with their derivatives. */

/**
 * JavaScript in the operands `a` and `b` and the result `v`. Text lets one table serve both the
 * code that is fused for speed and the functions that are called one by one.
 */
export interface Rule {
  value: string;
  /** The derivative by each operand. */
  first: readonly string[];
  /** By aa, then by ab and bb. Those left out are 0. */
  second: readonly string[];
}

const rule = (value: string, first: string[], ...second: string[]): Rule => ({
  value,
  first,
  second,
});
const math = (
  name: string,
  first: string,
  second = "0",
): [string, Rule] => [name, rule(`Math.${name}(a)`, [first], second)];

export const OPERATORS: ReadonlyMap<string, Rule> = new Map([
  ["+", rule("a + b", ["1", "1"])],
  ["-", rule("a - b", ["1", "-1"])],
  ["*", rule("a * b", ["b", "a"], "0", "1")],
  ["/", rule("a / b", ["1 / b", "-v / b"], "0", "-1 / (b * b)", "2 * v / (b * b)")],
  ["%", rule("a % b", ["1", "-Math.round((a - v) / b)"])],
  // The guards give the limits where 0 would meet an infinity, as for x ** 1 or 0 ** y.
  [
    "**",
    rule(
      "a ** b",
      ["b === 2 ? 2 * a : b === 0 ? 0 : b * a ** (b - 1)", "v === 0 ? 0 : v * Math.log(a)"],
      "b === 2 ? 2 : b === 0 || b === 1 ? 0 : b * (b - 1) * a ** (b - 2)",
      "a === 0 && b > 1 ? 0 : a ** (b - 1) * (1 + b * Math.log(a))",
      "v === 0 ? 0 : v * Math.log(a) ** 2",
    ),
  ],
]);

export const NEGATE: Rule = rule("-a", ["-1"]);
/** Much faster than the general power, and V8 gives both the same bits. */
export const SQUARE: Rule = rule("a * a", ["2 * a"], "2");
export const PLUS: Rule = rule("+a", ["1"]);
export const HYPOT: Rule = rule(
  "Math.hypot(a, b)",
  ["v && a / v", "v && b / v"],
  "v && (b / v) ** 2 / v",
  "v && -(a / v) * (b / v) / v",
  "v && (a / v) ** 2 / v",
);

/** The smooth functions of `Math` that take a fixed number of arguments. */
export const FUNCTIONS: ReadonlyMap<string, Rule> = new Map([
  math("abs", "Math.sign(a)"),
  math("sqrt", "0.5 / v", "-0.25 / (a * v)"),
  math("cbrt", "1 / (3 * v * v)", "-2 / (9 * a * v * v)"),
  math("exp", "v", "v"),
  math("expm1", "Math.exp(a)", "Math.exp(a)"),
  math("log", "1 / a", "-1 / (a * a)"),
  math("log1p", "1 / (1 + a)", "-1 / (1 + a) ** 2"),
  math("log2", "Math.LOG2E / a", "-Math.LOG2E / (a * a)"),
  math("log10", "Math.LOG10E / a", "-Math.LOG10E / (a * a)"),
  math("sin", "Math.cos(a)", "-v"),
  math("cos", "-Math.sin(a)", "-v"),
  math("tan", "1 + v * v", "2 * v * (1 + v * v)"),
  math("asin", "((1 - a) * (1 + a)) ** -0.5", "a * ((1 - a) * (1 + a)) ** -1.5"),
  math("acos", "-(((1 - a) * (1 + a)) ** -0.5)", "-a * ((1 - a) * (1 + a)) ** -1.5"),
  math("atan", "1 / (1 + a * a)", "-2 * a / (1 + a * a) ** 2"),
  math("sinh", "Math.cosh(a)", "v"),
  math("cosh", "Math.sinh(a)", "v"),
  math("tanh", "Math.cosh(a) ** -2", "-2 * v * Math.cosh(a) ** -2"),
  math("asinh", "1 / Math.hypot(1, a)", "-a / Math.hypot(1, a) ** 3"),
  math("acosh", "((a - 1) * (a + 1)) ** -0.5", "-a * ((a - 1) * (a + 1)) ** -1.5"),
  math("atanh", "1 / ((1 - a) * (1 + a))", "2 * a / ((1 - a) * (1 + a)) ** 2"),
  // These model a rounding error, which the derivative of the model should not see.
  math("fround", "1"),
  math("f16round", "1"),
  ["pow", { ...OPERATORS.get("**")!, value: "Math.pow(a, b)" }],
  [
    "atan2",
    rule(
      "Math.atan2(a, b)",
      ["b / (a * a + b * b)", "-a / (a * a + b * b)"],
      "-2 * a * b / (a * a + b * b) ** 2",
      "(a * a - b * b) / (a * a + b * b) ** 2",
      "2 * a * b / (a * a + b * b) ** 2",
    ),
  ],
]);

/** The functions of `Math` that are constant between their jumps. */
export const STEP_FUNCTIONS = ["floor", "ceil", "round", "trunc", "sign", "clz32", "imul"] as const;

/**
 * A stretch of arithmetic: a rule applied to formulas, a literal, or one of the formula's inputs.
 */
export type Formula =
  | { rule: Rule; operands: readonly Formula[] }
  | { constant: number }
  | { input: number };

/** A rule applied directly to inputs. */
export function formulaOf(rule: Rule): Formula {
  return { rule, operands: rule.first.map((_, input) => ({ input })) };
}
