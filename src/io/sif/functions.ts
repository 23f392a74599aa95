/** Compiles the part of a SIF file that defines the functions of elements, or of groups. */

import type { SmallFunction } from "../../problems/partially_separable.ts";
import type { Card, Part } from "./card.ts";
import { type Expression, translate, typed, type ValueType } from "./expression.ts";
import type { FunctionType } from "./model.ts";

export interface CompiledType extends SmallFunction {
  /**
   * For each variable of the function: the type's variables that it combines, with their weights.
   */
  readonly combinations: [variable: string, weight: number][][];
  /** The highest order of derivative that the file gives. */
  readonly order: 0 | 1 | 2;
}

/** A card, with the expression of any that continue it. */
interface Statement {
  card: Card;
  expression: string;
}

const TEMPORARY_TYPES = new Map<string, ValueType>([["R", "real"], ["I", "integer"], [
  "L",
  "logical",
]]);

export function compileFunctions(
  part: Part,
  types: ReadonlyMap<string, FunctionType>,
): Map<FunctionType, CompiledType> {
  const temporaries = new Map<string, ValueType>(), globals: Statement[] = [];
  const bodies = new Map<FunctionType, Statement[]>();
  let section = "", body: Statement[] | undefined;

  for (const card of part.slice(1)) {
    if (card.section !== undefined) {
      section = card.section;
      body = section === "GLOBALS" ? globals : undefined;
      if (!["TEMPORARIES", "GLOBALS", "INDIVIDUALS"].includes(section)) {
        card.lookUp("supported section", new Map(), section);
      }
    } else if (section === "TEMPORARIES") declareTemporary(card, temporaries);
    else if (section === "INDIVIDUALS" && card.code === "T") {
      bodies.set(card.lookUp("type", types, card.field(2)), body = []);
    } else if (card.code.endsWith("+")) continueStatement(card, body?.at(-1));
    else if (body) body.push({ card, expression: card.expression });
    // Some files of CUTEst repeat their types' declarations here.
    else if (section !== "" || !/^(EV|IV|EP)$/.test(card.code)) card.unexpected("this place");
  }
  return new Map([...bodies].map(([type, statements]) => {
    const writer = new FunctionWriter(type, temporaries);
    for (const statement of [...globals, ...statements]) writer.write(statement);
    return [type, writer.compile()];
  }));
}

function declareTemporary(card: Card, temporaries: Map<string, ValueType>): void {
  if (card.code === "F") {
    card.fail(`the external Fortran function ${card.field(2)} is not supported`);
  }
  // Intrinsic functions, declared by M, are known already.
  if (card.code !== "M") {
    temporaries.set(
      card.field(2).toUpperCase(),
      TEMPORARY_TYPES.get(card.code) ?? card.unexpected("TEMPORARIES"),
    );
  }
}

function continueStatement(card: Card, last: Statement | undefined): void {
  if (last?.card.code !== card.code[0]) card.fail(`${card.code} must follow ${card.code[0]}`);
  last.expression += card.expression;
}

/** Writes the body of {@linkcode SmallFunction.evaluate}. Every identifier in it is one of ours. */
class FunctionWriter {
  readonly #variables: string[];
  readonly #combinations: CompiledType["combinations"];
  readonly #names = new Map<string, Expression>();
  readonly #declarations: string[] = [];
  readonly #lines: string[] = [];
  readonly #given = new Set<string>();
  #gradientVaries = false;

  constructor(
    private readonly type: FunctionType,
    private readonly temporaries: ReadonlyMap<string, ValueType>,
  ) {
    const { variables, internals, parameters } = type;
    this.#variables = (internals.length > 0 ? internals : variables).map((name) =>
      name.toUpperCase()
    );
    this.#combinations = internals.length > 0
      ? internals.map(() => [])
      : variables.map((name) => [[name, 1]]);
    this.#variables.forEach((name, k) => this.#declare(name, "real", `u[at + ${k}]`, true));
    parameters.forEach((name, k) => this.#declare(name.toUpperCase(), "real", `p[${k}]`, false));
  }

  write({ card, expression }: Statement): void {
    if (card.code === "R") return this.#combine(card);
    if (!/^[AIEFGH]$/.test(card.code)) card.unexpected("a function");
    const value = translate(expression, this.#names, card), size = this.#variables.length;
    this.#given.add(card.code);
    if (/[AIE]/.test(card.code)) return this.#assign(card, value);

    const { code } = typed(value, false, card);
    if (card.code === "F") this.#lines.push(`f = ${code};`);
    else if (card.code === "G") {
      this.#gradientVaries ||= value.varies;
      this.#lines.push(`if (g) g[at + ${this.#position(card, 2)}] = ${code};`);
    } else {
      const i = this.#position(card, 2), j = this.#position(card, 3);
      this.#lines.push(`if (g) h[hAt + ${i * size + j}] = h[hAt + ${j * size + i}] = ${code};`);
    }
  }

  compile(): CompiledType {
    if (!this.#given.has("F")) this.type.card.fail("this type's definition has no F card");
    const bodyOf = (lines: string[]): string =>
      ["let f;", ...this.#declarations, ...lines, "return f;"].join("\n");
    const body = `"use strict";\n${bodyOf(this.#lines)}`;
    const valueLines = this.#lines.filter((line) => !line.startsWith("if (g) "));
    const source = `(u, at, p) => {${bodyOf(valueLines)}}`;
    // A missing card means 0, unless all of its order are missing and 0 cannot be right.
    const order = !this.#given.has("G") ? 0 : this.#gradientVaries && !this.#given.has("H") ? 1 : 2;
    const evaluate = new Function(
      "u",
      "at",
      "p",
      "g",
      "h",
      "hAt",
      body,
    ) as SmallFunction["evaluate"];
    const size = this.#variables.length;
    return { size, combinations: this.#combinations, order, source, evaluate };
  }

  #declare(name: string, type: ValueType, initial: string, varies: boolean): Expression {
    const local = { code: `v${this.#declarations.length}`, type, varies };
    this.#declarations.push(`let ${local.code} = ${initial};`);
    this.#names.set(name, local);
    return local;
  }

  /** A sets a temporary. I and E do so if a logical one is true, or false. */
  #assign(card: Card, value: Expression): void {
    const condition = card.code === "A"
      ? undefined
      : typed(translate(card.field(2), this.#names, card), true, card);
    const name = card.field(condition ? 3 : 2).toUpperCase();
    const target = this.#names.get(name) ??
      this.#declare(name, card.lookUp("temporary", this.temporaries, name), "NaN", false);
    const { code } = typed(value, target.type === "logical", card);
    target.varies ||= value.varies || Boolean(condition?.varies);
    const guard = condition ? `if (${card.code === "E" ? "!" : ""}${condition.code}) ` : "";
    this.#lines.push(
      `${guard}${target.code} = ${target.type === "integer" ? `Math.trunc(${code})` : code};`,
    );
  }

  #combine(card: Card): void {
    if (this.type.internals.length === 0) card.fail("this type has no internal variables");
    const known = new Map(this.type.variables.map((name) => [name.toUpperCase(), name]));
    for (const [nameField, weightField] of [[3, 4], [5, 6]] as const) {
      const name = card.field(nameField).toUpperCase();
      if (name) {
        this.#combinations[this.#position(card, 2)].push([
          card.lookUp("variable", known, name),
          card.number(weightField),
        ]);
      }
    }
  }

  /**
   * The place of the variable that a field names. A group's function has one, and need not name it.
   */
  #position(card: Card, field: 2 | 3): number {
    const name = card.field(field).toUpperCase();
    if (name === "" && this.#variables.length === 1) return 0;
    return card.lookUp(
      "variable",
      new Map(this.#variables.map((variable, k) => [variable, k])),
      name,
    );
  }
}
