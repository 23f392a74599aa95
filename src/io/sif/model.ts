/** What the data part of a SIF file declares, with its loops unrolled and its names resolved. */

import type { Card } from "./card.ts";

/** The names that a function of an element or a group is written in. */
export interface FunctionType {
  readonly card: Card;
  readonly variables: string[];
  /** If there are any, the function is written in these linear combinations of the variables. */
  readonly internals: string[];
  readonly parameters: string[];
}

/** One use of a function type. Without a type, the file's default applies. */
export interface Instance {
  /** The card that first named it. */
  readonly card: Card;
  type?: FunctionType;
  parameters?: Map<string, number>;
}

export interface Element extends Instance {
  /** The problem's variable for each of the type's. */
  readonly variables: Map<string, Variable>;
}

export interface Variable {
  readonly index: number;
  lower?: number;
  upper?: number;
  start?: number;
  isInteger?: boolean;
}

export interface Group extends Instance {
  /** Part of the objective (N), or a constraint: = 0 (E), ≥ 0 (G) or ≤ 0 (L). */
  readonly kind: "N" | "E" | "G" | "L";
  readonly linear: [Variable, number][];
  readonly elements: [Element, number][];
  scale: number;
  constant?: number;
  range?: number;
}

export class Model {
  readonly variables = new Map<string, Variable>();
  readonly groups = new Map<string, Group>();
  readonly elements = new Map<string, Element>();
  readonly elementTypes = new Map<string, FunctionType>();
  readonly groupTypes = new Map<string, FunctionType>();
  /** One triangle of H, for a term ½xᵀHx in the objective. */
  readonly quadratic: [Variable, Variable, number][] = [];
  readonly defaults = { lower: 0, upper: Infinity, start: 0, constant: 0, range: Infinity };
  readonly defaultTypes: { element?: FunctionType; group?: FunctionType } = {};
}
