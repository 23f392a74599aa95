/**
 * Translates a Fortran expression into JavaScript. No text of the file reaches the result: it is
 * made of printed numbers, the caller's own identifiers, and the operators and functions below.
 */

import { describe } from "../../core/errors.ts";
import type { Card } from "./card.ts";

export type ValueType = "integer" | "real" | "logical";

export interface Expression {
  code: string;
  type: ValueType;
  /** Whether it depends on the function's variables. */
  varies: boolean;
}

const MOST_NESTING = 200, MOST_TOKENS = 5000;

// A point followed by a word and a point begins an operator, as in 1.EQ.I, and ends the number.
const TOKEN =
  /\d+(?:\.(?![A-Z]+\.)\d*)?(?:[ED][+-]?\d+)?|\.\d+(?:[ED][+-]?\d+)?|\.[A-Z]+\.|[A-Z][A-Z0-9_]*|\*\*|[^]/g;

/** Binary operators: how tightly each binds, and its JavaScript. */
// deno-fmt-ignore
const OPERATORS = new Map<string, [precedence: number, code: string]>([
  [".EQV.", [1, "==="]], [".NEQV.", [1, "!=="]], [".OR.", [2, "||"]], [".AND.", [3, "&&"]],
  [".LT.", [5, "<"]], [".LE.", [5, "<="]], [".GT.", [5, ">"]], [".GE.", [5, ">="]],
  [".EQ.", [5, "==="]], [".NE.", [5, "!=="]],
  ["+", [6, "+"]], ["-", [6, "-"]], ["*", [7, "*"]], ["/", [7, "/"]], ["**", [8, "**"]],
]);
const NOT = 4, COMPARISON = 5, SUM = 6, POWER = 8;

interface Intrinsic {
  /** The number of arguments, or 0 for two or more. */
  arity: number;
  /** Absent if the result has the type of the arguments. */
  type?: ValueType;
  emit(...args: string[]): string;
}

const INTRINSICS = new Map<string, Intrinsic>();
const math = (name: string) => (...args: string[]): string => `Math.${name}(${args.join(", ")})`;
const define = (names: string[], intrinsic: Intrinsic): void =>
  names.forEach((name) => INTRINSICS.set(name, intrinsic));
for (
  const name of "SQRT EXP LOG LOG10 SIN COS TAN ASIN ACOS ATAN ATAN2 SINH COSH TANH".split(" ")
) {
  const aliases = name.startsWith("LOG") ? [`D${name}`, `A${name}`] : [`D${name}`];
  define([name, ...aliases], {
    arity: name === "ATAN2" ? 2 : 1,
    type: "real",
    emit: math(name.toLowerCase()),
  });
}
define(["ABS", "DABS", "IABS"], { arity: 1, emit: math("abs") });
define(["MAX", "DMAX1", "AMAX1", "MAX0"], { arity: 0, emit: math("max") });
define(["MIN", "DMIN1", "AMIN1", "MIN0"], { arity: 0, emit: math("min") });
define(["SIGN", "DSIGN", "ISIGN"], {
  arity: 2,
  emit: (a, b) => `(Math.abs(${a}) * (${b} < 0 ? -1 : 1))`,
});
define(["MOD", "DMOD"], { arity: 2, emit: (a, b) => `(${a} % ${b})` });
define(["DBLE", "FLOAT", "DFLOAT", "REAL"], { arity: 1, type: "real", emit: (a) => a });
define(["INT", "IDINT"], { arity: 1, type: "integer", emit: math("trunc") });

/** Fortran ignores blanks and letter case, so the keys of `names` must be in upper case. */
export function translate(
  text: string,
  names: ReadonlyMap<string, Expression>,
  card: Card,
): Expression {
  const tokens = text.replaceAll(" ", "").toUpperCase().match(TOKEN) ?? [];
  if (tokens.length > MOST_TOKENS) card.fail(`the expression has more than ${MOST_TOKENS} parts`);
  let at = 0, depth = 0;
  const unexpected = (): never =>
    card.fail(
      at < tokens.length
        ? `unexpected ${describe(tokens[at])} in the expression`
        : "the expression ends too soon",
    );
  const accept = (token: string): boolean => tokens[at] === token && ++at > 0;

  /** Reads operands joined by operators that bind at least this tightly. */
  function parse(least: number): Expression {
    if (++depth > MOST_NESTING) {
      card.fail(`the expression is nested more than ${MOST_NESTING} deep`);
    }
    let left = operand(least);
    for (let operator; (operator = OPERATORS.get(tokens[at])) && operator[0] >= least;) {
      at++;
      left = binary(operator, left, parse(operator[0] === POWER ? POWER : operator[0] + 1), card);
    }
    depth--;
    return left;
  }

  function operand(least: number): Expression {
    if (accept("+")) return typed(parse(Math.max(least, SUM + 1)), false, card);
    if (accept("-")) return prefixed("-", typed(parse(Math.max(least, SUM + 1)), false, card));
    if (accept(".NOT.")) return prefixed("!", typed(parse(NOT), true, card));
    if (accept("(")) {
      const inner = parse(0);
      return accept(")") ? inner : unexpected();
    }
    const token = tokens[at] ?? "";
    if (!/^(\.?\d|[A-Z]|\.TRUE\.|\.FALSE\.)/.test(token)) unexpected();
    at++;
    if (/^\.[A-Z]/.test(token)) {
      return { code: String(token === ".TRUE."), type: "logical", varies: false };
    }
    if (/^[\d.]/.test(token)) {
      return {
        code: String(Number(token.replace("D", "E"))),
        type: /^\d+$/.test(token) ? "integer" : "real",
        varies: false,
      };
    }
    return accept("(")
      ? call(token)
      : card.lookUp("variable, parameter or assigned temporary", names, token);
  }

  function call(name: string): Expression {
    const { arity, type, emit } = INTRINSICS.get(name) ??
      card.fail(
        `${
          describe(name)
        } is no intrinsic function. Arrays and external Fortran routines are not supported`,
      );
    const args: Expression[] = [];
    do args.push(typed(parse(0), false, card)); while (accept(","));
    if (!accept(")")) unexpected();
    if (arity === 0 ? args.length < 2 : args.length !== arity) {
      card.fail(`${name} cannot take ${args.length} arguments`);
    }
    return {
      code: emit(...args.map(({ code }) => code)),
      type: type ?? commonType(args),
      varies: args.some(({ varies }) => varies),
    };
  }

  const result = parse(0);
  return at === tokens.length ? result : unexpected();
}

/** Checks that an expression is logical, or that it is a number. */
export function typed(expression: Expression, isLogical: boolean, card: Card): Expression {
  if ((expression.type === "logical") === isLogical) return expression;
  card.fail(
    isLogical
      ? "a number stands where a logical value must"
      : "a logical value stands where a number must",
  );
}

function prefixed(operator: string, operand: Expression): Expression {
  return { ...operand, code: `(${operator}${operand.code})` };
}

function binary(
  [precedence, operator]: [number, string],
  left: Expression,
  right: Expression,
  card: Card,
): Expression {
  for (const side of [left, right]) typed(side, precedence < COMPARISON, card);
  const type = precedence <= COMPARISON ? "logical" : commonType([left, right]);
  const code = `(${left.code} ${operator} ${right.code})`;
  // Between integers, 1/2 and 2**(-1) are 0.
  return {
    code: type === "integer" ? `Math.trunc${code}` : code,
    type,
    varies: left.varies || right.varies,
  };
}

function commonType(operands: Expression[]): ValueType {
  return operands.every(({ type }) => type === "integer") ? "integer" : "real";
}
