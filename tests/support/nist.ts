import { DATA } from "./files.ts";

/** NIST's nonlinear regression sets, each with its formula, starts and certified values. */
export function* nistSets() {
  const files = [...Deno.readDirSync(`${DATA}/nist`)].map(({ name }) => name).sort();
  for (const file of files.filter((name) => name.endsWith(".dat"))) {
    const text = Deno.readTextFileSync(`${DATA}/nist/${file}`).replaceAll("\r", "");
    const formula = /^\s*((?:log\[y\]|y)\s+=[^]*?)\+\s+e\s*$/m.exec(text)[1].replace(
      "arctan",
      "atan",
    );
    const rows = [...text.matchAll(/^\s*(b\d+) =(.*)$/gm)].map((
      [, name, numbers],
    ) => [name, numbers.trim().split(/\s+/).map(Number)]);
    const field = (k) => Object.fromEntries(rows.map(([name, numbers]) => [name, numbers[k]]));
    const [header, ...lines] = text.slice(text.lastIndexOf("Data:") + 5).trim().split("\n")
      .map((line) => line.trim().split(/\s+/));
    yield {
      name: file.replace(".dat", ""),
      formula,
      columns: Object.fromEntries(header.map((name, j) => [name, lines.map((line) => +line[j])])),
      starts: [field(0), field(1)],
      parameters: field(2),
      standardErrors: field(3),
    };
  }
}

/** The fewest digits to which the named values agree with the certified ones. */
export function digits(ours, certified) {
  const errors = Object.entries(certified).map(([name, value]) => Math.abs(ours[name] / value - 1));
  return -Math.log10(Math.max(...errors));
}
