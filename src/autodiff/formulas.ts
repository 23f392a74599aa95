/**
 * Finds the stretches of arithmetic in a syntax tree, and writes the code that differentiates them.
 */

import { generate } from "../core/dependencies.ts";
import { type Formula, FUNCTIONS, NEGATE, OPERATORS, PLUS, type Rule, SQUARE } from "./rules.ts";
import { contains, hasEffect, methodOf, type Node, OURS } from "./syntax.ts";

/** A longer formula is cut up, to stay within the engine's limits on arguments and inlining. */
const MOST_DEPTH = 24;

/** The identifiers that refer to globals. */
export type Globals = ReadonlySet<Node>;

/** The rule and the operands of a node that is a differentiable operation. */
export function operationOf(node: Node, globals: Globals): [Rule, Node[]] | undefined {
  if (node.type === "BinaryExpression") {
    const { operator, left, right } = node, rule = OPERATORS.get(operator);
    if (operator === "**" && right.type === "Literal" && right.value === 2) return [SQUARE, [left]];
    return rule && [rule, [left, right]];
  }
  if (node.type === "UnaryExpression" && (node.operator === "-" || node.operator === "+")) {
    return [node.operator === "-" ? NEGATE : PLUS, [node.argument]];
  }
  if (node.type !== "CallExpression" || !callsMath(node, globals)) return undefined;
  const rule = FUNCTIONS.get(methodOf(node)), args = node.arguments;
  const fits = rule?.first.length === args.length &&
    args.every(({ type }) => type !== "SpreadElement");
  return fits ? [rule, args] : undefined;
}

/** Whether evaluating a node surely changes nothing. */
export function isPure(root: Node, globals: Globals): boolean {
  return !contains(root, (node) => hasEffect(node) && !callsMath(node, globals));
}

function callsMath(node: Node, globals: Globals): boolean {
  if (node.type !== "CallExpression" || node.callee.type !== "MemberExpression") return false;
  const { object } = node.callee;
  return object.type === "Identifier" && object.name === "Math" && globals.has(object);
}

/** The formula at the top of an expression, and the expressions that are its inputs, in order. */
export function extractFormula(root: Node, globals: Globals): { formula: Formula; inputs: Node[] } {
  const inputs: Node[] = [], places = new Map<string, number>();
  // Without effects in between, x[i] is the same number each time that it is read.
  const mayShare = isPure(root, globals);
  function extract(node: Node, depth: number): Formula {
    if (node.type === "Literal" && typeof node.value === "number") return { constant: node.value };
    const operation = depth < MOST_DEPTH ? operationOf(node, globals) : undefined;
    if (operation) {
      return {
        rule: operation[0],
        operands: operation[1].map((part) => extract(part, depth + 1)),
      };
    }
    const text = generate(node);
    if (!mayShare || !places.has(text)) places.set(text, inputs.push(node) - 1);
    return { input: places.get(text)! };
  }
  return { formula: extract(root, 0), inputs };
}

/** The name under which fused code expects the value of an input. */
export function inputName(k: number): string {
  return `${OURS}u${k}`;
}

/** Straight-line code for a formula and its first derivatives. */
export interface Fused {
  /** The statements that compute `result`. */
  forward: string;
  result: string;
  /** The statements, to follow `forward`, that compute `slopes`. */
  reverse: string;
  /** The derivative by each input. */
  slopes: string[];
}

export function fuse(root: Formula): Fused {
  const forward: string[] = [], reverse: string[] = [], terms: string[][] = [];
  const names = new Map<Formula, string>();
  const fill = (text: string, formula: Extract<Formula, { rule: Rule }>): string =>
    text.replace(
      /\b[abv]\b/g,
      (letter) => names.get(letter === "v" ? formula : formula.operands[letter === "a" ? 0 : 1])!,
    );

  function evaluate(formula: Formula): void {
    if ("input" in formula) names.set(formula, inputName(formula.input));
    else if ("constant" in formula) names.set(formula, `(${formula.constant})`);
    else {
      formula.operands.forEach(evaluate);
      names.set(formula, `${OURS}t${forward.length}`);
      forward.push(`const ${names.get(formula)} = ${fill(formula.rule.value, formula)};`);
    }
  }
  function pullBack(formula: Formula, adjoint: string): void {
    if ("input" in formula) (terms[formula.input] ??= []).push(adjoint);
    if (!("rule" in formula)) return;
    formula.operands.forEach((operand, k) => {
      if ("constant" in operand) return;
      const name = `${OURS}d${reverse.length}`, slope = fill(formula.rule.first[k], formula);
      reverse.push(`const ${name} = ${adjoint} === 0 ? 0 : ${adjoint} * (${slope});`);
      pullBack(operand, name);
    });
  }
  evaluate(root);
  pullBack(root, "1");
  const slopes = terms.map((list) => list.join(" + "));
  return {
    forward: forward.join("\n"),
    result: names.get(root)!,
    reverse: reverse.join("\n"),
    slopes,
  };
}
