import {
  DistributedMatrix,
  type FactorizeOptions,
  InputError,
  type LinearResult,
  Matrix,
  multigrid,
  type Ranks,
  readMatrix,
  solve,
  SparseMatrix,
  withRanks,
  writeMatrix,
} from "../../mod.ts";
import { formatBound, formatEstimate } from "../../src/core/numbers.ts";
import { shapeOf } from "../../src/linalg/operator.ts";
import { formatNumber, indicesToShow } from "../../src/linalg/print.ts";
import {
  type Command,
  EXIT,
  numberFlag,
  printFields,
  printJson,
  readFlags,
  showProgress,
} from "./command.ts";
import { isRank, launch, RANK_FLAGS, RANK_HELP } from "./launch.ts";

const help = `Usage: scripts/run solve MATRIX [options]

Solves Ax = b, and bounds the error of x. A rectangular matrix gets the least-squares solution. Files
may be Matrix Market, Harwell-Boeing, Rutherford-Boeing, npy, CSV, TSV or aligned text, gzipped or not.

  --rhs FILE           b, in one or more columns (default: all ones)
  --out FILE           write x there: as its ending says (npy, csv, tsv, txt), or as Matrix Market
  --accuracy KIND      full (default) or backward
  --method NAME        auto (default), transprecision, refinement, gmres-ir, cg, variable-cg,
                       conjugate-residual, gmres or gadi
  --precision FORMAT   fp64, fp32, tf32, fp16, bf16, e4m3 or e5m2 (default: the cheapest that works)
  --preconditioner P   jacobi, gauss-seidel, ilu0, incomplete-cholesky, or multigrid with --grid
  --grid NX,NY,...     the sides of the grid that the matrix comes from
  --tolerance T        the error, or for an iterative method the relative residual, to reach
  --max-iterations N   the most iterations
  --memory-limit BYTES the most for a factor, past which auto iterates (default: the free memory)
${RANK_HELP}
  --json               print the result object alone

Exit code: 0 converged, 1 not converged, 2 bad input.`;

export const command: Command = { help, run };

async function run(args: readonly string[]): Promise<number> {
  const flags = readFlags(args, [
    "rhs",
    "out",
    "accuracy",
    "method",
    "precision",
    "preconditioner",
    "tolerance",
    "max-iterations",
    "memory-limit",
    "grid",
    ...RANK_FLAGS,
  ]);
  if (flags._.length !== 1) throw new InputError("Name one matrix file. --help shows the usage");
  const [file] = flags._, { rhs, out, accuracy, method, precision } = flags;
  // The library checks the names.
  const options = {
    accuracy,
    method,
    precision,
    preconditioner: toPreconditioner(flags),
    tolerance: numberFlag("tolerance", flags.tolerance),
    maxIterations: numberFlag("max-iterations", flags["max-iterations"]),
    memoryLimit: numberFlag("memory-limit", flags["memory-limit"]),
  } as FactorizeOptions;
  if (out) checkNotAnInput(out, rhs ? [file, rhs] : [file]);

  async function work(ranks?: Ranks): Promise<number> {
    const system = ranks?.rank ? undefined : await readSystem(file, rhs);
    const result = ranks
      ? solveOnRanks(ranks, system, options)
      : system && solveHere(system, options);
    if (!system || !result) return EXIT.success;
    showProgress("");

    const { x } = result;
    if (flags.json) printJson({ ...result, x: x instanceof Matrix ? x.toArray() : x });
    else printResult(system.A, result);
    if (out) await writeMatrix(out, x, { symmetry: "general" });
    return result.status === "converged" ? EXIT.success : EXIT.failure;
  }
  if (flags.ranks === undefined && flags.hosts === undefined) return await work();
  return isRank() ? await withRanks(work) : Number(await launch("solve", args, flags));
}

interface System {
  A: Matrix | SparseMatrix;
  b: Float64Array | Matrix;
}

type Result = LinearResult<Float64Array | Matrix>;

function toPreconditioner(
  flags: { preconditioner?: string; grid?: string; ranks?: string },
): unknown {
  const { preconditioner, grid, ranks } = flags;
  if ((preconditioner === "multigrid") !== (grid !== undefined)) {
    throw new InputError("--preconditioner multigrid and --grid go together");
  }
  if (grid === undefined) return preconditioner;
  if (ranks !== undefined) {
    throw new InputError("--ranks splits rows evenly, which --grid cannot follow");
  }
  return multigrid({ grid: grid.split(",").map((side) => Number(numberFlag("grid", side))) });
}

async function readSystem(file: string, rhs: string | undefined): Promise<System> {
  showProgress(`Reading ${file}`);
  const A = await readMatrix(file);
  const b = rhs ? await readRightHandSide(rhs, A.rows) : new Float64Array(A.rows).fill(1);
  showProgress(`Solving ${shapeOf(A)}`);
  return { A, b };
}

function solveHere({ A, b }: System, options: FactorizeOptions): Result {
  const operand = A.rows === A.cols ? A : toDense(A);
  return b instanceof Matrix ? solve(operand, b, options) : solve(operand, b, options);
}

/** Only rank 0 has the system, and only it gets the result. */
function solveOnRanks(
  ranks: Ranks,
  system: System | undefined,
  options: FactorizeOptions,
): Result | undefined {
  const b = system?.b;
  if (b instanceof Matrix) throw new InputError("With --ranks, --rhs must have one column");
  const A = DistributedMatrix.scatter(ranks, system?.A);
  const result = solve(A, A.scatter(b), options), x = A.gather(result.x);
  return x && { ...result, x };
}

async function readRightHandSide(file: string, rows: number): Promise<Float64Array | Matrix> {
  const B = await readMatrix(file);
  if (B.cols === 1 ? B.rows === rows : B.rows === 1 && B.cols === rows) return toDense(B).data;
  if (B.rows === rows) return toDense(B);
  throw new InputError(`${file} is ${shapeOf(B)}, but the matrix has ${rows} rows`);
}

function toDense(A: Matrix | SparseMatrix): Matrix {
  return A instanceof SparseMatrix ? A.toDense() : A;
}

function checkNotAnInput(out: string, inputs: string[]): void {
  const resolve = (path: string): string => {
    try {
      return Deno.realPathSync(path);
    } catch {
      return path;
    }
  };
  const clash = inputs.find((input) => resolve(input) === resolve(out));
  if (clash) throw new InputError(`--out would overwrite the input ${clash}`);
}

function printResult(A: Matrix | SparseMatrix, result: Result): void {
  const { x, forwardError } = result;
  printFields({
    matrix: `${shapeOf(A)}, ${A instanceof Matrix ? "dense" : `${A.values.length} entries`}`,
    status: result.status,
    method: [result.method, result.factorization].filter(Boolean).join(", "),
    iterations: String(result.iterations),
    ...(result.residual === undefined ? {} : { residual: formatEstimate(result.residual) }),
    "forward error": forwardError < Infinity ? `≤ ${formatBound(forwardError)}` : "no bound",
    "backward error": formatEstimate(result.backwardError),
    condition: (result.promise === "residual" ? "≥ " : "") + formatEstimate(result.condition),
    x: x instanceof Matrix
      ? `${shapeOf(x)} matrix`
      : indicesToShow(x.length).map((i) => i === null ? "…" : formatNumber(x[i])).join(" "),
  });
  console.log(`\n${result.message}`);
}
