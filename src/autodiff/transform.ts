/**
 * Rewrites a function so that its numbers may be {@linkcode Active} ones. Control flow, arrays and
 * closures stay as they are. Each stretch of arithmetic becomes a call to a formula, whose meaning
 * a {@linkcode Backend} supplies, and wherever a number is only tested its plain value is taken.
 */

import { type acorn, generate } from "../core/dependencies.ts";
import { extractFormula, type Globals, operationOf } from "./formulas.ts";
import type { Formula } from "./rules.ts";
import { type Backend, globalsFor, HELPERS, NotTransformable, type Scalar } from "./runtime.ts";
import {
  contains,
  freeIdentifiers,
  hasEffect,
  isFunction,
  mapChildren,
  methodOf,
  type Node,
  OURS,
  parseExpression,
  parseFunction,
} from "./syntax.ts";

/** Methods whose result may be given variables, although their receiver holds none. */
const COPYING = ["map", "slice", "filter", "with", "toReversed", "toSorted"];
/** Methods that only test their callback's result. */
const TESTING = [
  "filter",
  "find",
  "findIndex",
  "findLast",
  "findLastIndex",
  "some",
  "every",
  "sort",
  "toSorted",
];

const COMPARISONS = ["<", "<=", ">", ">=", "===", "!=="];

/** A transformed function, ready to be given a backend. */
export type Program = (backend: Backend) => (x: Scalar[], data: unknown) => unknown;

/**
 * `comparisons` says who decides `a < b`: the plain values, or the backend's `compare`.
 *
 * @throws {NotTransformable}
 */
export function transform(source: string, comparisons: "plain" | "backend" = "plain"): Program {
  const tree = parseFunction(source), free = freeIdentifiers(tree);
  if (source.includes(OURS)) {
    throw new NotTransformable(`has a name with ${OURS}, which is reserved`);
  }
  if (contains(tree, ({ type }) => type === "ThisExpression")) {
    throw new NotTransformable('uses "this": pass what it needs as data');
  }
  if (
    contains(tree, (node) =>
      node.type.startsWith("Class") || node.type === "ImportExpression" ||
      (isFunction(node) && node.async))
  ) {
    throw new NotTransformable("has a class, an import or asynchronous code");
  }
  const rewriter = new Rewriter(new Set(free), comparisons === "backend");
  const code = generate(rewriter.rewrite(tree));

  return (backend) => {
    const globals = globalsFor(backend);
    const captured = [...new Set(free.map(({ name }) => name))].filter((name) =>
      !Object.hasOwn(globals, name)
    );
    if (captured.length > 0) {
      throw new NotTransformable(
        `uses ${captured.map((name) => `"${name}"`).join(", ")} from outside itself. ` +
          "Pass constants as data, its second argument, and define helper functions within it",
      );
    }
    const scope = new Map<string, unknown>(Object.entries(globals));
    for (const [name, helper] of Object.entries(HELPERS)) scope.set(OURS + name, helper);
    scope.set(`${OURS}compare`, backend.compare);
    rewriter.formulas.forEach((formula, k) => scope.set(OURS + k, backend.compile(formula)));
    return new Function(...scope.keys(), `"use strict"; return (${code});`)(...scope.values());
  };
}

class Rewriter {
  readonly formulas: Formula[] = [];

  constructor(private readonly globals: Globals, private readonly asksBackend: boolean) {}

  rewrite(node: Node): Node {
    if (operationOf(node, this.globals)) return this.#arithmetic(node);
    switch (node.type) {
      case "BinaryExpression":
        if (this.asksBackend && COMPARISONS.includes(node.operator)) {
          const operator = parseExpression(`"${node.operator}"`);
          return call("compare", operator, this.rewrite(node.left), this.rewrite(node.right));
        }
        return { ...node, left: this.#tested(node.left), right: this.#tested(node.right) };
      case "UnaryExpression":
        return node.operator === "delete"
          ? this.#parts(node)
          : { ...node, argument: this.#tested(node.argument) };
      case "LogicalExpression":
        return node.operator === "??" ? this.#parts(node) : this.#logical(node);
      case "AssignmentExpression":
        return this.#assignment(node);
      case "ExpressionStatement":
        return this.#parts({ ...node, expression: withoutIncrement(node.expression) });
      case "CallExpression":
        return this.#call(this.#parts(node) as acorn.CallExpression);
      default:
        return this.#parts(node);
    }
  }

  /** Rewrites a node's parts, among which a condition is only tested. */
  #parts(node: Node): Node {
    const condition = "discriminant" in node
      ? node.discriminant
      : "test" in node
      ? node.test
      : undefined;
    return mapChildren(
      node,
      (child) => child === condition ? this.#tested(child) : this.rewrite(child),
    );
  }

  #tested(node: Node): acorn.Expression {
    if (node.type === "LogicalExpression") {
      return mapChildren(node, (side) => this.#tested(side)) as acorn.Expression;
    }
    const rewritten = this.rewrite(node);
    const isPlain = ["Literal", "BinaryExpression", "UnaryExpression", "PrivateIdentifier"]
      .includes(rewritten.type);
    return isPlain ? rewritten as acorn.Expression : call("plain", rewritten);
  }

  #arithmetic(root: Node): Node {
    const { formula, inputs } = extractFormula(root, this.globals);
    return call(
      String(this.formulas.push(formula) - 1),
      ...inputs.map((input) => this.rewrite(input)),
    );
  }

  #logical({ operator, left, right }: acorn.LogicalExpression): Node {
    const lazily = { ...parseExpression("() => 0"), body: this.rewrite(right) } as Node;
    return call(operator === "||" ? "or" : "and", this.rewrite(left), lazily);
  }

  /** Turns `a op= b` into `a = a op b`. */
  #assignment(node: acorn.AssignmentExpression): Node {
    const { left, right } = node, operator = node.operator.slice(0, -1);
    if (!operator || operator === "??") return this.#parts(node);
    if (left.type === "MemberExpression" && contains(left, hasEffect)) {
      // The target must be found only once.
      const once = parseExpression(
        `(${OURS}o, ${OURS}k) => ${OURS}o[${OURS}k] ${node.operator} 0`,
      ) as acorn.ArrowFunctionExpression;
      const key = left.computed
        ? left.property
        : parseExpression(JSON.stringify((left.property as acorn.Identifier).name));
      const callee = { ...once, body: { ...once.body, right } };
      return this.rewrite({ ...call(""), callee, arguments: [left.object, key] } as Node);
    }
    const type = operator === "||" || operator === "&&" ? "LogicalExpression" : "BinaryExpression";
    return this.#parts({ ...node, operator: "=", right: { ...node, type, operator } } as Node);
  }

  #call(node: acorn.CallExpression): Node {
    const { callee } = node, method = methodOf(node);
    if (callee.type !== "MemberExpression") return node;
    return {
      ...node,
      callee: COPYING.includes(method)
        ? { ...callee, object: call("list", callee.object) }
        : callee,
      arguments: node.arguments.map((argument) =>
        TESTING.includes(method) && argument.type !== "SpreadElement"
          ? call("test", argument)
          : argument
      ),
    };
  }
}

/** As a statement, `a++` is `a += 1`. Elsewhere it is nearly always a counter, and stays. */
function withoutIncrement(node: acorn.Expression): acorn.Expression {
  if (node.type !== "UpdateExpression") return node;
  return {
    ...parseExpression(`a ${node.operator[0]}= 1`),
    left: node.argument,
  } as acorn.Expression;
}

function call(helper: string, ...args: Node[]): acorn.CallExpression {
  return { ...parseExpression(`${OURS}${helper}()`), arguments: args } as acorn.CallExpression;
}
