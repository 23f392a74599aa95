import {
  type FactorizeOptions,
  InputError,
  type LinearResult,
  Matrix,
  readMatrix,
  solve,
  SparseMatrix,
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

const help = `Usage: scripts/run solve MATRIX [options]

Solves Ax = b for the matrix in a Matrix Market file, gzipped or not, and bounds the error of x.
A rectangular matrix gets the least-squares solution.

  --rhs FILE           b, as a Matrix Market file of one or more columns (default: all ones)
  --out FILE           write x there, as a Matrix Market file
  --accuracy KIND      full (default) or backward
  --method NAME        auto (default), transprecision, refinement, gmres-ir, cg, variable-cg or gmres
  --precision FORMAT   fp64, fp32, tf32, fp16, bf16, e4m3 or e5m2 (default: the cheapest that works)
  --preconditioner P   jacobi, for an iterative method
  --tolerance T        the error, or for an iterative method the relative residual, to reach
  --max-iterations N   the most iterations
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
  ]);
  if (flags._.length !== 1) throw new InputError("Name one matrix file. --help shows the usage");
  const [file] = flags._, { rhs, out, accuracy, method, precision, preconditioner } = flags;
  // The library checks the names.
  const options = {
    accuracy,
    method,
    precision,
    preconditioner,
    tolerance: numberFlag("tolerance", flags.tolerance),
    maxIterations: numberFlag("max-iterations", flags["max-iterations"]),
  } as FactorizeOptions;
  if (out) checkNotAnInput(out, rhs ? [file, rhs] : [file]);

  showProgress(`Reading ${file}`);
  const A = await readMatrix(file);
  const b = rhs ? await readRightHandSide(rhs, A.rows) : new Float64Array(A.rows).fill(1);

  showProgress(`Solving ${shapeOf(A)}`);
  const operand = A.rows === A.cols ? A : toDense(A);
  const result = b instanceof Matrix ? solve(operand, b, options) : solve(operand, b, options);
  showProgress("");

  const { x } = result;
  if (flags.json) printJson({ ...result, x: x instanceof Matrix ? x.toArray() : x });
  else printResult(A, result);
  if (out) await writeMatrix(out, x, { symmetry: "general" });
  return result.status === "converged" ? EXIT.success : EXIT.failure;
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

function printResult(A: Matrix | SparseMatrix, result: LinearResult<Float64Array | Matrix>): void {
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
