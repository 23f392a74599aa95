/**
 * A faster gradient for functions made of loops, branches and number variables, which large
 * problems usually are. Such a function can keep running on plain numbers: each variable that
 * depends on x gets a companion that holds its place on the tape, and each assignment writes its
 * own record. That spares the object and the call that the general transformation spends on every
 * statement.
 */

import { type acorn, generate } from "../core/dependencies.ts";
import { extractFormula, fuse, type Globals, inputName, isPure } from "./formulas.ts";
import type { GradientTape } from "./gradient_tape.ts";
import { Active, type Scalar } from "./runtime.ts";
import {
  childrenOf,
  contains,
  freeIdentifiers,
  isFunction,
  type Node,
  OURS,
  parseFunction,
} from "./syntax.ts";

const [TAPE, NODE, EDGE, ENDS, SOURCES, SLOPES, RESULT] = [
  "tape",
  "node",
  "edge",
  "ends",
  "sources",
  "slopes",
  "result",
].map((name) => OURS + name);
const LOAD = `${ENDS} = ${TAPE}.ends, ${SOURCES} = ${TAPE}.sources, ${SLOPES} = ${TAPE}.slopes`;
const SAVE = `${TAPE}.nodes = ${NODE}; ${TAPE}.edges = ${EDGE};`;

class OutsideSubset extends Error {}

/** Returns nothing for a function outside the subset. It must capture no variables. */
export function inlineProgram(
  source: string,
  tape: GradientTape,
): ((x: Float64Array, data: unknown) => Scalar) | undefined {
  const tree = parseFunction(source);
  if (!isFunction(tree) || tree.generator || tree.params[0]?.type !== "Identifier") {
    return undefined;
  }
  let body: string;
  try {
    body = new Inliner(tree, tree.params[0].name).body();
  } catch (error) {
    if (error instanceof OutsideSubset) return undefined;
    throw error;
  }
  const finish = (value: number, id: number): Scalar => {
    if (id < 0) return value;
    tape.values[id] = value;
    return new Active(tape, id);
  };
  const run = new Function(
    TAPE,
    `${OURS}finish`,
    `"use strict";
    return (${tree.params.map((parameter) => generate(parameter)).join(", ")}) => {
      let ${NODE} = ${TAPE}.nodes, ${EDGE} = 0, ${LOAD}, ${RESULT}, ${idOf(RESULT)};
      ${body}
    };`,
  )(tape, finish);
  return (x, data) => {
    tape.start(x);
    return run(x, data);
  };
}

function idOf(name: string): string {
  return `${OURS}id_${name}`;
}

function need(condition: boolean): asserts condition {
  if (!condition) throw new OutsideSubset();
}

class Inliner {
  readonly #globals: Globals;
  /** The names whose values may depend on x. */
  readonly #active = new Set<string>();

  constructor(private readonly tree: acorn.Function & Node, private readonly x: string) {
    this.#globals = new Set(freeIdentifiers(tree));
    // The inlined function has no name by which it could call itself.
    need(!contains(tree.body, (node) => node.type === "Identifier" && node.name === tree.id?.name));
    for (let known = -1; known < this.#active.size;) {
      known = this.#active.size;
      this.#markActive(tree.body);
    }
    need(
      !this.#active.has(x) && !tree.params.slice(1).some((parameter) => this.#depends(parameter)),
    );
  }

  body(): string {
    const { body } = this.tree;
    return body.type === "BlockStatement" ? this.#statement(body) : this.#return(body);
  }

  #markActive(node: Node): void {
    const [target, value] = node.type === "VariableDeclarator"
      ? [node.id, node.init]
      : node.type === "AssignmentExpression"
      ? [node.left, node.right]
      : [];
    if (target?.type === "Identifier" && value && this.#depends(value)) {
      this.#active.add(target.name);
    }
    for (const child of childrenOf(node)) this.#markActive(child);
  }

  /** Whether code mentions an active name, or x other than for its length. */
  #depends(node: Node): boolean {
    if (node.type === "Identifier") return node.name === this.x || this.#active.has(node.name);
    if (node.type === "MemberExpression" && generate(node) === `${this.x}.length`) return false;
    return childrenOf(node).some((child) => this.#depends(child));
  }

  #statement(node: Node): string {
    const returns = contains(node, ({ type }) => type === "ReturnStatement") && !isFunction(node);
    if (node.type === "ThrowStatement" || !(this.#depends(node) || returns)) return generate(node);
    switch (node.type) {
      case "BlockStatement":
        return `{\n${node.body.map((part) => this.#statement(part)).join("\n")}\n}`;
      case "IfStatement":
        return `if (${this.#test(node.test)}) {${this.#statement(node.consequent)}} else {${
          node.alternate ? this.#statement(node.alternate) : ""
        }}`;
      case "WhileStatement":
        return `while (${this.#test(node.test)}) {${this.#statement(node.body)}}`;
      case "ForStatement":
      case "ForOfStatement":
        return `${this.#header(node)} {${this.#statement(node.body)}}`;
      case "VariableDeclaration":
        return node.declarations.map((declarator) => this.#declaration(node, declarator)).join(
          "\n",
        );
      case "ExpressionStatement":
        return this.#assignmentStatement(node.expression);
      default:
        need(node.type === "ReturnStatement" && Boolean(node.argument));
        return this.#return(node.argument!);
    }
  }

  /** A condition may read any number, since it only steers. */
  #test(node: Node): string {
    need(isPure(node, this.#globals) || !this.#depends(node));
    return generate(node);
  }

  #header(loop: acorn.ForStatement | acorn.ForOfStatement): string {
    need(childrenOf(loop).every((part) => part === loop.body || !this.#depends(part)));
    const withoutBody = { ...loop, body: { type: "EmptyStatement" } };
    return generate(withoutBody).replace(/;$/, "");
  }

  #declaration(parent: acorn.VariableDeclaration, declarator: acorn.VariableDeclarator): string {
    if (!this.#depends(declarator)) return `${parent.kind} ${generate(declarator)};`;
    const { id, init } = declarator;
    need(id.type === "Identifier" && this.#active.has(id.name));
    const declaration = `${parent.kind === "var" ? "var" : "let"} ${id.name}, ${idOf(id.name)};`;
    return declaration + (init ? this.#assign(id.name, init) : "");
  }

  #assignmentStatement(node: Node): string {
    need(
      node.type === "AssignmentExpression" && node.left.type === "Identifier" &&
        this.#active.has(node.left.name),
    );
    const operator = node.operator.slice(0, -1);
    need(/^([-+*/%]|\*\*)?$/.test(operator));
    return this.#assign(
      node.left.name,
      operator ? { ...node, type: "BinaryExpression", operator } as Node : node.right,
    );
  }

  #return(value: Node): string {
    return `{${this.#assign(RESULT, value)} ${SAVE} return ${OURS}finish(${RESULT}, ${
      idOf(RESULT)
    });}`;
  }

  #assign(name: string, value: Node): string {
    if (!this.#depends(value)) return `${name} = (${generate(value)}); ${idOf(name)} = -1;`;
    need(isPure(value, this.#globals));
    const { formula, inputs } = extractFormula(value, this.#globals),
      { forward, reverse, slopes, result } = fuse(formula);
    const reads = inputs.map((input, k) => this.#read(input, inputName(k)));
    const edges = inputs.flatMap((input, k) => {
      const id = idOf(inputName(k));
      return this.#depends(input)
        ? `if (${id} >= 0) { ${SOURCES}[${EDGE}] = ${id}; ${SLOPES}[${EDGE}++] = ${slopes[k]}; }`
        : [];
    });
    return `{
      if (${NODE} === ${ENDS}.length || ${EDGE} + ${edges.length} > ${SLOPES}.length) {
        ${SAVE} ${TAPE}.makeRoom(${edges.length}); ${LOAD};
      }
      ${[...reads, forward, reverse, ...edges].join("\n")}
      ${ENDS}[${NODE}] = ${EDGE};
      ${idOf(name)} = ${NODE}++;
      ${name} = ${result};
    }`;
  }

  /** Declares an input's value and, if it depends on x, its id. */
  #read(input: Node, name: string): string {
    if (!this.#depends(input)) return `const ${name} = (${generate(input)});`;
    if (input.type === "Identifier" && input.name !== this.x) {
      return `const ${name} = ${input.name}, ${idOf(name)} = ${idOf(input.name)};`;
    }
    need(
      input.type === "MemberExpression" && input.computed && generate(input.object) === this.x &&
        !this.#depends(input.property),
    );
    // Reading beyond x gives undefined, which must not pass for a number on the tape.
    return `const ${name}_at = (${generate(input.property)}), ${name} = ${this.x}[${name}_at],
      ${idOf(name)} = ${name}_at < ${this.x}.length ? ${name}_at : -1;`;
  }
}
