/** The one linear system of each point, (H + shift·I)s = −g, by three solvers. */

import { CgRecurrence } from "../../krylov/cg.ts";
import { inverseFor } from "../../krylov/preconditioners.ts";
import { allRows } from "../../linalg/local_rows.ts";
import { axpy, dot, LONG_SPACE, norm } from "../../linalg/long_vector.ts";
import { Matrix } from "../../linalg/matrix.ts";
import { applyMap, type LinearMap } from "../../linalg/operator.ts";
import type { Product } from "../../linalg/space.ts";
import { SparseMatrix } from "../../linalg/sparse_matrix.ts";
import { AS_GIVEN } from "../../linalg/sparse_operator.ts";
import { filled, times } from "../../linalg/vector.ts";
import { factorize } from "../../solve/solve.ts";
import type { Run } from "../method.ts";
import type { Point } from "../steps/position.ts";
import { ShiftedCholesky } from "../steps/shifted_cholesky.ts";
import type { EnergySettings } from "./options.ts";

/** A minimum of the quadratic model on its own line, so that gᵀs = −sᵀBs. */
export interface NewtonStep {
  s: Float64Array;
  /** √(sᵀBs). */
  energy: number;
  innerSteps: number;
}

export interface NewtonSystem {
  /**
   * Returns nothing unless B is positive definite, as far as the solver can tell. A further call
   * with the same shift goes on from the last. `shareOf` gives δ for an energy.
   */
  solve(shift: number, shareOf: (energy: number) => number): NewtonStep | undefined;
  /** An estimate of ‖H‖, once it has solved. It is not finite if H is not. */
  size(): number;
}

export function newtonSystem(run: Run, at: Point, settings: EnergySettings): NewtonSystem {
  const { n, source, isGaussNewton } = run.objective;
  const hasMatrix = isGaussNewton || ("problem" in source && source.problem.hessian);
  const { inner = hasMatrix || n <= 1000 ? "cholesky" : "cg" } = settings;
  return inner === "cg" ? new CgSystem(run, at, settings) : directSystem(run, at, settings);
}

function directSystem(run: Run, { x, g }: Point, settings: EnergySettings): NewtonSystem {
  const H = run.objective.hessian(x), size = H.norm(1);
  let last: { shift: number; step: NewtonStep | undefined } | undefined;

  function stepFor(shift: number): NewtonStep | undefined {
    const s = settings.inner === "factorize"
      ? byFactorize(run, shifted(H, shift), g, settings)
      : byCholesky(run, H, shift, g);
    if (!s) return undefined;
    // The closed forms need gᵀs = −sᵀBs, which a solve in low precision does not give.
    const fall = -dot(g, s), squared = dot(s, H.multiply(s)) + shift * dot(s, s);
    if (!(fall > 0 && squared > 0 && squared < Infinity)) return undefined;
    return { s: times(fall / squared, s), energy: fall / Math.sqrt(squared), innerSteps: 0 };
  }
  return {
    size: () => size,
    solve(shift): NewtonStep | undefined {
      if (last?.shift !== shift) {
        last = { shift, step: size < Infinity ? stepFor(shift) : undefined };
      }
      return last.step;
    },
  };
}

function byCholesky(
  { meter }: Run,
  H: Matrix | SparseMatrix,
  shift: number,
  g: Float64Array,
): Float64Array | undefined {
  using cholesky = new ShiftedCholesky(H, meter);
  return cholesky.factor(shift) ? cholesky.solveInPlace(times(-1, g)) : undefined;
}

function byFactorize(
  run: Run,
  B: Matrix | SparseMatrix,
  g: Float64Array,
  settings: EnergySettings,
): Float64Array | undefined {
  using factor = factorize(B, settings.factorize ?? { accuracy: "backward" });
  const { x, status, factorization, cost } = factor.solve(times(-1, g));
  for (const [precision, { factorizations }] of Object.entries(cost)) {
    if (factorizations > 0) run.meter.count("factorizations", precision, factorizations);
  }
  // Where a coarse Cholesky factor breaks down, LU takes over, and would solve an indefinite B too.
  return status !== "singular" && factorization?.includes("Cholesky") !== false
    ? x
    : byCholesky(run, B, 0, g);
}

function shifted(H: Matrix | SparseMatrix, shift: number): Matrix | SparseMatrix {
  const diagonal = filled(H.rows, shift);
  return H instanceof Matrix
    ? H.add(Matrix.diagonal(diagonal))
    : H.add(SparseMatrix.diagonal(diagonal));
}

/** CG from 0 under the s-rule. A rejection tightens the rule, and CG then resumes. */
class CgSystem implements NewtonSystem {
  readonly #H: LinearMap;
  #cg: CgRecurrence | undefined;
  #shift = NaN;
  #steps = 0;
  #squaredEnergy = 0;
  #size = 0;

  constructor(
    private readonly run: Run,
    private readonly at: Point,
    private readonly settings: EnergySettings,
  ) {
    this.#H = run.objective.hessianAt(at.x);
  }

  size(): number {
    return this.#size;
  }

  solve(shift: number, shareOf: (energy: number) => number): NewtonStep | undefined {
    const { g } = this.at, { accuracy, maxInnerSteps = 100 + 2 * g.length } = this.settings;
    const cg = this.#cg = shift === this.#shift && this.#cg ? this.#cg : this.#start(shift);
    const [s, p, Bp] = [cg.x, cg.p, cg.Ap] as Float64Array[], before = this.#steps;
    const kappa = accuracy * this.run.goal.scale, floor = 100 * Number.EPSILON * norm(g);
    const target = (): number => kappa * (shareOf(Math.sqrt(this.#squaredEnergy)) * norm(s)) ** 2;

    for (
      ;
      this.#steps < maxInnerSteps && cg.residualNorm() > Math.max(target(), floor);
      this.#steps++
    ) {
      this.#H(p, Bp);
      this.#size = Math.max(this.#size, norm(Bp) / norm(p));
      axpy(shift, p, Bp);
      const curvature = cg.curvature();
      if (!(curvature > 0 && cg.rho > 0 && cg.rho / curvature < Infinity)) return undefined;
      this.#squaredEnergy += cg.advance(curvature) * cg.rho;
      cg.turn();
    }
    return { s, energy: Math.sqrt(this.#squaredEnergy), innerSteps: this.#steps - before };
  }

  #start(shift: number): CgRecurrence {
    const { g } = this.at, cg = new CgRecurrence(LONG_SPACE, g.length, this.#inverse(shift));
    cg.start(times(-1, g));
    [this.#shift, this.#steps, this.#squaredEnergy] = [shift, 0, 0];
    return cg;
  }

  #inverse(shift: number): Product | undefined {
    const { preconditioner: choice } = this.settings;
    if (choice === undefined) return undefined;
    if (typeof choice === "function") {
      return (r, out) =>
        applyMap("The preconditioner", choice as LinearMap, r as Float64Array, out as Float64Array);
    }
    const B = shifted(this.run.objective.hessian(this.at.x), shift);
    // Such a B is not positive definite, which CG will report.
    if (!B.diagonal().every((entry) => entry > 0 && entry < Infinity)) return undefined;
    return inverseFor(B instanceof Matrix ? B : allRows(B), choice, AS_GIVEN).apply;
  }
}
