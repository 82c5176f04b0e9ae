import { autocompletion, type CompletionContext, type CompletionResult } from "@codemirror/autocomplete";
import { HighlightStyle, StreamLanguage, syntaxHighlighting, type StringStream } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { tags } from "@lezer/highlight";
import { quoteName } from "./text";

const keywords = new Set(
  `ALL AND AS ASC ASCENDING BY CALL CASE CONSTRAINT CONSTRAINTS CONTAINS CREATE CSV DELETE DESC DESCENDING DETACH DISTINCT DROP
  ELSE END ENDS EXISTS EXPLAIN FINISH FOR FOREACH FROM HEADERS IF IN INDEX INDEXES INSERT IS LIMIT LOAD MATCH MERGE NOT OF ON
  OPTIONAL OR ORDER PROFILE REMOVE REQUIRE RETURN ROWS SET SHOW SKIP STARTS TERMINATE THEN TRANSACTIONS UNION UNIQUE UNWIND USE
  WHEN WHERE WITH XOR YIELD`.split(/\s+/),
);

/** A token that may go on over several lines. */
interface Span {
  opening: string;
  rest: RegExp;
  token: string;
}

const spans: Span[] = [
  { opening: "/*", rest: /^.*?\*\//, token: "comment" },
  { opening: "'", rest: /^(?:[^'\\]|\\.)*'/, token: "string" },
  { opening: '"', rest: /^(?:[^"\\]|\\.)*"/, token: "string" },
  { opening: "`", rest: /^[^`]*`/, token: "typeName" },
];

interface State {
  span?: Span;
  brackets: string;
}

function token(stream: StringStream, state: State): string | null {
  const span = state.span ?? spans.find(({ opening }) => stream.match(opening));
  if (span) {
    state.span = stream.match(span.rest) ? undefined : span;
    if (state.span) stream.skipToEnd();
    return span.token;
  }
  if (stream.match(/^\/\/.*/)) return "comment";
  if (stream.match(/^(?:0x[\da-f]+|\d+(?:\.\d+)?(?:e[+-]?\d+)?|\$\w+)/i)) return "atom";
  // In braces a colon comes before a value, and elsewhere before a label or a type.
  if (!state.brackets.endsWith("{") && stream.match(/^:[\p{L}_][\p{L}\p{N}_|&!]*/u)) return "typeName";
  if (stream.match(/^\.[\p{L}_][\p{L}\p{N}_]*/u)) return null;
  if (stream.match(/^[\p{L}_][\p{L}\p{N}_]*/u)) {
    const word = stream.current().toUpperCase();
    if (stream.peek() === ":") return null;
    if (keywords.has(word)) return "keyword";
    return ["TRUE", "FALSE", "NULL"].includes(word) ? "atom" : null;
  }
  const character = stream.next() ?? "";
  if ("([{".includes(character)) state.brackets += character;
  if (")]}".includes(character)) state.brackets = state.brackets.slice(0, -1);
  return "punctuation";
}

export interface Names {
  labels: string[];
  types: string[];
}

function complete(context: CompletionContext, { labels, types }: Names): CompletionResult | null {
  const typed = context.matchBefore(/[([]\s*\w*(?::\w+)*:\w*/);
  if (!typed) return null;
  return {
    from: typed.from + typed.text.lastIndexOf(":") + 1,
    options: (typed.text.startsWith("[") ? types : labels).map((name) => ({ label: name, apply: quoteName(name) })),
    validFor: /^\w*$/,
  };
}

/** Highlights Cypher, and completes labels and edge types. */
export function cypher(names: () => Names): Extension {
  return [
    StreamLanguage.define<State>({ token, startState: () => ({ brackets: "" }), languageData: { commentTokens: { line: "//" } } }),
    syntaxHighlighting(
      HighlightStyle.define([
        { tag: tags.keyword, class: "syntax-keyword" },
        { tag: tags.typeName, class: "syntax-label" },
        { tag: tags.string, class: "syntax-string" },
        { tag: tags.atom, class: "syntax-literal" },
        { tag: [tags.comment, tags.punctuation], class: "syntax-faint" },
      ]),
    ),
    autocompletion({ override: [(context) => complete(context, names())], icons: false }),
  ];
}
