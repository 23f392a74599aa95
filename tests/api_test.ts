// A program written against one release must keep working. To record additions, run this test with
// MANTISSA_RECORD_API=1. That never removes a line.

import { COMMANDS } from "../scripts/commands/commands.ts";
import { assertEquals } from "./support/assert.ts";
import { ROOT, run } from "./support/files.ts";

const SNAPSHOT = `${ROOT}tests/api.txt`;
const MEMBER =
  /^ {2}((?:(?:static|readonly|get|async|override) )*[\w$[\]."-]*\??(?:<.*>)?(?:\(.*\)(?:: .+)?|: .+))$/;

/** A line for each signature, each member and each choice of a union of strings. */
async function declarationsOf(entry) {
  const { stdout } = await run(Deno.execPath(), ["doc", entry], { cwd: ROOT });
  return stdout.split(/^Defined in .*\n\n/m).slice(1).flatMap((block) => {
    const [signature, ...lines] = block.replace(/```[^]*?```/g, "").split("\n");
    const name = /\b(?:function|interface|class|type|const) ([\w$]+)/.exec(signature)?.[1];
    const members = /^(interface|class) /.test(signature)
      ? lines.flatMap((line) => MEMBER.exec(line)?.[1] ?? [])
      : [];
    const choices = /^(type \w+) = ("[^"]*"(?: \| "[^"]*")*)$/.exec(signature);
    if (choices) return choices[2].split(" | ").map((choice) => `${choices[1]} has ${choice}`);
    return name ? [signature, ...members.map((member) => `${name} { ${member} }`)] : [];
  }).map((line) => `${entry}: ${line}`);
}

async function flagsOf([name, load]) {
  const { help } = (await load()).command;
  return [
    `command ${name}`,
    ...help.matchAll(/^ {2}(--[\w-]+)/gm).map(([, flag]) => `command ${name} ${flag}`),
  ];
}

Deno.test("nothing of the public API is removed or changed, and all of it is on record", async () => {
  const parts = [
    ...["mod.ts", "src/report/mod.ts"].map(declarationsOf),
    ...[...COMMANDS].map(flagsOf),
  ];
  const present = new Set((await Promise.all(parts)).flat());
  let recorded = new Set(Deno.readTextFileSync(SNAPSHOT).split("\n").filter(Boolean));
  if (Deno.env.get("MANTISSA_RECORD_API")) {
    recorded = recorded.union(present);
    Deno.writeTextFileSync(SNAPSHOT, [...recorded].sort().map((line) => `${line}\n`).join(""));
  }
  assertEquals({ removedOrChanged: [...recorded.difference(present)] }, { removedOrChanged: [] });
  assertEquals({ notOnRecord: [...present.difference(recorded)] }, { notOnRecord: [] });
});
