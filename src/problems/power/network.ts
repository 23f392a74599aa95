/** A power network in per-unit numbers, and the power S = v∘conj(Yv) that its buses inject. */

import { check, checkPositive } from "../../core/checks.ts";
import { InputError } from "../../core/errors.ts";
import { Matrix } from "../../linalg/matrix.ts";

/** The tables of a MATPOWER case that a power flow needs. */
export interface PowerTables {
  /** The power that counts as 1 per unit. */
  baseMVA: number;
  /** A row for each bus, with MATPOWER's columns. */
  bus: Matrix;
  /** A row for each generator. */
  gen: Matrix;
  /** A row for each branch. */
  branch: Matrix;
}

/** The bus types: with given P and Q, with given P and voltage, the reference, and cut off. */
export const LOAD = 1, GENERATOR = 2, REFERENCE = 3, ISOLATED = 4;

/** A term g + ib of entry (i, k) of the admittance matrix Y. */
type Admittance = [i: number, k: number, g: number, b: number];

/** A state is the N magnitudes and then the N angles, in radians. A power is P, and then Q. */
export class Network {
  readonly size: number;
  readonly types: number[] = [];
  /** The case's own voltages, with the generators' set points. */
  readonly state: Float64Array;
  /** Generation less demand. */
  readonly scheduled: Float64Array;
  readonly #terms: Admittance[] = [];

  constructor(tables: PowerTables) {
    check(typeof tables === "object" && tables !== null, "The case", "be an object", tables);
    const { baseMVA } = tables, indices = new Map<number, number>();
    checkPositive("baseMVA", baseMVA);
    const buses = rowsOf(tables, "bus", [0, 1, 2, 3, 4, 5, 7, 8]), N = this.size = buses.length;
    this.state = new Float64Array(2 * N);
    this.scheduled = new Float64Array(2 * N);
    buses.forEach(([number, type, Pd, Qd, Gs, Bs, Vm, Va], i) => {
      check(!indices.has(number), `The number in row ${i + 1} of bus`, "be new", number);
      check([1, 2, 3, 4].includes(type), `The type of bus ${number}`, "be 1, 2, 3 or 4", type);
      indices.set(number, i);
      // A bus holds its voltage only if it has a generator in service.
      this.types.push(type === ISOLATED ? type : LOAD);
      [this.state[i], this.state[N + i]] = [Vm, Va * Math.PI / 180];
      [this.scheduled[i], this.scheduled[N + i]] = [-Pd / baseMVA, -Qd / baseMVA];
      if (type !== ISOLATED) this.#terms.push([i, i, Gs / baseMVA, Bs / baseMVA]);
    });
    function indexOf(number: number, table: string, row: number): number {
      check(
        indices.has(number),
        `The bus in row ${row + 1} of ${table}`,
        "be one of the case's",
        number,
      );
      return indices.get(number)!;
    }

    rowsOf(tables, "gen", [0, 1, 2, 5, 7]).forEach(([bus, Pg, Qg, Vg, status], row) => {
      const i = indexOf(bus, "gen", row);
      if (status <= 0) return;
      this.scheduled[i] += Pg / baseMVA;
      this.scheduled[N + i] += Qg / baseMVA;
      this.types[i] = buses[i][1];
      if (this.types[i] === GENERATOR || this.types[i] === REFERENCE) this.state[i] = Vg;
    });
    rowsOf(tables, "branch", [0, 1, 2, 3, 4, 8, 9, 10]).forEach(([from, to, ...line], row) => {
      const i = indexOf(from, "branch", row), k = indexOf(to, "branch", row);
      if (line[5] <= 0 || this.types[i] === ISOLATED || this.types[k] === ISOLATED) return;
      check(
        line[0] !== 0 || line[1] !== 0,
        `The impedance in row ${row + 1} of branch`,
        "not be 0",
        0,
      );
      this.#addBranch(i, k, line);
    });
  }

  power(state: Float64Array): Float64Array {
    const N = this.size, S = new Float64Array(2 * N);
    this.#eachTerm(state, (i, k, real, imaginary) => {
      S[i] += state[i] * state[k] * real;
      S[N + i] += state[i] * state[k] * imaginary;
    });
    return S;
  }

  /** Gives `add` the terms of each ∂power[row]/∂state[column]. */
  eachSlope(state: Float64Array, add: (row: number, column: number, slope: number) => void): void {
    const N = this.size;
    this.#eachTerm(state, (i, k, real, imaginary) => {
      for (const [row, value, turn] of [[i, real, -imaginary], [N + i, imaginary, real]]) {
        add(row, i, state[k] * value);
        add(row, k, state[i] * value);
        add(row, N + i, state[i] * state[k] * turn);
        add(row, N + k, -state[i] * state[k] * turn);
      }
    });
  }

  /** Gives `use` each conj(Yᵢₖ)·exp(i(θᵢ − θₖ)). */
  #eachTerm(
    state: Float64Array,
    use: (i: number, k: number, real: number, imaginary: number) => void,
  ): void {
    for (const [i, k, g, b] of this.#terms) {
      const angle = state[this.size + i] - state[this.size + k],
        cos = Math.cos(angle),
        sin = Math.sin(angle);
      use(i, k, g * cos + b * sin, g * sin - b * cos);
    }
  }

  /** A π-shaped line, behind an ideal transformer at its first end. */
  #addBranch(i: number, k: number, [r, x, charging, ratio, degrees]: number[]): void {
    const g = r / (r * r + x * x), b = -x / (r * r + x * x), tap = ratio || 1;
    const cos = Math.cos(degrees * Math.PI / 180) / tap,
      sin = Math.sin(degrees * Math.PI / 180) / tap;
    this.#terms.push(
      [i, i, g / tap ** 2, (b + charging / 2) / tap ** 2],
      [k, k, g, b + charging / 2],
      [i, k, b * sin - g * cos, -g * sin - b * cos],
      [k, i, -b * sin - g * cos, g * sin - b * cos],
    );
  }
}

function rowsOf(
  tables: PowerTables,
  name: "bus" | "gen" | "branch",
  columns: number[],
): number[][] {
  const table = tables[name], least = columns.at(-1)! + 1;
  check(table instanceof Matrix, name, "be a Matrix", table);
  if (table.rows > 0 && table.cols < least) {
    throw new InputError(`${name} needs at least ${least} columns, but has ${table.cols}`);
  }
  return Array.from({ length: table.rows }, (_, i) =>
    columns.map((j) => {
      const value = table.get(i, j);
      check(Number.isFinite(value), `Row ${i + 1}, column ${j + 1} of ${name}`, "be finite", value);
      return value;
    }));
}
