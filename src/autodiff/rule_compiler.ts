/** Turns the text of a rule into functions of another arithmetic. */

import type { NumberSystem } from "./arithmetics.ts";
import type { acorn } from "../core/dependencies.ts";
import type { Rule } from "./rules.ts";
import { methodOf, type Node, parseExpression } from "./syntax.ts";

type Expression<T> = (a: T, b: T, v: T) => T;

export interface CompiledRule<T> {
  /** In fp64, for operands that do not depend on the variables. */
  onConstants(a: number, b: number): number;
  value(a: T, b: T): T;
  /** The derivative by each operand, given the result too. */
  slopes: Expression<T>[];
}

export function compileRule<T>(rule: Rule, arithmetic: NumberSystem<T>): CompiledRule<T> {
  const compile = (text: string): Expression<T> => expressionOf(parseExpression(text), arithmetic);
  return {
    onConstants: new Function("a", "b", `return ${rule.value};`) as (a: number) => number,
    value: compile(rule.value) as (a: T, b: T) => T,
    slopes: rule.first.map(compile),
  };
}

export function isExactly<T>({ lower, upper }: NumberSystem<T>, a: T, value: number): boolean {
  return lower(a) === value && upper(a) === value;
}

function expressionOf<T>(root: Node, arithmetic: NumberSystem<T>): Expression<T> {
  const { from, add, multiply, divide, negate, named } = arithmetic;
  const operators: Record<string, (a: T, b: T) => T> = {
    "+": add,
    "-": (a, b) => add(a, negate(b)),
    "*": multiply,
    "/": divide,
    "%": named("remainder"),
    "**": named("pow"),
  };
  const code: string[] = [], captured: unknown[] = [];
  function capture(value: unknown): string {
    code.push(`c${captured.length}`);
    captured.push(value);
    return code.at(-1)!;
  }
  const apply = (f: unknown, ...operands: Node[]): string =>
    `${capture(f)}(${operands.map(emit).join(", ")})`;
  // A guard only spares the general formula a limit, so one that may not hold takes that formula.
  const equals = (node: Node, value: unknown): string =>
    apply((a: T) => isExactly(arithmetic, a, Number(value)), node);

  function emit(node: Node): string {
    switch (node.type) {
      case "Identifier":
        return node.name;
      case "Literal":
        return capture(from(Number(node.value)));
      case "MemberExpression": {
        const base = from((node.property as acorn.Identifier).name === "LOG2E" ? 2 : 10);
        return capture(divide(from(1), named("log")(base, base)));
      }
      case "UnaryExpression":
        return node.operator === "-" ? apply(negate, node.argument) : emit(node.argument);
      case "BinaryExpression":
        return node.operator === "==="
          ? equals(node.left, (node.right as acorn.Literal).value)
          : apply(operators[node.operator], node.left, node.right);
      case "LogicalExpression":
        return `(${equals(node.left, 0)} ? ${emit(node.left)} : ${emit(node.right)})`;
      case "ConditionalExpression":
        return `(${emit(node.test)} ? ${emit(node.consequent)} : ${emit(node.alternate)})`;
      case "CallExpression":
        return apply(named(methodOf(node)), ...node.arguments);
      default:
        throw new Error(`A rule cannot hold a ${node.type}`);
    }
  }
  const body = emit(root);
  return new Function(...code, `return (a, b, v) => ${body};`)(...captured);
}
