import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const MOD = new URL("../../mod.ts", import.meta.url).href;

/** The folder of public test files, which are not part of the repository. */
export const DATA = Deno.env.get("MANTISSA_DATA");

/** A test that is skipped without the public files. */
export function dataTest(name, fn) {
  Deno.test({ name, fn, ignore: !DATA });
}

/** The real matrices, each with the path of its file and its solution for b = ones. */
export function* realMatrices() {
  const names = [...Deno.readDirSync(`${DATA}/matrices`)].filter((e) => e.isFile).map((e) =>
    e.name
  );
  for (const file of names.sort()) {
    const name = file.replace(/\.mtx.*/, "");
    const text = gunzipSync(Deno.readFileSync(`${DATA}/matrices/solutions/${name}.txt.gz`));
    yield {
      name,
      path: `${DATA}/matrices/${file}`,
      solution: String(text).trim().split("\n").map(Number),
    };
  }
}

/** A temporary folder, removed by `using`. */
export function scratch() {
  const path = Deno.makeTempDirSync();
  return {
    path,
    write(name, content) {
      Deno.writeFileSync(
        `${path}/${name}`,
        typeof content === "string" ? new TextEncoder().encode(content) : content,
      );
      return `${path}/${name}`;
    },
    [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }),
  };
}

export async function run(command, args, options = {}) {
  const env = { NO_COLOR: "1", ...options.env };
  const { code, stdout, stderr } = await new Deno.Command(command, { args, ...options, env })
    .output();
  return {
    code,
    stdout: new TextDecoder().decode(stdout),
    stderr: new TextDecoder().decode(stderr),
  };
}

/** Runs a script, with the public API as `m`, in a process with just these flags. */
export async function runScript(code, flags, env = {}) {
  using folder = scratch();
  const script = folder.write("script.ts", `import * as m from "${MOD}";\n${code}`);
  return await run(Deno.execPath(), ["run", "--no-prompt", "--no-config", ...flags, script], {
    env,
  });
}
