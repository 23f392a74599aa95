/** Opens an MPI library of MPICH's ABI, and refuses any other. */

import { SetupError } from "../src/core/errors.ts";
import { lazy } from "../src/core/lazy.ts";
import { readVariable } from "./environment.ts";
import { type LibraryInfo, type LibrarySpec, openLibrary, unsupported } from "./library.ts";

const MPI: LibrarySpec = {
  title: "MPI",
  variable: "MANTISSA_MPI",
  stem: "mpi",
  // The last is Open MPI's, which is opened only to say that it does not fit.
  linuxNames: ["libmpich.so.12", "libmpi.so.12", "libmpi.so.40"],
  homebrewFormula: "mpich",
  debianPackage: "mpich",
};

/** The values of mpi.h that the MPICH ABI fixes. Open MPI has pointers in their place. */
// deno-fmt-ignore
export const ABI = {
  world: 0x44000000, int: 0x4c000405, float: 0x4c00040a, double: 0x4c00080b,
  sum: 0x58000003, max: 0x58000001, noColour: -32766, funneled: 1, inPlace: -1n, noStatus: 1n,
};

export const mpiInfo: () => LibraryInfo = lazy(() => {
  const LONGEST_VERSION = 8192, text = new Uint8Array(LONGEST_VERSION);
  const { file, symbols } = openLibrary(MPI, {
    MPI_Get_library_version: { parameters: ["buffer", "buffer"], result: "i32" },
  });
  symbols.MPI_Get_library_version(text, new Int32Array(1));
  const version = new TextDecoder().decode(text).split(/[\0\n,]/)[0].replace(/\s+/g, " ").trim();
  if (!/MPICH|MVAPICH|Intel\(R\) MPI/.test(version)) {
    throw unsupported(MPI, `of another ABI (${version})`, "MPICH, or a library with its ABI");
  }
  return { file, version };
});

const I = "i32", B = "buffer", ADDRESS = "isize";

export const mpi = lazy(() => {
  mpiInfo();
  // Under a foreign launcher, each process would take itself for the whole job.
  if (readVariable("OMPI_COMM_WORLD_SIZE")) {
    throw new SetupError("Open MPI's launcher cannot start MPICH's ranks: use mpiexec.mpich");
  }
  return openLibrary(MPI, {
    MPI_Init_thread: { parameters: ["pointer", "pointer", I, B], result: I },
    MPI_Finalize: { parameters: [], result: I },
    MPI_Abort: { parameters: [I, I], result: I },
    MPI_Comm_rank: { parameters: [I, B], result: I },
    MPI_Comm_size: { parameters: [I, B], result: I },
    MPI_Comm_split: { parameters: [I, I, I, B], result: I },
    MPI_Iallreduce: { parameters: [ADDRESS, B, I, I, I, I, B], result: I },
    MPI_Ialltoall: { parameters: [B, I, I, B, I, I, I, B], result: I },
    MPI_Isend: { parameters: [B, I, I, I, I, I, B], result: I },
    MPI_Irecv: { parameters: [B, I, I, I, I, I, B], result: I },
    MPI_Testall: { parameters: [I, B, B, ADDRESS], result: I },
    alarm: { parameters: ["u32"], result: "u32" },
    sched_yield: { parameters: [], result: I },
    usleep: { parameters: ["u32"], result: I },
  }).symbols;
});
