import { InputError, SetupError } from "../../mod.ts";
import { cholmodInfo } from "../../native/cholmod.ts";
import { compilation } from "../../native/kernels/loader.ts";
import type { LibraryInfo } from "../../native/library.ts";
import { mpiInfo } from "../../native/mpi_library.ts";
import { openBlasInfo } from "../../native/openblas.ts";
import { umfpackInfo } from "../../native/umfpack.ts";
import { type Command, EXIT, printFields, printJson, readFlags } from "./command.ts";

const help = `Usage: scripts/run doctor [--json]

Reports the native libraries and their versions, the BLAS kernel, the threads and the C compiler.

Exit code: 0 if OpenBLAS, CHOLMOD and UMFPACK load, 1 if not. A missing compiler only costs speed,
and only jobs of several ranks need MPI.`;

export const command: Command = { help, run };

type Finding<Info> = Info | { problem: string };

function run(args: readonly string[]): number {
  const flags = readFlags(args, []);
  if (flags._.length > 0) throw new InputError("doctor takes no arguments");
  const [openblas, cholmod, umfpack] = [
    examine(openBlasInfo),
    examine(cholmodInfo),
    examine(umfpackInfo),
  ];
  const mpi = examine(mpiInfo);
  const compiled = compilation(), cores = navigator.hardwareConcurrency;
  const kernels = compiled.kernels
    ? { compiler: compiled.compiler, file: compiled.file }
    : { problem: compiled.reason };

  if (flags.json) {
    printJson({ deno: Deno.version.deno, cores, openblas, cholmod, umfpack, mpi, kernels });
  } else {
    printFields({
      Deno: `${Deno.version.deno} on ${Deno.build.target}`,
      OpenBLAS: summary(openblas),
      ...("problem" in openblas ? {} : {
        "BLAS kernel": openblas.kernel,
        threads: `${openblas.threads} of ${cores} cores (${openblas.threading})`,
      }),
      CHOLMOD: summary(cholmod),
      UMFPACK: summary(umfpack),
      MPI: summary(mpi),
      compiler: kernels.compiler ?? `none in use (${kernels.problem})`,
      kernels: kernels.file ?? "TypeScript: the same results, more slowly",
    });
  }
  return [openblas, cholmod, umfpack].some((found) => "problem" in found)
    ? EXIT.failure
    : EXIT.success;
}

function examine<Info>(load: () => Info): Finding<Info> {
  try {
    return load();
  } catch (error) {
    if (error instanceof SetupError) return { problem: error.message };
    throw error;
  }
}

function summary(found: Finding<LibraryInfo>): string {
  return "problem" in found ? found.problem : `${found.version} (${found.file})`;
}
