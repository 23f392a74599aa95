/**
 * Mantissa solves linear systems and optimization problems with only the precision that the answer
 * needs, and says how accurate the answer is.
 *
 * ```ts
 * import { solve } from "@mantissa/mantissa";
 *
 * const { x, status, forwardError } = solve([[4, 1], [1, 3]], [5, 4]);
 * ```
 *
 * @module
 */

// Common to all
export type { VectorLike } from "./src/core/checks.ts";
export type { Cost } from "./src/core/cost.ts";
export { InputError, SetupError } from "./src/core/errors.ts";
export type { Status } from "./src/core/status.ts";

// Precision
export { DoubleDouble } from "./src/precision/double_double.ts";
export {
  type CustomFormat,
  type Format,
  type FormatLike,
  type FormatName,
  formats,
  type RangeOptions,
  toFormat,
} from "./src/precision/formats.ts";
export { Interval } from "./src/precision/interval.ts";
export {
  round,
  roundArray,
  type RoundArrayOptions,
  type RoundOptions,
} from "./src/precision/round.ts";
export type { RoundingMode } from "./src/precision/rounder.ts";

// Matrices
export {
  Arithmetic,
  type ArithmeticOptions,
  type LuFactors,
  type Precision,
} from "./src/linalg/arithmetic.ts";
export { DistributedMatrix } from "./src/linalg/distributed_matrix.ts";
export { Matrix, type RandomOptions } from "./src/linalg/matrix.ts";
export {
  type LinearMap,
  LinearOperator,
  type LinearOperatorOptions,
  type Operator,
} from "./src/linalg/operator.ts";
export { type Ranks, type RanksOptions, withRanks } from "./src/linalg/ranks.ts";
export { SparseMatrix } from "./src/linalg/sparse_matrix.ts";

// Linear systems
export type { Ordering } from "./src/krylov/gauss_seidel.ts";
export { lanczos, type LanczosOptions, type LanczosResult } from "./src/krylov/lanczos.ts";
export { multigrid, type MultigridOptions } from "./src/krylov/multigrid.ts";
export {
  type ConfiguredPreconditioner,
  gaussSeidel,
  type GaussSeidelOptions,
  type Preconditioner,
} from "./src/krylov/preconditioners.ts";
export {
  conjugateResidual,
  type ConjugateResidualOptions,
} from "./src/solve/conjugate_residual.ts";
export { gadi, type GadiOptions } from "./src/solve/gadi/gadi.ts";
export type { InexactMap } from "./src/solve/inexact_products.ts";
export { gmres, type GmresOptions } from "./src/solve/krylov_methods.ts";
export type { LinearMethod } from "./src/solve/method.ts";
export type { CommonOptions, RefinementPrecisions } from "./src/solve/options.ts";
export {
  breakEvenRatio,
  gmresIr,
  type GmresIrOptions,
  type LoopCounts,
  refinement,
  type RefinementOptions,
  transprecision,
  type TransprecisionOptions,
} from "./src/solve/refinement.ts";
export type { LinearOperation, LinearResult, LinearStep } from "./src/solve/result.ts";
export {
  type Factorization,
  factorize,
  type FactorizeOptions,
  type LinearMethodName,
  type MatrixLike,
  solve,
  type SolveOptions,
} from "./src/solve/solve.ts";
export { variableCg, type VariableCgOptions } from "./src/solve/variable_cg.ts";

// Derivatives
export {
  type Derivative,
  type DerivativeOptions,
  gradient,
  hessian,
  jacobian,
} from "./src/autodiff/derivatives.ts";
export type { Derivatives, PlainFunction } from "./src/autodiff/differentiable.ts";

// Optimization
export type { Bound } from "./src/optimize/box.ts";
export {
  checkDerivatives,
  type CheckDerivativesOptions,
  type DerivativeCheck,
} from "./src/optimize/check_derivatives.ts";
export { fit, type FitOptions, type FitResult } from "./src/optimize/least_squares/fit.ts";
export {
  leastSquares,
  type LeastSquaresOptions,
  type LeastSquaresResult,
} from "./src/optimize/least_squares/least_squares.ts";
export type { Uncertainty } from "./src/optimize/least_squares/uncertainty.ts";
export type { MinimizeMethod } from "./src/optimize/method.ts";
export type { MinimizeMethodName } from "./src/optimize/methods.ts";
export { minimize, type MinimizeOptions } from "./src/optimize/minimize.ts";
export type { BoundOptions, RunOptions } from "./src/optimize/options.ts";
export type {
  Constraints,
  Evaluation,
  EvaluationRequest,
  Problem,
} from "./src/optimize/problem.ts";
export { l1 } from "./src/optimize/prox/l1.ts";
export { lp, type LpOptions } from "./src/optimize/prox/lp.ts";
export { lpBall, type LpBallOptions } from "./src/optimize/prox/lp_ball.ts";
export {
  box,
  l1Ball,
  l2Ball,
  nonnegativeBall,
  semidefinite,
  simplex,
} from "./src/optimize/prox/projections.ts";
export type { ProxControl, ProxWork, Regularizer } from "./src/optimize/prox/regularizer.ts";
export { groupL2, l0, l2 } from "./src/optimize/prox/shrinkage.ts";
export { totalVariation, type TotalVariationOptions } from "./src/optimize/prox/total_variation.ts";
export type {
  Effort,
  MinimizeOperation,
  MinimizeResult,
  MinimizeStep,
  Progress,
} from "./src/optimize/result.ts";
export type { ProblemOptions } from "./src/optimize/task.ts";

// The methods of minimize, and their relatives
export {
  type BoundOptimality,
  boundOptimality,
  type BoundOptimalityOptions,
} from "./src/optimize/bounded/optimality.ts";
export {
  projectedNewtonCg,
  type ProjectedNewtonCgOptions,
} from "./src/optimize/bounded/projected_newton_cg.ts";
export { inexactModel, type InexactModelOptions } from "./src/optimize/bregman/inexact_model.ts";
export {
  type EquationsOptions,
  type EquationsResult,
  type RootOptions,
  solveEquations,
} from "./src/optimize/composite/equations.ts";
export { gcho, type GchoOptions } from "./src/optimize/composite/gcho.ts";
export { hopp, type HoppOptions } from "./src/optimize/composite/hopp.ts";
export { inexactPgm } from "./src/optimize/composite/inexact_pgm.ts";
export type { InexactPgmOptions } from "./src/optimize/composite/inexact_pgm_options.ts";
export { minimax, type MinimaxOptions } from "./src/optimize/composite/minimax.ts";
export { mta, type MtaOptions } from "./src/optimize/composite/mta.ts";
export type {
  TaylorAnswer,
  TaylorOptions,
  TaylorRequest,
} from "./src/optimize/composite/options.ts";
export { rhota, type RhotaOptions } from "./src/optimize/composite/rhota.ts";
export {
  barrierNewtonCg,
  type BarrierNewtonCgOptions,
} from "./src/optimize/conic/barrier_newton_cg.ts";
export type { Cone } from "./src/optimize/conic/cones.ts";
export { packSymmetric, unpackSymmetric } from "./src/optimize/conic/packing.ts";
export { lipal, type LipalOptions } from "./src/optimize/constrained/lipal.ts";
export { proximalAl, type ProximalAlOptions } from "./src/optimize/constrained/proximal_al.ts";
export { arc, type ArcOptions } from "./src/optimize/cubic/arc.ts";
export { arcConvex, type ArcConvexOptions } from "./src/optimize/cubic/arc_convex.ts";
export { istp, type IstpOptions } from "./src/optimize/direct_search/istp.ts";
export {
  type SettlingPlant,
  steadyState,
  type SteadyStateOptions,
} from "./src/optimize/direct_search/steady_state.ts";
export { energyArc, type EnergyArcOptions } from "./src/optimize/energy/energy_arc.ts";
export { energyTrust, type EnergyTrustOptions } from "./src/optimize/energy/energy_trust.ts";
export type { EnergyOptions } from "./src/optimize/energy/options.ts";
export { mpr2, type Mpr2Options } from "./src/optimize/multiprecision/mpr2.ts";
export { trophy, type TrophyOptions } from "./src/optimize/multiprecision/trophy.ts";
export type { AccuracyControl } from "./src/optimize/newton_krylov/estimates.ts";
export {
  faithfulNewton,
  type FaithfulNewtonOptions,
} from "./src/optimize/newton_krylov/faithful_newton.ts";
export type { FiniteSum } from "./src/optimize/newton_krylov/finite_sum.ts";
export {
  holderNewtonCg,
  type HolderNewtonCgOptions,
} from "./src/optimize/newton_krylov/holder_newton_cg.ts";
export { inexactNewtonCg } from "./src/optimize/newton_krylov/inexact_newton_cg.ts";
export type { InexactNewtonCgOptions } from "./src/optimize/newton_krylov/inexact_options.ts";
export { ir2n } from "./src/optimize/proximal/ir2n.ts";
export type { Ir2nOptions } from "./src/optimize/proximal/options.ts";
export type { OracleOptions } from "./src/optimize/steps/eigenvalue_oracle.ts";
export type { WeightOptions } from "./src/optimize/steps/weight_rule.ts";
export {
  type ReducedModel,
  reducedModel,
  type ReducedModelOptions,
} from "./src/optimize/surrogate/reduced_model.ts";
export type { Simulation } from "./src/optimize/surrogate/simulation.ts";
export {
  tunableLineSearch,
  type TunableLineSearchOptions,
} from "./src/optimize/surrogate/tunable_line_search.ts";
export { lazyTensor, type LazyTensorOptions } from "./src/optimize/tensor/lazy_tensor.ts";
export type { TransportOptions, TransportOutcome } from "./src/optimize/transport/schedule.ts";
export {
  barycenter,
  type BarycenterOptions,
  type BarycenterResult,
  optimalTransport,
  type TransportResult,
} from "./src/optimize/transport/transport.ts";
export { arncg, type ArncgOptions } from "./src/optimize/unconstrained/arncg.ts";
export { lbfgs, type LbfgsOptions } from "./src/optimize/unconstrained/lbfgs.ts";
export { trustExact, type TrustExactOptions } from "./src/optimize/unconstrained/trust_exact.ts";
export {
  trustNewtonCg,
  type TrustNewtonCgOptions,
} from "./src/optimize/unconstrained/trust_newton_cg.ts";
export type { TrustRegionOptions } from "./src/optimize/unconstrained/trust_region.ts";

// Prediction
export {
  GaussianProcess,
  type GaussianProcessData,
  type GaussianProcessOptions,
  type Prediction,
} from "./src/predict/gaussian_process.ts";
export type { KernelName } from "./src/predict/kernels.ts";
export type { Hyperparameters } from "./src/predict/likelihood.ts";
export type { Points, Trend } from "./src/predict/observations.ts";
export {
  type ParameterPrediction,
  ParameterPredictor,
  type ParameterPredictorData,
  type PredictorOptions,
  type Training,
} from "./src/predict/parameter_predictor.ts";

// Models and applications
export {
  fitzhughNagumo,
  type FitzhughNagumoOptions,
  type FitzhughNagumoProblem,
} from "./src/problems/fitzhugh_nagumo.ts";
export type { Examples, ModelOptions } from "./src/problems/learning/examples.ts";
export { logisticRegression, sigmoidLeastSquares } from "./src/problems/learning/linear_models.ts";
export { type NetworkOptions, neuralNetwork } from "./src/problems/learning/network.ts";
export { softmaxRegression } from "./src/problems/learning/softmax.ts";
export {
  type Factors,
  nonnegativeFactors,
  type NonnegativeFactorsOptions,
} from "./src/problems/nonnegative_factors.ts";
export {
  type ControlSystem,
  stabilize,
  type StabilizeOptions,
  type StabilizeResult,
} from "./src/problems/output_feedback.ts";
export { type PhaseRetrievalOptions, retrievePhase } from "./src/problems/phase_retrieval.ts";
export type { PowerTables } from "./src/problems/power/network.ts";
export {
  powerFlow,
  type PowerFlowOptions,
  type PowerFlowResult,
} from "./src/problems/power/power_flow.ts";
export {
  basisPursuit,
  type BasisPursuitOptions,
  type BasisPursuitProblem,
  linearRegression,
  matrixCompletion,
} from "./src/problems/recovery.ts";

// Files
export { type LibsvmData, type LibsvmOptions, readLibsvm } from "./src/io/libsvm.ts";
export { type PowerCase, readMatpower } from "./src/io/matpower.ts";
export type { MatrixMarketOptions } from "./src/io/matrix_market_writer.ts";
export { readModel, writeModel } from "./src/io/models.ts";
export { readMatrix, readTable, type Table } from "./src/io/read_numbers.ts";
export { readSif, type SifProblem } from "./src/io/sif/read_sif.ts";
export type { TableOptions } from "./src/io/table/columns.ts";
export { writeMatrix, type WriteMatrixOptions } from "./src/io/write_matrix.ts";
