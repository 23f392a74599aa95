/** The sections of a SIF file's data part. Each function reads one card of its section. */

import { describe } from "../../core/errors.ts";
import type { Card, Part } from "./card.ts";
import {
  type Element,
  type FunctionType,
  type Group,
  type Instance,
  Model,
  type Variable,
} from "./model.ts";
import { Interpreter } from "./parameters.ts";

const DEFAULT = "'DEFAULT'", SCALE = "'SCALE'";
/** Bounds of this size stand for none. */
const HUGE = 1e20;
/** Each name takes a few hundred bytes. */
const MOST_NAMES = 2.5e6;

type Reader = (card: Card, model: Model, interpreter: Interpreter) => void;

const SECTIONS: [keywords: string[], read: Reader][] = [
  [["VARIABLES", "COLUMNS"], readVariable],
  [["GROUPS", "ROWS", "CONSTRAINTS"], readGroup],
  [["CONSTANTS", "RHS", "RHS'"], groupValueReader("constant")],
  [["RANGES"], groupValueReader("range")],
  [["BOUNDS"], readBound],
  [["START POINT"], readStart],
  [["QUADRATIC", "HESSIAN", "QUADS", "QUADOBJ", "QSECTION"], readQuadratic],
  [["ELEMENT TYPE"], (card, model) => readType(card, model.elementTypes, ["EV", "EP", "IV"])],
  [["GROUP TYPE"], (card, model) => readType(card, model.groupTypes, ["GV", "GP"])],
  [["ELEMENT USES"], readElementUse],
  [["GROUP USES"], readGroupUse],
  // Known bounds on the objective do not change the problem.
  [["OBJECT BOUND"], () => {}],
  // Some files of CUTEst declare a real parameter here, which needs no declaration.
  [["NAME"], (card) => card.code === "R" || card.unexpected("the first section")],
];

/** These sections may hold several named sets of values, of which the first counts. */
const HAS_SETS = ["CONSTANTS", "RHS", "RHS'", "RANGES", "BOUNDS", "START POINT"];

export function readDeclarations(part: Part, settings: ReadonlyMap<string, number>): Model {
  const model = new Model(), interpreter = new Interpreter(part, settings);
  const readers = new Map(
    SECTIONS.flatMap(([keywords, read]) => keywords.map((keyword) => [keyword, read] as const)),
  );
  let read: Reader = () => {}, hasSets = false, firstSet: string | undefined;
  for (const card of interpreter.run()) {
    if (card.section !== undefined) {
      read = card.lookUp("supported section", readers, card.section);
      [hasSets, firstSet] = [HAS_SETS.includes(card.section), undefined];
    } else if (!hasSets || card.field(2) === (firstSet ??= card.field(2))) {
      read(card, model, interpreter);
    }
  }
  return model;
}

/** The code without the X or Z that marks names with indices. */
function plainCode({ code }: Card): string {
  return code.replace(/^[XZ]/, "");
}

function declare<T>(card: Card, table: Map<string, T>, name: string, create: () => T): T {
  if (!name) card.fail("a name is missing");
  if (table.size >= MOST_NAMES) card.fail(`there are more than ${MOST_NAMES} names of one kind`);
  if (!table.has(name)) table.set(name, create());
  return card.lookUp("name", table, name);
}

function declareVariable(card: Card, { variables }: Model, name: string): Variable {
  return declare(card, variables, name, () => ({ index: variables.size }));
}

function readVariable(card: Card, model: Model, interpreter: Interpreter): void {
  if (plainCode(card) !== "") card.unexpected("VARIABLES");
  const variable = declareVariable(card, model, interpreter.name(card, 2));
  const marker = /^'?(INTEGER|ZERO-ONE)'?$/.exec(card.field(3))?.[1];
  if (marker === "ZERO-ONE") [variable.lower, variable.upper] = [0, 1];
  if (marker) return void (variable.isInteger = true);
  for (const [name, value] of interpreter.entries(card)) {
    // A variable's scale is advice to the solver, and does not change the problem.
    if (name !== SCALE) card.lookUp("group", model.groups, name).linear.push([variable, value]);
  }
}

function readGroup(card: Card, model: Model, interpreter: Interpreter): void {
  const kind = plainCode(card);
  if (kind !== "N" && kind !== "E" && kind !== "G" && kind !== "L") card.unexpected("GROUPS");
  const group = declare(
    card,
    model.groups,
    interpreter.name(card, 2),
    (): Group => ({ card, kind, linear: [], elements: [], scale: 1 }),
  );
  for (const [name, value] of interpreter.entries(card)) {
    if (name !== SCALE) group.linear.push([card.lookUp("variable", model.variables, name), value]);
    else group.scale = value || card.fail("a group's scale must not be 0");
  }
}

function groupValueReader(property: "constant" | "range"): Reader {
  return (card, model, interpreter) => {
    for (const [name, value] of interpreter.entries(card)) {
      (name === DEFAULT ? model.defaults : card.lookUp("group", model.groups, name))[property] =
        value;
    }
  };
}

const BOUND_KINDS = new Map(
  [["LO", "XL", "ZL"], ["UP", "XU", "ZU"], ["FX", "XX", "ZX"], ["FR", "XR"], ["MI", "XM"], [
    "PL",
    "XP",
  ]]
    .flatMap((codes) => codes.map((code) => [code, codes[0]] as const)),
);

function readBound(card: Card, { variables, defaults }: Model, interpreter: Interpreter): void {
  const kind = BOUND_KINDS.get(card.code) ?? card.unexpected("BOUNDS"),
    name = interpreter.name(card, 3);
  const bounds = name === DEFAULT ? defaults : card.lookUp("variable", variables, name);
  const given = ["LO", "UP", "FX"].includes(kind) ? interpreter.value(card) : NaN;
  const value = Math.abs(given) >= HUGE ? given * Infinity : given;
  if (kind === "LO" || kind === "FX") bounds.lower = value;
  if (kind === "UP" || kind === "FX") bounds.upper = value;
  if (kind === "MI" || kind === "FR") bounds.lower = -Infinity;
  if (kind === "PL" || kind === "FR") bounds.upper = Infinity;
  // SIF inherits this from MPS: either card alone turns the standard bounds x ≥ 0 into x ≤ 0.
  if (bounds === defaults || defaults.lower !== 0 || defaults.upper !== Infinity) return;
  if (kind === "MI") bounds.upper ??= 0;
  if (kind === "UP" && value === 0) bounds.lower ??= -Infinity;
}

function readStart(card: Card, model: Model, interpreter: Interpreter): void {
  const kind = plainCode(card);
  // Starting values of multipliers are advice, like scales.
  if (kind === "M") return;
  if (kind !== "V" && kind !== "") card.unexpected("START POINT");
  for (const [name, value] of interpreter.entries(card)) {
    if (kind === "" && !model.variables.has(name) && model.groups.has(name)) continue;
    (name === DEFAULT ? model.defaults : card.lookUp("variable", model.variables, name)).start =
      value;
  }
}

function readQuadratic(
  card: Card,
  { variables, quadratic }: Model,
  interpreter: Interpreter,
): void {
  const first = card.lookUp("variable", variables, interpreter.name(card, 2));
  for (const [name, value] of interpreter.entries(card)) {
    quadratic.push([first, card.lookUp("variable", variables, name), value]);
  }
}

/** `codes` are those that declare variables, parameters and internal variables. */
function readType(card: Card, types: Map<string, FunctionType>, codes: string[]): void {
  const type = declare(
    card,
    types,
    card.field(2),
    () => ({ card, variables: [], internals: [], parameters: [] }),
  );
  const list = [type.variables, type.parameters, type.internals][codes.indexOf(card.code)] ??
    card.unexpected("a type");
  for (const name of [card.field(3), card.field(5)].filter(Boolean)) {
    if (list.includes(name)) card.fail(`this type already has ${describe(name)}`);
    list.push(name);
  }
}

function readElementUse(card: Card, model: Model, interpreter: Interpreter): void {
  const kind = plainCode(card), name = interpreter.name(card, 2);
  const type = kind === "T"
    ? card.lookUp("element type", model.elementTypes, card.field(3))
    : undefined;
  if (type && name === DEFAULT) return void (model.defaultTypes.element = type);
  const element = declare(
    card,
    model.elements,
    name,
    (): Element => ({ card, variables: new Map() }),
  );
  if (type) element.type = type;
  else if (kind === "V") {
    element.variables.set(card.field(3), declareVariable(card, model, interpreter.name(card, 5)));
  } else if (kind === "P") setParameters(card, element, interpreter);
  else card.unexpected("ELEMENT USES");
}

function readGroupUse(card: Card, model: Model, interpreter: Interpreter): void {
  const kind = plainCode(card), name = interpreter.name(card, 2);
  const type = kind === "T"
    ? card.lookUp("group type", model.groupTypes, card.field(3))
    : undefined;
  if (type && name === DEFAULT) return void (model.defaultTypes.group = type);
  const group = card.lookUp("group", model.groups, name);
  if (type) group.type = type;
  else if (kind === "P") setParameters(card, group, interpreter);
  else if (kind !== "E") card.unexpected("GROUP USES");
  else {
    for (const [element, weight] of interpreter.entries(card, 1)) {
      group.elements.push([card.lookUp("element", model.elements, element), weight]);
    }
  }
}

function setParameters(card: Card, instance: Instance, interpreter: Interpreter): void {
  instance.parameters ??= new Map();
  for (const [name, value] of interpreter.entries(card)) instance.parameters.set(name, value);
}
