// Installs the committed project in each of the four ways, into an empty folder, and uses it there.

import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const USE = `
const solved = solve(Matrix.random(600, 600), new Array(600).fill(1));
const found = minimize(([x, y]) => 100 * (y - x * x) ** 2 + (1 - x) ** 2, [-1.2, 1]);
if (solved.status !== "converged" || found.status !== "converged") Deno.exit(1);
if (found.derivatives.source !== "generated") Deno.exit(1);
`;

const top = Deno.realPathSync(Deno.makeTempDirSync()),
  clone = `${top}/clone`,
  deno = Deno.execPath();

/** Each way has a folder of its own, and there its own cache of compiled kernels. */
async function run(folder: string, command: string, ...args: string[]): Promise<void> {
  const env = { MANTISSA_CACHE: `${folder}/cache`, MANTISSA_DATA: "" };
  const { success, stderr } = await new Deno.Command(command, { args, cwd: folder, env }).output();
  if (!success) {
    throw new Error(`${command} ${args.join(" ")}\n${new TextDecoder().decode(stderr)}`);
  }
}

/** With just the permissions that the manual states. */
async function useLibrary(folder: string, specifier: string, ...flags: string[]): Promise<void> {
  Deno.writeTextFileSync(
    `${folder}/use.ts`,
    `import { Matrix, minimize, solve } from "${specifier}";${USE}`,
  );
  const least = ["run", "--no-prompt", "--allow-ffi", ...flags], cache = `${folder}/cache`;
  await run(folder, deno, ...least, "use.ts");
  const forKernels = [
    "--allow-env",
    "--allow-run=cc",
    `--allow-read=${cache}`,
    `--allow-write=${cache}`,
  ];
  await run(folder, deno, ...least, ...forKernels, "use.ts");
}

async function useCommand(folder: string, command: string): Promise<void> {
  const entry = (i: number, j: number): number => i === j ? 200 : Math.sin(i + j * j);
  const rows = Array.from(
    { length: 150 },
    (_, i) => Array.from({ length: 150 }, (_, j) => entry(i, j)),
  );
  Deno.writeTextFileSync(`${folder}/A.csv`, rows.join("\n"));
  Deno.writeTextFileSync(`${folder}/bowl.ts`, "export default ([x]) => (x - 1) ** 2;");
  await run(folder, command, "solve", "A.csv", "--out", "x.npy");
  await run(folder, command, "minimize", "bowl.ts", "--start", "5");
}

async function served(use: (address: string) => Promise<void>): Promise<void> {
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen(): void {} },
    async (request) => {
      const bytes = await Deno.readFile(clone + new URL(request.url).pathname).catch(() =>
        undefined
      );
      return new Response(bytes, {
        status: bytes ? 200 : 404,
        headers: { "content-type": "text/plain" },
      });
    },
  );
  await use(`127.0.0.1:${server.addr.port}`);
}

const WAYS: Record<string, (folder: string) => Promise<void>> = {
  "a URL": (folder) =>
    served((address) =>
      useLibrary(folder, `http://${address}/mod.ts`, `--allow-import=${address}`)
    ),
  async "a tarball"(folder): Promise<void> {
    await run(clone, deno, "pack", "--allow-dirty", "--output", `${folder}/mantissa.tgz`);
    Deno.writeTextFileSync(`${folder}/package.json`, "{}");
    await run(folder, "npm", "install", "./mantissa.tgz");
    await useLibrary(folder, "@mantissa/mantissa");
  },
  "a clone": (folder) => useCommand(folder, `${clone}/scripts/run`),
  "a global command": (folder) =>
    served(async (address) => {
      const main = `http://${address}/scripts/commands/main.ts`;
      await run(
        folder,
        deno,
        "install",
        "--global",
        "-A",
        "--root",
        folder,
        "--name",
        "mantissa",
        main,
      );
      await useCommand(folder, `${folder}/bin/mantissa`);
    }),
};

try {
  await run(top, "git", "clone", `file://${ROOT}`, clone);
  for (const [way, install] of Object.entries(WAYS)) {
    const folder = Deno.makeTempDirSync({ dir: top });
    await install(folder);
    const hasKernels = [...Deno.readDirSync(`${folder}/cache`)].some(({ name }) =>
      name.startsWith("kernels")
    );
    if (!hasKernels) throw new Error(`From ${way}, the C kernels were not compiled`);
    console.log(`From ${way}: solve, minimize and the C kernels work`);
  }
  await run(clone, deno, "publish", "--dry-run", "--allow-dirty");
  console.log("deno publish --dry-run passes");
} finally {
  Deno.removeSync(top, { recursive: true });
}
