/**
 * Static output feedback as the equation (A + BKC)ᵀX + X(A + BKC) + Q = 0. Nabou, "Higher-order
 * methods for composite optimization and applications", 2024, Section 7.3. There X = Q = 0 solves
 * it, so here X ⪰ I and Q ⪰ εI, and a residual below ε proves stability.
 */

import { check, checkOptions, checkPositive, toFiniteVector } from "../core/checks.ts";
import { displayable } from "../core/display.ts";
import { InputError } from "../core/errors.ts";
import { columnView, Matrix } from "../linalg/matrix.ts";
import { shapeOf } from "../linalg/operator.ts";
import { bareTask, type OwnEquations, ownFunctions } from "../optimize/composite/entry.ts";
import { type EquationsResult, findRoot } from "../optimize/composite/equations.ts";
import { rhota } from "../optimize/composite/rhota.ts";
import { packSymmetric, unpackSymmetric } from "../optimize/conic/packing.ts";
import { RUN_OPTIONS, type RunOptions } from "../optimize/options.ts";
import { semidefinite } from "../optimize/prox/projections.ts";
import type { Regularizer } from "../optimize/prox/regularizer.ts";

/** The system ẋ = Ax + Bu, y = Cx. */
export interface ControlSystem {
  /** The dynamics. */
  A: Matrix;
  /** A column for each input. */
  B: Matrix;
  /** A row for each output. */
  C: Matrix;
}

/** Options for {@linkcode stabilize}. Its `tolerance` must be below ε, and is ε/100 by default. */
export interface StabilizeOptions extends RunOptions {
  /** The first gain. @default {0} */
  gain?: Matrix;
  /** ε. A larger one asks for a faster decay, or else a larger X. @default {0.1} */
  margin?: number;
}

/** What {@linkcode stabilize} returns. Its `x` holds X − I and Q − εI, packed, and then K. */
export interface StabilizeResult extends EquationsResult {
  /** K. If the status is `"converged"`, every eigenvalue of A + BKC has a negative real part. */
  gain: Matrix;
  /** X, which proves it: xᵀXx falls along every path of the closed loop. */
  lyapunov: Matrix;
}

/**
 * Looks for a feedback u = Ky that makes a linear system stable. The search is local, so failure
 * does not prove that there is none. It does not minimize the largest real part of the eigenvalues.
 *
 * @example Usage
 * ```ts
 * import { Matrix, stabilize } from "@mantissa/mantissa";
 *
 * const A = Matrix.from([[0, 1], [1, -1]]), B = Matrix.from([[0], [1]]), C = Matrix.from([[1, 0]]);
 * stabilize({ A, B, C }).gain.get(0, 0); // below -1
 * ```
 */
export function stabilize(plant: ControlSystem, options: StabilizeOptions = {}): StabilizeResult {
  checkOptions("stabilize", options, [...RUN_OPTIONS, "gain", "margin"]);
  const { A, B, C } = plant ?? {};
  checkMatrix("A", A, A?.cols);
  checkMatrix("B", B, A.rows);
  checkMatrix("C", C, undefined, A.rows);
  const { gain = new Matrix(B.cols, C.rows), margin = 0.1, tolerance = margin / 100 } = options;
  checkMatrix("gain", gain, B.cols, C.rows);
  checkPositive("margin", margin);
  check(tolerance < margin, "tolerance", `be below the margin, ${margin}`, tolerance);

  const m = A.rows * (A.rows + 1) / 2, I = Matrix.identity(A.rows);
  const split = (x: Float64Array): Matrix[] => [
    unpackSymmetric(x.subarray(0, m)),
    unpackSymmetric(x.subarray(m, 2 * m)),
    new Matrix(B.cols, C.rows, x.slice(2 * m)),
  ];
  const loopOf = (K: Matrix): Matrix => B.multiply(K).multiply(C);
  // Packing takes the symmetric part, so this packs XL + LᵀX + Q.
  const packed = (XL: Matrix, Q: Matrix): Float64Array => packSymmetric(Q.add(XL, 2));
  const equations: OwnEquations = {
    m,
    values(x, out): void {
      const [X, Q, K] = split(x);
      out.set(packed(X.add(I).multiply(A.add(loopOf(K))), Q.add(I, margin)));
    },
    jacobian(x): Matrix {
      const [rest, , K] = split(x), X = rest.add(I), closed = A.add(loopOf(K));
      const J = new Matrix(m, x.length);
      for (let j = 0; j < x.length; j++) {
        const [dX, dQ, dK] = split(x.map((_, i) => i === j ? 1 : 0));
        columnView(J, j).set(packed(dX.multiply(closed).add(X.multiply(loopOf(dK))), dQ));
      }
      return J;
    },
  };
  const x0 = Float64Array.of(...packSymmetric(I), ...packSymmetric(I), ...gain.data);
  const settings = { ...options, tolerance, method: rhota({ order: 1 }) };
  const task = bareTask(x0, { ...settings, regularizer: twoCones(m) });
  const result = findRoot(task, ownFunctions(equations, task), settings),
    [X, , K] = split(result.x);
  return displayable({ ...result, gain: K, lyapunov: X.add(I) });
}

/** The set whose first two blocks of m variables are semidefinite. */
function twoCones(m: number): Regularizer {
  const cone = semidefinite();
  return {
    isConvex: true,
    value: (x) => cone.value(x.subarray(0, m)) + cone.value(x.subarray(m, 2 * m)),
    prox(v, step, out): void {
      out.set(v);
      for (const at of [0, m]) cone.prox(v.subarray(at, at + m), step, out.subarray(at, at + m));
    },
  };
}

function checkMatrix(name: string, M: Matrix, rows?: number, cols?: number): void {
  check(M instanceof Matrix && M.data.length > 0, name, "be a Matrix with entries", M);
  toFiniteVector(`${name}.data`, M.data);
  if (M.rows === (rows ?? M.rows) && M.cols === (cols ?? M.cols)) return;
  throw new InputError(`${name} must be ${rows ?? M.rows}×${cols ?? M.cols}, but is ${shapeOf(M)}`);
}
