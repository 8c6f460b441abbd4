/** Judges from a module's syntax what state it can keep. A doubt only costs a fresh start. */
import { furthest, type Reach } from "./reach.ts";
import { descend, nameOf, type Node } from "./syntax.ts";

/** Imports that hold nothing a stage would change. */
const STATELESS = /^(cellwise|zod|node:(assert|buffer|crypto|fs|os|path|url|util|zlib)(\/\w+)?)$/;
/** Names through which code reaches what a process shares. */
const SHARED =
  /^(globalThis|eval|Function|Worker|require|process|localStorage|sessionStorage|setInterval|addEventListener|chdir|umask|dlopen|__proto__|[gs]etPrototypeOf)$/;
const STARTS_PROGRAMS = /^(Command|spawn(AndWait(Sync)?)?|(node:)?child_process)$/;
/** Built-in objects, and the schema library. */
const COMMON =
  /^(Math|JSON|Object|Array|Number|String|Date|Map|Set|Promise|Symbol|Reflect|\w+\d+Array|Deno|console|crypto|performance|fetch|z)$/;

function rootOf(node: Node): Node {
  const inner = node.type === "MemberExpression" ? node.object : node.callee;
  return inner ? rootOf(inner as Node) : node;
}

/** Whether a value can hold no state, unless it is a function that is given properties. */
function isConstant(node: Node): boolean {
  switch (node.type) {
    case "Literal":
      return !node.regex;
    case "ArrowFunctionExpression":
    case "FunctionExpression":
      return true;
    case "UnaryExpression":
      return isConstant(node.argument as Node);
    case "BinaryExpression":
      return isConstant(node.left as Node) && isConstant(node.right as Node);
    case "TemplateLiteral":
      return (node.expressions as Node[]).every(isConstant);
    default:
      return false;
  }
}

/** Whether an expression only describes a stage or law, with constants and the `library`'s calls. */
function isDeclarative(node: Node | null, library: Set<unknown>): boolean {
  const all = (nodes: unknown[]): boolean =>
    nodes.every((inner) => isDeclarative(inner as Node, library));
  switch (node?.type) {
    case undefined:
      return false;
    case "Identifier":
      return library.has(node.name);
    case "MemberExpression":
      return !node.computed && all([node.object]);
    case "CallExpression":
      return library.has(nameOf(rootOf(node))) && all([node.callee, ...node.arguments as Node[]]);
    case "ArrayExpression":
      return all(node.elements as Node[]);
    case "ObjectExpression":
      return all(node.properties as Node[]);
    case "Property":
      return !node.computed && all([node.value]);
    default:
      return isConstant(node!);
  }
}

/** What one node may change beyond its module. `library` has the names of stateless imports. */
function reachOfNode(node: Node, parent: Node, library: Set<unknown>): Reach {
  const isCommon = (name: unknown): boolean => library.has(name) || COMMON.test(`${name}`);
  const word = `${node.name ?? (node.type === "Literal" ? node.value : "")}`;
  if (STARTS_PROGRAMS.test(word)) return "programs";
  const source = node.source as Node | undefined;
  const target =
    (node.type === "AssignmentExpression"
      ? node.left
      : node.type === "UpdateExpression" || node.operator === "delete"
      ? node.argument
      : undefined) as Node | undefined;
  const [owner, member] = [nameOf(node.object), nameOf(node.property)];
  const isShared = (node.type === "Identifier" && SHARED.test(word)) ||
    (source && !STATELESS.test(`${source.value}`) &&
      !/^(\.{0,2}\/|file:)/.test(`${source.value}`)) ||
    (target && isCommon(nameOf(rootOf(target)))) ||
    owner === "self" || owner === "global" ||
    (isCommon(owner) && (member === "prototype" || member === "config")) ||
    (nameOf((node.object as Node)?.property) === "env" && /^(set|delete)$/.test(`${member}`)) ||
    (/^(Math|JSON|Deno|console)$/.test(word) && parent.type !== "MemberExpression");
  if (isShared) return "process";
  return node.type === "ThisExpression" || node.type === "ImportExpression" ? "modules" : "nothing";
}

/** The reach of an ECMAScript module, without that of the local modules it imports. */
export function reachOf(program: Node): Reach {
  const library = new Set<unknown>();
  /** Functions and imports. They keep nothing as long as they are only called. */
  const callable = new Set<unknown>();
  const statements = program.body as Node[];
  for (const { type, source, specifiers } of statements) {
    if (type !== "ImportDeclaration") continue;
    const names = STATELESS.test(`${(source as Node).value}`) ? library : callable;
    for (const { local } of specifiers as Node[]) names.add(nameOf(local));
  }
  const isInert = (node: Node): boolean => {
    switch (node.type) {
      case "ImportDeclaration":
      case "ExportAllDeclaration":
      case "EmptyStatement":
      case "FunctionDeclaration":
        return true;
      case "ExportNamedDeclaration":
        return !node.declaration || isInert(node.declaration as Node);
      case "ExportDefaultDeclaration":
        return isDeclarative(node.declaration as Node, library);
      case "VariableDeclaration":
        return node.kind === "const" && (node.declarations as Node[]).every(isInert);
      case "VariableDeclarator":
        if (/Function/.test((node.init as Node).type)) callable.add(nameOf(node.id));
        return (node.id as Node).type === "Identifier" && isConstant(node.init as Node);
      default:
        return false;
    }
  };
  const found = new Set<Reach>([statements.every(isInert) ? "nothing" : "modules"]);
  descend(program, (node) => {
    if (/^Function/.test(node.type) && node.id) callable.add(nameOf(node.id));
  });
  descend(program, (node, parent, field) => {
    found.add(reachOfNode(node, parent, library));
    if (node.type !== "Identifier" || !callable.has(node.name)) return;
    const isHarmless = field === "id" || parent.type.endsWith("Specifier") ||
      (field === "callee" && parent.type === "CallExpression") ||
      ((field === "key" || field === "property") && !parent.computed);
    if (!isHarmless) found.add("modules");
  });
  return furthest([...found])!;
}
