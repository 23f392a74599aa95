import { compilation } from "../../native/kernels/loader.ts";
import { launcherCommand } from "../../scripts/commands/launch.ts";
import { assert, assertEquals, assertMatch, assertStringIncludes } from "../support/assert.ts";
import { ROOT, run, scratch } from "../support/files.ts";

const JOB = ["run", "-A", "--no-check", `${ROOT}tests/support/ranks_job.ts`];
const env = { OPENBLAS_NUM_THREADS: "1" };
const onRanks = (ranks, name) =>
  run(launcherCommand(), ["-n", String(ranks), Deno.execPath(), ...JOB, name], { env });
const command = (...args) =>
  run(Deno.execPath(), ["run", "-A", `${ROOT}scripts/commands/main.ts`, ...args], { env });

Deno.test("on 1, 2 and 4 ranks the true residual meets the tolerance", async () => {
  for (const ranks of [1, 2, 4]) {
    const { code, stdout, stderr } = await onRanks(ranks, "solves");
    assertEquals([code, stdout], [0, `solved on ${ranks}\n`], stderr);
  }
});

Deno.test("one failing rank ends the job with a message", async () => {
  const messages = {
    throws: /rank 1 of 2.*the disk is full/,
    returns: /Rank 1 finished without making the same joint calls/,
    exits: /rank 1 of 2: The process exited/,
    dies: /BAD TERMINATION|Killed/,
    dawdles: /No answer from the other ranks/,
    absent: /Alarm clock/,
    pivot: /rank 1 of 2: "ilu0" met a zero pivot in row 3/,
  };
  await Promise.all(
    Object.entries(messages).map(async ([name, message]) => {
      const { code, stdout, stderr } = await onRanks(2, name);
      assert(code !== 0, name);
      assertMatch(stdout + stderr, message);
    }),
  );
});

Deno.test({
  name: "an MPI library or launcher of another ABI is refused by name",
  ignore: !compilation().kernels,
  async fn() {
    using folder = scratch();
    const library = `${folder.path}/libmpi.so`,
      source = folder.write(
        "mpi.c",
        `#include <string.h>
      int MPI_Get_library_version(char *text, int *length) {
        *length = strlen(strcpy(text, "Open MPI v4.1.4, package: mock"));
        return 0;
      }`,
      );
    await run(Deno.env.get("MANTISSA_CC") ?? "cc", ["-shared", "-fPIC", "-o", library, source]);
    const alone = (env) => run(Deno.execPath(), [...JOB, "solves"], { env });
    assertStringIncludes(
      (await alone({ MANTISSA_MPI: library })).stderr,
      "another ABI (Open MPI v4.1.4)",
    );
    assertStringIncludes(
      (await alone({ OMPI_COMM_WORLD_SIZE: "2" })).stderr,
      "Open MPI's launcher",
    );
  },
});

Deno.test("solve --ranks gathers x on the first rank", async () => {
  using folder = scratch();
  const file = folder.write(
    "A.mtx",
    "%%MatrixMarket matrix coordinate real symmetric\n3 3 4\n1 1 2\n3 1 -1\n2 2 1\n3 3 2\n",
  );
  const { code, stdout } = await command("solve", file, "--ranks", "2", "--method", "cg", "--json");
  assertEquals([code, JSON.parse(stdout).x], [0, [1, 1, 1]]);
});

Deno.test("hpg-mxp validates in both modes, and rates the mixed run with its penalty", async () => {
  const small = [
    "hpg-mxp",
    "--json",
    "--grid",
    "8",
    "--iterations",
    "5",
    "--validation-ranks",
    "1",
  ];
  const reportOf = async (...flags) => JSON.parse((await command(...small, ...flags)).stdout);
  const standard = await reportOf("--ranks", "2"), { validation, mixed, double } = standard;
  assertEquals([standard.unknowns, validation.ranks, validation.isValid], [1024, 1, true]);
  assertEquals([mixed.iterations, double.iterations], [5, 5]);
  const penalty = Math.min(1, validation.doubleIterations / validation.mixedIterations);
  assertEquals(standard.rating, penalty * mixed.gigaflops);

  const { validation: full } = await reportOf(
    "--validation",
    "fullscale",
    "--validation-iterations",
    "4",
  );
  assert(full.isValid && full.doubleResidual > 1e-9 && full.mixedResidual <= full.doubleResidual);
  const { code, stderr } = await command("hpg-mxp", "--grid", "12");
  assertEquals(code, 2);
  assertStringIncludes(stderr, "multiple of 8");
});
