/** Reduces a module to what it does, without comments, layout or types, and lists what it loads. */
import { parse } from "acorn";
import { transform } from "sucrase";
import { sha256 } from "../hash.ts";
import type { Reach } from "./reach.ts";
import { reachOf } from "./state.ts";
import { nameOf, type Node } from "./syntax.ts";

/** What a key needs to know of a module. */
export interface Analysis {
  hash: string;
  /** The specifiers of static and literal dynamic imports. */
  imports: string[];
  /** The paths in `new URL("…", import.meta.url)` and `import.meta.resolve("…")`. */
  assets: string[];
  /** The line of an import whose target is only known when it runs. */
  computedImport?: number;
  /** What it may load besides: unused imports, and what only its text suggests. */
  possible?: string[];
  /** The paths in literal calls of `require`, which may lack their endings. */
  required?: string[];
  /** The imports that are taken as text or bytes. */
  verbatim?: string[];
  reach?: Reach;
}

const LAYOUT = new Set(["start", "end", "raw", "shorthand"]);
const BODIES = new Set(["body", "consequent", "alternate"]);

function literal(value: unknown): string | undefined {
  const node = value as Node | undefined;
  if (node?.type === "Literal" && typeof node.value === "string") return node.value;
  const quasis = node?.type === "TemplateLiteral"
    ? node.quasis as { value: { cooked: string } }[]
    : [];
  return quasis.length === 1 ? quasis[0].value.cooked : undefined;
}

function isImportMeta(value: unknown, member: string): boolean {
  const node = value as Node | undefined;
  return (node?.object as Node)?.type === "MetaProperty" && nameOf(node?.property) === member;
}

/** The path that a node locates beside its module. */
function assetOf(node: Node): string | undefined {
  const args = node.arguments as Node[] | undefined;
  const isUrl = nameOf(node.callee) === "URL" && isImportMeta(args?.[1], "url");
  return isUrl || isImportMeta(node.callee, "resolve") ? literal(args?.[0]) : undefined;
}

class Walk {
  readonly imports = new Set<string>();
  readonly assets = new Set<string>();
  readonly required = new Set<string>();
  readonly verbatim = new Set<string>();
  computedAt?: number;
  private readonly written = new Set<unknown>();

  /** Notes what a node loads. */
  private note(node: Node): void {
    const asset = assetOf(node);
    if (asset !== undefined && !this.written.has(node)) this.assets.add(asset);
    const callee = nameOf((node.callee as Node)?.property) ?? nameOf(node.callee);
    if (/^(write|append)(Text)?File/.test(String(callee))) {
      this.written.add((node.arguments as Node[])[0]);
    }
    if (callee === "createRequire") this.computedAt ??= node.start as number;
    const required = callee === "require" && literal((node.arguments as Node[])[0]);
    if (required) this.required.add(required);
    const source = node.source as Node | undefined;
    if (!source) return;
    const specifier = literal(source);
    const isData = /"value":"(text|bytes)"/.test(JSON.stringify([node.attributes, node.options]));
    if (specifier !== undefined) (isData ? this.verbatim : this.imports).add(specifier);
    else if (assetOf((source.object as Node) ?? source) === undefined) {
      this.computedAt ??= node.start as number;
    }
  }

  /** The tree in a form that formatters do not change. */
  normal(value: unknown): unknown {
    if (typeof value === "bigint" || value instanceof RegExp || value === Infinity) {
      return `${value}`;
    }
    if (typeof value !== "object" || value === null) return value;
    if (Array.isArray(value)) {
      return value.filter((item) => item?.type !== "EmptyStatement").map((item) =>
        this.normal(item)
      );
    }
    const node = value as Node;
    if (!node.type) return node;
    this.note(node);
    const result: Record<string, unknown> = {};
    for (const field of Object.keys(node).sort()) {
      if (LAYOUT.has(field)) continue;
      let inner = this.normal(node[field]);
      const block = inner as Node | undefined;
      if (
        BODIES.has(field) && /^(If|For|While|Do)/.test(node.type) &&
        block?.type === "BlockStatement"
      ) {
        const body = block.body as Node[];
        if (body.length === 1 && !body[0].type.endsWith("Declaration")) inner = body[0];
      }
      if (field === "specifiers") {
        inner = (inner as Node[]).map((one) => JSON.stringify(one)).sort();
      }
      if (field === "key" && !node.computed && block?.type !== "PrivateIdentifier") {
        inner = String(block?.name ?? block?.value);
      }
      result[field] = inner;
    }
    return result;
  }
}

const lineAt = (text: string, at: number): number => text.slice(0, at).split("\n").length;

/** Space or comments. */
const GAP = String.raw`(?:\s|/\*(?:[^*]|\*(?!/))*\*/|//[^\n]*\n)`;
/** Code that the type stripper drops or rewrites although Deno runs it. */
const BEYOND_TYPES = new RegExp(
  String.raw`\b(?:namespace|module)${GAP}+[\p{IDC}$]+(?:${GAP}*\.${GAP}*[\p{IDC}$]+)*${GAP}*\{|` +
    String.raw`\bimport\s+[\p{IDC}$]+\s*=|\bexport\s*=`,
  "u",
);

/** What the stripper and parser cannot be trusted with counts byte for byte, with all it may name. */
function analyseText(source: string): Analysis {
  const quoted = (before: string): string[] =>
    [...source.matchAll(new RegExp(`${before}${GAP}*(["'\`])(.+?)\\1`, "g"))].map((m) => m[2]);
  const computed = new RegExp(
    String
      .raw`\bimport\((?!${GAP}*(?:"[^"]*"|'[^']*'|\x60[^$\x60]*\x60)${GAP}*[,)]|\s*new URL\(["']|\s*import\.meta\.resolve\(["'])`,
  ).exec(source);
  const runtime = /@jsxImportSource\s+(\S+)/.exec(source)?.[1];
  const located = quoted(String.raw`\b(?:URL|meta\.resolve)\(`).filter((path) =>
    !path.includes(":")
  );
  return {
    hash: sha256(source),
    imports: [],
    assets: located,
    possible: [
      ...quoted(String.raw`\b(?:from|import(?:\s*\()?)`),
      ...runtime ? [`${runtime}/jsx-runtime`] : [],
    ],
    required: quoted(String.raw`\brequire\s*\(`),
    computedImport: computed ? lineAt(source, computed.index) : undefined,
    reach: /\b(Command|child_process)\b/.test(source) ? "programs" : "process",
  };
}

function analyseTree(source: string, isTypeScript: boolean): Analysis {
  const strip = (keepUnusedImports: boolean): string =>
    transform(source, { transforms: ["typescript"], disableESTransforms: true, keepUnusedImports })
      .code;
  const code = isTypeScript ? strip(false) : source;
  const program: object = parse(code, { ecmaVersion: "latest", sourceType: "module" });
  const walk = new Walk();
  const tree = walk.normal(program);
  const { imports, assets, required, verbatim, computedAt } = walk;
  const written = isTypeScript ? strip(true).matchAll(/\bfrom\s*(["'])(.+?)\1/g) : [];
  const isCommonJs = /\b(module\.exports|exports\.\w+ *=)/.test(code);
  const reach = reachOf(program as Node);
  return {
    hash: sha256(JSON.stringify(tree)),
    imports: [...imports],
    assets: [...assets],
    possible: [...written].map((match) => match[2]).filter((specifier) =>
      !imports.has(specifier) && !verbatim.has(specifier)
    ),
    required: [...required],
    verbatim: [...verbatim],
    computedImport: computedAt === undefined ? undefined : lineAt(code, computedAt),
    reach: isCommonJs && reach !== "programs" ? "process" : reach,
  };
}

/** Analyses TypeScript or JavaScript. Whether it is valid is for Deno to say, as it loads it. */
export function analyse(source: string, isTypeScript: boolean): Analysis {
  if (isTypeScript && BEYOND_TYPES.test(source)) return analyseText(source);
  try {
    return analyseTree(source, isTypeScript);
  } catch {
    return analyseText(source);
  }
}
