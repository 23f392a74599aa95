/** Debian's Python, which has the libraries that some benchmarks compare with. */

export const PYTHON = Deno.env.get("MANTISSA_PYTHON") ?? "/usr/bin/python3";

/** Runs a script beside this file, and returns the JSON that it prints. */
export function runPython<Result>(script: string, ...args: (string | number)[]): Result {
  const file = `${import.meta.dirname}/${script}`;
  const { success, stdout } = new Deno.Command(PYTHON, {
    args: [file, ...args.map(String)],
    stderr: "inherit",
  }).outputSync();
  if (!success) throw new Error(`${script} failed`);
  return JSON.parse(new TextDecoder().decode(stdout));
}

/** Whether Python has a module. If not, it says which package brings it. */
export function pythonHas(module: string): boolean {
  try {
    if (new Deno.Command(PYTHON, { args: ["-c", `import ${module}`] }).outputSync().success) {
      return true;
    }
  } catch {
    // There is no Python at all.
  }
  console.log(`Skipping the comparison with ${module}: install python3-${module}`);
  return false;
}
