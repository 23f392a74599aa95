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
  const lacking = features.filter((feature) => !method.handles?.includes(feature));
  if (lacking.length === 0) return method;
  throw new InputError(
    `The method "${method.name}" cannot handle ${lacking.join(" or ")}. ` +
      `Use "${defaultFor(task).name}", which is the default for this problem`,
  );
}

function defaultFor(task: Task): MinimizeMethod {
  if (task.regularizer) return task.constraints ? METHODS.lipal() : METHODS.ir2n();
  if (task.constraints) return METHODS["augmented-lagrangian"]();
  return task.box ? METHODS["active-set-newton"]() : unconstrainedDefault(task);
}
