/** Parsing of a function's source, and the questions that are asked of its syntax tree. */

import { acorn } from "../core/dependencies.ts";
import { NotTransformable } from "./runtime.ts";

export type Node = acorn.AnyNode;

/** Begins the names that generated code adds. */
export const OURS = "$m_";

export function parseExpression(source: string): acorn.Expression {
  return acorn.parseExpressionAt(source, 0, { ecmaVersion: "latest" });
}

export function parseFunction(source: string): acorn.Expression {
  // The source of a method, "name(x) {…}", is an expression only within an object.
  for (const text of [`(${source}\n)`, `({${source}\n})`]) {
    try {
      const tree = parseExpression(text);
      return tree.type === "ObjectExpression" ? (tree.properties[0] as acorn.Property).value : tree;
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
    }
  }
  throw new NotTransformable("has no source to read, as is the case for a bound or a native one");
}

function isNode(value: unknown): value is Node {
  return typeof (value as Node | null)?.type === "string";
}

/** The parts of a node that are code. The names of properties and labels are not. */
export function childrenOf(node: Node): Node[] {
  const isComputed = "computed" in node && node.computed;
  return Object.entries(node)
    .filter(([key]) => key !== "label" && (isComputed || (key !== "property" && key !== "key")))
    .flatMap(([, value]) => value).filter(isNode);
}

/** A copy of a node, with each of its parts replaced. */
export function mapChildren(node: Node, replace: (child: Node) => Node): Node {
  const visit = (value: unknown): unknown =>
    Array.isArray(value) ? value.map(visit) : isNode(value) ? replace(value) : value;
  return Object.fromEntries(
    Object.entries(node).map(([key, value]) => [key, visit(value)]),
  ) as unknown as Node;
}

export function contains(node: Node, test: (part: Node) => boolean): boolean {
  return test(node) || childrenOf(node).some((child) => contains(child, test));
}

export function isFunction(
  node: Node,
): node is acorn.FunctionExpression | acorn.ArrowFunctionExpression | acorn.FunctionDeclaration {
  return node.type.includes("Function");
}

/** The uses of names that nothing within `node` declares. */
export function freeIdentifiers(
  node: Node,
  bound: ReadonlySet<string> = new Set(),
): acorn.Identifier[] {
  if (node.type === "Identifier") return bound.has(node.name) ? [] : [node];
  const declared = declaredBy(node),
    inner = declared.length > 0 ? new Set([...bound, ...declared]) : bound;
  return childrenOf(node).flatMap((child) => freeIdentifiers(child, inner));
}

/** The names whose scope is this node. */
function declaredBy(node: Node): string[] {
  if (isFunction(node)) {
    return [...(node.id ? [node.id] : []), ...node.params].flatMap(namesIn).concat(
      hoisted(node.body),
    );
  }
  if (node.type === "CatchClause") return node.param ? namesIn(node.param) : [];
  const statements = node.type === "SwitchStatement"
    ? node.cases.flatMap(childrenOf)
    : childrenOf(node);
  return statements.flatMap((statement) =>
    statement.type === "VariableDeclaration"
      ? namesIn(statement)
      : statement.type === "FunctionDeclaration" && statement.id
      ? [statement.id.name]
      : []
  );
}

function hoisted(node: Node): string[] {
  if (isFunction(node)) return [];
  return node.type === "VariableDeclaration" && node.kind === "var"
    ? namesIn(node)
    : childrenOf(node).flatMap(hoisted);
}

/** The names that a declaration or a pattern binds. */
function namesIn(node: Node): string[] {
  if (node.type === "Identifier") return [node.name];
  if (node.type === "VariableDeclarator") return namesIn(node.id);
  if (node.type === "AssignmentPattern") return namesIn(node.left);
  return node.type === "Property" ? namesIn(node.value) : childrenOf(node).flatMap(namesIn);
}

/** Whether this node itself may change something. */
export function hasEffect({ type }: Node): boolean {
  return /^(Call|New|Update|Assignment|Yield|TaggedTemplate)Expression$/.test(type);
}

/** The name of the method that is called, or "". */
export function methodOf({ callee }: acorn.CallExpression): string {
  return callee.type === "MemberExpression" && !callee.computed &&
      callee.property.type === "Identifier"
    ? callee.property.name
    : "";
}
