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
]);
