import { minimize } from "../../../mod.ts";
import { Random } from "../../../src/core/random.ts";
import { reducedModel } from "../../../src/optimize/surrogate/reduced_model.ts";
import { tunableLineSearch } from "../../../src/optimize/surrogate/tunable_line_search.ts";
import { formats } from "../../../src/precision/formats.ts";
import { reactionDiffusion } from "../../../src/problems/reaction_diffusion.ts";
import {
  FIN_BOUNDS,
  FIN_SOLUTION,
  type ThermalFin,
  thermalFin,
} from "../../../src/problems/thermal_fin.ts";
import { type Experiment, type Lab, listOf, relativeError } from "../lab.ts";

export const experiment: Experiment = {
  title: "A line search on reduced models",
  paper: 'Grundvig and Heinkenschloss, "Line-search based optimization using function ' +
    'approximations with tunable accuracy", 2024',
  setup:
    "The thermal fin on our own mesh of 10,017 nodes, from four random starts, to 1e-6. A 1-D " +
    "reaction-diffusion fit on 2,000 nodes stands in for the flow problems, to 1e-4.",
  run(lab): void {
    const fin = thermalFin(), random = new Random(lab.seed), { lower, upper } = FIN_BOUNDS;
    const draw = (): Float64Array =>
      FIN_SOLUTION.map((_, k) => lower[k] + random.uniform() * (upper[k] - lower[k]));
    const starts = Array.from({ length: 4 }, draw);
    const [exact, ours, relative] = (["exact", "decrease", "yue-meerbergen"] as const).map((
      variant,
    ) =>
      starts.map((x0) => {
        const problem = reducedModel(fin), method = tunableLineSearch({ variant });
        const { x, status, iterations } = minimize(problem, x0, {
          method,
          ...FIN_BOUNDS,
          tolerance: 1e-6,
        });
        const row = {
          variant,
          status,
          iterations,
          solves: problem.fullSolves,
          miss: relativeError(x, FIN_SOLUTION),
        };
        lab.rows.push(row);
        return row;
      })
    );
    const solves = (runs: typeof ours): string => listOf(runs.map((run) => run.solves));
    const miss = Math.max(
      ...[...ours, ...relative].map((run) => run.status === "converged" ? run.miss : Infinity),
    );
    lab.require({
      claim: "The parameters are recovered",
      paper: "to 1e-6",
      ours: miss.toExponential(1),
    }, miss <= 1e-6);
    lab.require(
      {
        claim: "With at most half the full solves of the baseline",
        paper: "5 against 11",
        ours: `${solves(ours)} against ${solves(exact)}`,
      },
      ours.every((run, k) => 2 * run.solves <= exact[k].solves),
      "same trend",
    );
    const total = (runs: typeof ours): number => runs.reduce((sum, run) => sum + run.solves, 0);
    lab.observe(
      {
        claim: "Yue and Meerbergen's rule takes more",
        paper: "7 against 5",
        ours: solves(relative),
      },
      total(relative) > total(ours) ? "same trend" : "differs",
      "its rules of acceptance are a reconstruction",
    );
    checkBound(lab, fin, draw);
    compareBases(lab);
  },
};

function checkBound(lab: Lab, fin: ThermalFin, draw: () => Float64Array): void {
  const problem = reducedModel(fin), shares: number[] = [];
  const request = { precision: formats.fp64, accuracy: Infinity, needsBounds: true };
  for (let k = 0; k < 40; k++) {
    if (k % 10 === 0) problem.evaluate!(draw(), { ...request, surrogate: "rebuild" });
    const x = draw(), { value, error } = problem.evaluate!(x, { ...request, surrogate: "reuse" });
    shares.push(Math.abs(value - problem.value(x)) / error!);
  }
  const most = Math.max(...shares), ours = `errors reach ${listOf([most])} of it`;
  lab.require(
    { claim: "The error bound holds at 40 random points", paper: "always", ours },
    most <= 1,
  );
}

function compareBases(lab: Lab): void {
  const simulation = reactionDiffusion(2000);
  const runs = ([undefined, "none", "first", "latest", "all"] as const).map((sensitivities) => {
    const problem = reducedModel(simulation, { sensitivities });
    const method = tunableLineSearch({ variant: sensitivities ? "decrease" : "exact" });
    const { status, iterations } = minimize(problem, new Float64Array(8), {
      method,
      tolerance: 1e-4,
    });
    const row = {
      variant: `stand-in, ${sensitivities ?? "exact"}`,
      status,
      iterations,
      solves: problem.fullSolves,
    };
    lab.rows.push({ ...row, basis: problem.basisSize });
    return row;
  });
  lab.require(
    {
      claim: "On a stand-in: full solves of the baseline, then of basis types 1 to 4",
      paper: "13; 10, 6 and 5 for types 2 to 4, on a flow",
      ours: listOf(runs.map((run) => run.solves)),
    },
    runs.every(({ status }) => status === "converged") &&
      runs.slice(3).every(({ solves }) => solves < runs[0].solves),
    "same trend",
  );
}
