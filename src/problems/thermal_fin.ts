/**
 * The thermal fin of Grundvig and Heinkenschloss, "Line-search based optimization using function
 * approximations with tunable accuracy", 2024, on a mesh of our own: a 1 × 4 post with four pairs
 * of 2.5 × 0.25 fins, a unit flux into its root, and convection from the rest of its surface. The
 * parameters are five conductivities and the Biot number.
 */

import { CholmodFactor } from "../../native/cholmod.ts";
import { checkRows } from "../../native/compressed.ts";
import { axpy, dot, setSum } from "../linalg/long_vector.ts";
import { columnView, Matrix } from "../linalg/matrix.ts";
import { fromCompressed, type SparseMatrix } from "../linalg/sparse_matrix.ts";
import { Triplets } from "../linalg/triplets.ts";
import { smallest, times } from "../linalg/vector.ts";
import type { Simulation } from "../optimize/surrogate/simulation.ts";

export const FIN_SOLUTION: Float64Array = Float64Array.of(1, 1, 1, 1, 1, 0.1);
export const FIN_BOUNDS = {
  lower: [0.1, 0.1, 0.1, 0.1, 0.1, 0.01],
  upper: [10, 10, 10, 10, 10, 1],
};

export interface ThermalFin extends Simulation {
  /** The root's mean temperature at the solution. */
  readonly target: number;
}

/** ½(temperature − target)² + (ω/2)‖μ − solution‖², on linear triangles, `cells` to a unit. */
export function thermalFin(cells = 32, omega = 1): ThermalFin {
  const { parts, load } = assemble(cells), states = load.length;
  function matrixAt(mu: Float64Array): SparseMatrix {
    const { rowStart, columns } = parts[0], values = new Float64Array(columns.length);
    parts.forEach((part, k) => axpy(mu[k], part.values, values));
    return fromCompressed({ rows: states, cols: states, rowStart, columns, values });
  }
  // The error bound needs this factor for as long as the fin lives, and it is freed with it.
  const reference = new CholmodFactor(checkRows(matrixAt(FIN_SOLUTION)), 0);
  function energyOf(v: Float64Array): number {
    const solution = v.slice();
    reference.solveInPlace(solution);
    return dot(v, solution);
  }
  const target = energyOf(load);

  return {
    n: parts.length,
    states,
    target,
    isLinear: true,
    stateJacobian: (_, mu) => matrixAt(mu),
    residual(y, mu): Float64Array {
      const r = matrixAt(mu).multiply(y);
      return setSum(r, r, -1, load);
    },
    parameterJacobian(y): Matrix {
      const B = new Matrix(states, parts.length);
      parts.forEach((part, k) => part.multiply(y, columnView(B, k)));
      return B;
    },
    cost(y, mu): ReturnType<Simulation["cost"]> {
      const miss = dot(load, y) - target, shift = mu.map((value, k) => value - FIN_SOLUTION[k]);
      const value = (miss ** 2 + omega * dot(shift, shift)) / 2;
      return { value, byState: times(miss, load), byParameter: times(omega, shift) };
    },
    // A Galerkin solution's error in the temperature is rᵀA⁻¹r, and A is at least this multiple of
    // the reference.
    errorBound(y, mu, r): number {
      const delta = energyOf(r) / smallest(mu.map((value, k) => value / FIN_SOLUTION[k]));
      return Math.abs(dot(load, y) - target) * delta + delta ** 2 / 2;
    },
  };
}

/** A matrix for each parameter, all with one pattern, and the load. */
function assemble(cells: number): { parts: SparseMatrix[]; load: Float64Array } {
  const h = 1 / cells, nodes = new Map<string, number>(), root: number[] = [];
  const triplets = Array.from(FIN_SOLUTION, () => new Triplets());
  function regionOf(i: number, j: number): number | undefined {
    const x = (i + 0.5) * h - 3, y = (j + 0.5) * h;
    if (y < 0 || y > 4 || Math.abs(x) > 3) return undefined;
    return Math.abs(x) < 0.5 ? 0 : y % 1 > 0.75 ? Math.ceil(y) : undefined;
  }
  function nodeAt(i: number, j: number): number {
    if (!nodes.has(`${i},${j}`)) nodes.set(`${i},${j}`, nodes.size);
    return nodes.get(`${i},${j}`)!;
  }
  function addEdge(part: number, a: number, b: number, diagonal: number, across: number): void {
    for (const [row, col] of [[a, a], [b, b], [a, b], [b, a]]) {
      triplets.forEach((M, k) => M.add(row, col, k !== part ? 0 : row === col ? diagonal : across));
    }
  }

  for (let j = 0; j < 4 * cells; j++) {
    for (let i = 0; i < 6 * cells; i++) {
      const region = regionOf(i, j);
      if (region === undefined) continue;
      const corners = [nodeAt(i, j), nodeAt(i + 1, j), nodeAt(i + 1, j + 1), nodeAt(i, j + 1)];
      [[0, -1], [1, 0], [0, 1], [-1, 0]].forEach(([di, dj], side) => {
        const a = corners[side], b = corners[(side + 1) % 4];
        // The two right triangles of a square couple only the ends of its sides.
        addEdge(region, a, b, 0.5, -0.5);
        if (j + dj < 0) root.push(a, b);
        else if (regionOf(i + di, j + dj) === undefined) addEdge(5, a, b, h / 3, h / 6);
      });
    }
  }
  const load = new Float64Array(nodes.size);
  for (const node of root) load[node] += h / 2;
  return { parts: triplets.map((M) => M.build(nodes.size, nodes.size)), load };
}
