import { closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history as undoHistory, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { EditorView, keymap, placeholder } from "@codemirror/view";
import type { QueryHistory } from "./history";
import { cypher, type Names } from "./language";
import type { Problem } from "./protocol";

export class Editor {
  readonly #view: EditorView;

  constructor(history: QueryHistory, names: () => Names, onRun: () => void) {
    const bind = (key: string, action: () => void) => ({
      key,
      run() {
        action();
        return true;
      },
    });
    this.#view = new EditorView({
      extensions: [
        keymap.of([
          bind("Mod-Enter", onRun),
          bind("Mod-ArrowUp", () => this.write(history.step(1, this.text))),
          bind("Mod-ArrowDown", () => this.write(history.step(-1, this.text))),
          ...closeBracketsKeymap,
          ...defaultKeymap,
          ...historyKeymap,
        ]),
        cypher(names),
        undoHistory(),
        closeBrackets(),
        bracketMatching(),
        placeholder("MATCH (n) RETURN n LIMIT 25"),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": "Query" }),
        EditorView.updateListener.of(({ docChanged }) => docChanged && this.unmark()),
      ],
    });
  }

  get element(): HTMLElement {
    return this.#view.dom;
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  write(text: string): void {
    const insert = this.#view.state.toText(text);
    this.#view.dispatch({ changes: { from: 0, to: this.#view.state.doc.length, insert }, selection: { anchor: insert.length } });
  }

  focus(): void {
    this.#view.focus();
  }

  /** Underlines the word at the problem's place, if it has one, and moves the cursor there. */
  mark({ line, column, message }: Problem): void {
    const { state } = this.#view;
    if (!line || !column || line > state.doc.lines) return;
    const { from: start, text } = state.doc.line(line);
    // The member counts characters, and the editor UTF-16 units.
    const characters = [...text];
    const from = start + characters.slice(0, column - 1).join("").length;
    const to = Math.max(state.wordAt(from)?.to ?? from, from + (characters[column - 1]?.length ?? 0));
    this.#view.dispatch(setDiagnostics(state, [{ from, to, severity: "error", message }]), { selection: { anchor: from }, scrollIntoView: true });
  }

  unmark(): void {
    this.#view.dispatch(setDiagnostics(this.#view.state, []));
  }
}
