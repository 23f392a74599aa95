/** Which method runs. */

import { checkChoice } from "../core/checks.ts";
import { InputError } from "../core/errors.ts";
import {
  definitionOf,
  type Feature,
  type MethodDefinition,
  type MinimizeMethod,
  type Task,
} from "./method.ts";
import { METHOD_NAMES, METHODS } from "./methods.ts";
import { unconstrainedDefault } from "./unconstrained/default.ts";

/** The method that the user named, or the one that suits the task. It never ignores a feature. */
export function chooseMethod(
  wanted: string | MinimizeMethod | undefined,
  task: Task,
  features: readonly Feature[],
): MethodDefinition {
  if (typeof wanted === "string") checkChoice("method", wanted, METHOD_NAMES);
  const method = definitionOf(
    typeof wanted === "string" ? METHODS[wanted]() : wanted ?? defaultFor(task),
  );
  const lacking = ({ handles = [] }: MethodDefinition): Feature[] =>
    features.filter((feature) => !handles.includes(feature));
  if (lacking(method).length === 0) return method;

  const able = METHOD_NAMES.filter((name) => lacking(definitionOf(METHODS[name]())).length === 0);
  const remedy = able.length > 0 ? `Use "${able.join('" or "')}"` : "No method takes this problem";
  throw new InputError(
    `The method "${method.name}" cannot handle ${lacking(method).join(" or ")}. ${remedy}`,
  );
}

function defaultFor(task: Task): MinimizeMethod {
  if (task.constraints) return METHODS["augmented-lagrangian"]();
  return task.box ? METHODS["active-set-newton"]() : unconstrainedDefault(task);
}
