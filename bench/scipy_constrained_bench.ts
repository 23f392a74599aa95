// The default method against SciPy's SLSQP and trust-constr, on every fifth constrained CUTEst
// problem with n ≤ 30. All get exact derivatives, and are judged by the same residuals. It needs
// MANTISSA_DATA, and a Python with SciPy, which MANTISSA_PYTHON may name.

import { spawn, spawnSync } from "node:child_process";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { Matrix, minimize, type SifProblem, type SparseMatrix } from "../mod.ts";
import { cutestEntries, readCutest } from "../scripts/experiments/cutest.ts";
import { recheck } from "../src/report/recheck.ts";
import { PYTHON } from "./python.ts";

const TOLERANCE = 1e-5, SECONDS = 3;

type Answer = Parameters<typeof recheck>[1];

function evaluate(problem: SifProblem, name: string, [x, w]: Float64Array[]): unknown {
  const constraints = problem.constraints!,
    out = new Float64Array(name === "gradient" ? problem.n : constraints.m);
  const rows = (A: Matrix | SparseMatrix): number[][] =>
    (A instanceof Matrix ? A : A.toDense()).toArray();
  if (name === "value") return problem.value(x);
  if (name === "hessian") return rows(problem.hessian!(x));
  if (name === "jacobian") return rows(constraints.jacobian!(x));
  if (name === "constraintHessian") return rows(constraints.hessian!(x, w));
  if (name === "gradient") problem.gradient!(x, out);
  else constraints.values(x, out);
  return [...out];
}

async function compare(names: string[]): Promise<void> {
  const script = fileURLToPath(new URL("scipy_constrained.py", import.meta.url));
  const python = spawn(PYTHON, [script], { stdio: ["pipe", "pipe", "inherit"] });
  const lines = createInterface({ input: python.stdout })[Symbol.asyncIterator]();
  const send = (message: unknown): boolean => python.stdin.write(`${JSON.stringify(message)}\n`);

  async function byScipy(method: string, problem: SifProblem): Promise<Answer> {
    const [bounds, limits] = [problem, problem.constraints!].map((
      { lower, upper },
    ) => [[...lower], [...upper]]);
    send({ method, x0: [...problem.x0], bounds, limits, seconds: SECONDS, tolerance: TOLERANCE });
    for (;;) {
      const line = await lines.next();
      if (line.done) throw new Error(`Python ended during ${problem.name}`);
      const message: { name: string; vectors: number[][] } = JSON.parse(line.value);
      const vectors = message.vectors.map((values) => Float64Array.from(values));
      if (message.name === "done") return { x: vectors[0], multipliers: vectors[1] };
      send(evaluate(problem, message.name, vectors));
    }
  }

  for (const method of ["default", "SLSQP", "trust-constr"]) {
    const failed: string[] = [];
    for (const name of names) {
      const problem = await readCutest(name);
      const answer = method === "default"
        ? minimize(problem, { tolerance: TOLERANCE, timeLimit: SECONDS })
        : await byScipy(method, problem);
      const { optimality, violation } = recheck(problem, answer);
      if (!(Math.max(optimality, violation) <= TOLERANCE)) failed.push(name);
    }
    console.log(
      `${method}: ${names.length - failed.length} of ${names.length}. Unsolved: ${
        failed.join(" ")
      }`,
    );
  }
  python.stdin.end();
}

const sample = (await cutestEntries()).filter(({ m, n }) => m > 0 && n <= 30).filter((_, k) =>
  k % 5 === 0
);
if (sample.length > 0 && spawnSync(PYTHON, ["-c", "import scipy"]).status === 0) {
  await compare(sample.map(({ name }) => name));
} else console.log("The comparison with SciPy needs MANTISSA_DATA and SciPy, and was skipped.");
