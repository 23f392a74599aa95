import { experiment as arncgCutest } from "./arncg/cutest.ts";
import { experiment as arncgOrder } from "./arncg/local_order.ts";
import { experiment as hpgMxpCounts } from "./hpg_mxp/counts.ts";
import { experiment as gadiPrediction } from "./prediction/gadi.ts";
import { experiment as sorPrediction } from "./prediction/sor.ts";
import { experiment as allMethods } from "./all_methods.ts";
import type { Experiment } from "./lab.ts";
import { experiment as trustRegion } from "./trust_region/profiles.ts";
import { experiment as cancellationBits } from "./refinement/cancellation_bits.ts";
import { experiment as refinementCounts } from "./refinement/counts.ts";
import { experiment as factorPrecision } from "./refinement/factor_precision.ts";
import { experiment as refinementHistory } from "./refinement/history.ts";
import { experiment as variableCgHistory } from "./variable_cg/history.ts";
import { experiment as variableCgMatrices } from "./variable_cg/matrices.ts";
import { experiment as variableCgSynthetic } from "./variable_cg/synthetic.ts";
import { experiment as barrier } from "./barrier/known_answers.ts";
import { experiment as constrainedCutest } from "./constrained/cutest.ts";
import { experiment as clustering } from "./lipal/clustering.ts";
import { experiment as nmf } from "./projected_newton_cg/factorization.ts";
import { experiment as nmfSaddle } from "./projected_newton_cg/saddle.ts";
import { experiment as proximalAl } from "./proximal_al/known_answers.ts";
import { experiment as convexCubic } from "./convex_cubic/table.ts";
import { experiment as faithfulSoftmax } from "./faithful_newton/softmax.ts";
import { experiment as holderTables } from "./holder_newton/tables.ts";
import { experiment as lazyTensor } from "./lazy_tensor/rosenbrock.ts";
import { experiment as energyProfiles } from "./energy_norm/profiles.ts";
import { experiment as energySRule } from "./energy_norm/s_rule.ts";
import { experiment as sampledNewton } from "./inexact_newton/sampling.ts";
import { experiment as ir2nBasisPursuit } from "./ir2n/basis_pursuit.ts";
import { experiment as ir2nCompletion } from "./ir2n/completion.ts";
import { experiment as ir2nFitzhughNagumo } from "./ir2n/fitzhugh_nagumo.ts";
import { experiment as inexactModelTables } from "./inexact_model/tables.ts";
import { experiment as istpSteadyState } from "./istp/steady_state.ts";
import { experiment as mpr2Tables } from "./mpr2/tables.ts";
import { experiment as trophyCutest } from "./trophy/cutest.ts";
import { experiment as thermalFin } from "./tunable_line_search/fin.ts";
import { experiment as compositeGcho } from "./composite/gcho.ts";
import { experiment as compositeMta } from "./composite/mta.ts";
import { experiment as inexactPgmBounds } from "./composite/inexact_pgm.ts";
import { experiment as outputFeedback } from "./composite/output_feedback.ts";
import { experiment as phaseRetrieval } from "./composite/phase_retrieval.ts";
import { experiment as powerFlowCases } from "./composite/power_flow.ts";

export const EXPERIMENTS: ReadonlyMap<string, Experiment> = new Map([
  ["refinement-counts", refinementCounts],
  ["refinement-history", refinementHistory],
  ["cancellation-bits", cancellationBits],
  ["factor-precision", factorPrecision],
  ["variable-cg-synthetic", variableCgSynthetic],
  ["variable-cg-matrices", variableCgMatrices],
  ["variable-cg-history", variableCgHistory],
  ["hpg-mxp-counts", hpgMxpCounts],
  ["predict-gadi", gadiPrediction],
  ["predict-sor", sorPrediction],
  ["all-methods", allMethods],
  ["trust-region", trustRegion],
  ["arncg-order", arncgOrder],
  ["arncg-cutest", arncgCutest],
  ["constrained-cutest", constrainedCutest],
  ["projected-newton-nmf", nmf],
  ["projected-newton-saddle", nmfSaddle],
  ["barrier", barrier],
  ["proximal-al", proximalAl],
  ["lipal", clustering],
  ["lazy-tensor", lazyTensor],
  ["convex-cubic", convexCubic],
  ["holder-tables", holderTables],
  ["faithful-softmax", faithfulSoftmax],
  ["energy-profiles", energyProfiles],
  ["energy-s-rule", energySRule],
  ["sampled-newton", sampledNewton],
  ["ir2n-basis-pursuit", ir2nBasisPursuit],
  ["ir2n-completion", ir2nCompletion],
  ["ir2n-fitzhugh-nagumo", ir2nFitzhughNagumo],
  ["trophy-cutest", trophyCutest],
  ["mpr2-tables", mpr2Tables],
  ["thermal-fin", thermalFin],
  ["istp-steady-state", istpSteadyState],
  ["inexact-model", inexactModelTables],
  ["gcho-tables", compositeGcho],
  ["mta-orders", compositeMta],
  ["inexact-pgm", inexactPgmBounds],
  ["power-flow", powerFlowCases],
  ["phase-retrieval", phaseRetrieval],
  ["output-feedback", outputFeedback],
]);
