import { minimize, type Problem } from "../../../mod.ts";
import { holderNewtonCg } from "../../../src/optimize/newton_krylov/holder_newton_cg.ts";
import { infeasibilityDetection, rectifiedPowerUnit } from "../../../src/problems/holder.ts";
import { type Experiment, listOf, mean } from "../lab.ts";

const POWERS = [2.25, 2.5, 2.75, 3];

interface Block {
  table: 1 | 2;
  n: number;
  m: number;
  /** The paper's mean objective and number of subproblems, for each power. */
  f: number[];
  solves: number[];
}

const BLOCKS: Block[] = [
  {
    table: 1,
    n: 100,
    m: 2,
    f: [4.5e-14, 3.9e-13, 1.8e-12, 6.8e-12],
    solves: [163.1, 142.2, 125.7, 112.9],
  },
  { table: 2, n: 100, m: 20, f: [2.1, 2, 2.2, 2.6], solves: [102.9, 119.2, 130.3, 131] },
  {
    table: 1,
    n: 300,
    m: 6,
    f: [8.4e-16, 1.2e-14, 7.8e-14, 3.3e-13],
    solves: [221.9, 185, 168.2, 153.7],
  },
  { table: 2, n: 500, m: 100, f: [9.6, 10.2, 10.8, 11.4], solves: [230.6, 249.4, 308.2, 357.4] },
];

const TABLES: Record<Block["table"], {
  make(n: number, m: number, p: number, seed: number): Problem;
  instances: number;
  allowance: string;
  isClose(ours: number, paper: number): boolean;
}> = {
  1: {
    make: infeasibilityDetection,
    instances: 10,
    allowance: "a factor of 3",
    isClose: (ours, paper) => ours <= 3 * paper && paper <= 3 * ours,
  },
  2: {
    make: rectifiedPowerUnit,
    instances: 30,
    allowance: "1",
    isClose: (ours, paper) => Math.abs(ours - paper) <= 1,
  },
};

export const experiment: Experiment = {
  title: "The parameter-free method on functions with Hölder continuous Hessians (Tables 1 and 2)",
  paper: 'He and Lu, "Newton-CG methods for nonconvex unconstrained optimization with Hölder ' +
    'continuous Hessian", 2023',
  setup:
    "The first block of each table, and at full size the second, for p = 2.25, 2.5, 2.75 and " +
    "3. Means are of 10 random instances in Table 1, and of 30 in Table 2, where the paper has 10. " +
    "Table 2's targets are absolute values of normal numbers.",
  run(lab): void {
    for (const { table, n, m, ...paper } of BLOCKS.filter(({ n }) => lab.full || n === 100)) {
      const { make, instances, allowance, isClose } = TABLES[table];
      const rows = POWERS.map((p) => {
        lab.progress(`Table ${table}, n = ${n}, p = ${p}`);
        const runs = Array.from(
          { length: instances },
          (_, k) =>
            minimize(make(n, m, p, lab.seed * instances + k), {
              method: holderNewtonCg(),
              tolerance: 1e-4,
            }),
        );
        const solves = runs.map(({ history }) =>
          history.reduce((sum, { details }) => sum + Number(details.solves), 0)
        );
        const failures = runs.filter(({ status }) => status !== "converged").length;
        return { table, n, m, p, f: mean(runs.map(({ f }) => f)), solves: mean(solves), failures };
      });
      lab.rows.push(...rows);

      const name = `Table ${table}, n = ${n}`, solves = rows.map((row) => row.solves);
      const objectives = {
        claim: `${name}: objectives, within ${allowance}`,
        paper: listOf(paper.f),
        ours: listOf(rows.map(({ f }) => f)),
      };
      const holds = rows.every(({ f, failures }, k) => failures === 0 && isClose(f, paper.f[k]));
      if (n === 100) lab.require(objectives, holds);
      else lab.observe(objectives, holds ? "matches" : "differs", "the instances are random");
      lab.require(
        {
          claim: `${name}: subproblems, at most`,
          paper: listOf(paper.solves),
          ours: listOf(solves),
        },
        solves.every((count, k) => count <= paper.solves[k]),
        "same trend",
      );
    }
  },
};
