import { InputError, solve } from "../../mod.ts";
import { stringify } from "../../src/io/csv.ts";
import { DOMParser } from "../../src/report/dependencies.ts";
import { convergencePlot, htmlPage, performanceProfile, plot } from "../../src/report/mod.ts";
import { profileCurves } from "../../src/report/profile.ts";
import { assert, assertAlmostEquals, assertEquals, assertThrows } from "../support/assert.ts";

const select = (
  markup,
  selector,
) => [...new DOMParser().parseFromString(markup, "text/html").querySelectorAll(selector)];

Deno.test("a profile counts the problems solved within each ratio, and never a failure", () => {
  const { a, b } = profileCurves({ a: [1, 4, Infinity, NaN], b: [2, 1, 5, Infinity] });
  assertEquals([a.x.slice(0, -1), a.y], [[1, 4], [0.25, 0.5, 0.5]]);
  assertEquals([b.x.slice(0, -1), b.y], [[1, 2], [0.5, 0.75, 0.75]]);
  assertThrows(() => performanceProfile({ a: [1, 2], b: [1] }), InputError, "b must have length 2");
});

Deno.test("a geometric decay is drawn evenly spaced, without the points that have no logarithm", () => {
  const heights = select(convergencePlot({ run: [1, 1e-3, 1e-6, 0, NaN] }), "circle").map((dot) =>
    Number(dot.getAttribute("cy"))
  );
  assertEquals(heights.length, 3);
  assert(heights[1] > heights[0]);
  assertAlmostEquals(heights[2] - heights[1], heights[1] - heights[0], 1e-6);
});

Deno.test("results plot directly, even one with no iterations, and a wrong measure is refused", () => {
  const runs = { cg: solve([[4, 1], [1, 3]], [1, 2], { method: "cg" }), none: solve([[1]], [0]) };
  const svg = convergencePlot(runs);
  assert(svg.startsWith("<svg") && svg.includes("xmlns=") && !svg.includes("NaN"));
  assert(!convergencePlot({ none: runs.none }).includes("NaN"));
  assertThrows(
    () => convergencePlot(runs, { measure: "speed" }),
    InputError,
    "cg.history[0].speed",
  );
});

Deno.test("names and text stay text in SVG, HTML and CSV", () => {
  const text = `"><script>&lt;</script>`;
  const svg = plot({ [text]: { x: [1], y: [1] } }, { title: text, x: { label: text } });
  const page = htmlPage(text, [{ heading: text }, { text }, { table: [{ [text]: text }] }, {
    link: text,
    to: text,
  }, { svg }]);
  assertEquals(select(page, "script"), []);
  assertEquals(select(page, "td, th, h1, h2").map((node) => node.textContent), Array(4).fill(text));
  // An SVG file is XML, where a bare < or & is an error even within an attribute.
  assert(!/<script|&(?!(lt|gt|amp|quot|#\d+);)/.test(svg), svg);
  assertThrows(() => htmlPage("", [{ link: "x", to: "javascript:x" }]), InputError, "link");
  assertEquals(stringify([["=1+1", 'a,"b"', -1]]), `'=1+1,"a,""b""",-1\n`);
});
