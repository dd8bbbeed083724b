import type { Completion, CompletionContext, CompletionResult } from '@codemirror/autocomplete';
import { isolateHistory, redo, undo } from '@codemirror/commands';
import { yaml, yamlLanguage } from '@codemirror/lang-yaml';
import { HighlightStyle, syntaxHighlighting, syntaxTree } from '@codemirror/language';
import { lintGutter, setDiagnostics } from '@codemirror/lint';
import { EditorState, type Extension } from '@codemirror/state';
import { tags } from '@lezer/highlight';
import { basicSetup, EditorView } from 'codemirror';
import type { InputError } from '../../common/errors.js';
import { LAMINATES } from '../../geometry/board/laminates.js';
import type { Project } from '../../geometry/project/project.js';
import { keysAt, type Path } from '../../geometry/project/schema.js';
import { BUILT_IN_PARTS } from '../../geometry/shapes/parts.js';

const HIGHLIGHT = HighlightStyle.define([
  { tag: [tags.propertyName, tags.definition(tags.propertyName)], color: 'var(--accent)' },
  { tag: tags.comment, color: 'var(--muted)', fontStyle: 'italic' },
  { tag: [tags.punctuation, tags.separator, tags.bracket], color: 'var(--muted)' },
]);

function complete(context: CompletionContext, project?: Project): CompletionResult | null {
  const word = context.matchBefore(/[\w-]*/);
  const { state } = context;
  const line = state.doc.lineAt(context.pos);
  if (
    !word ||
    (word.from === word.to && !context.explicit) ||
    /^[\d-]/.test(word.text) ||
    line.text.slice(0, word.from - line.from).includes('#')
  )
    return null;
  const path: Path = [];
  for (
    let node = word.from === line.from ? null : syntaxTree(state).resolveInner(word.from, 1).parent;
    node;
    node = node.parent
  ) {
    const key = node.name === 'Pair' ? node.firstChild : null;
    if (key && key.to < word.from) path.unshift(state.sliceDoc(key.from, key.to));
    if (node.name.endsWith('Sequence')) path.unshift(0);
  }
  const data = project?.data;
  const parts = { ...BUILT_IN_PARTS, ...data?.parts };
  const named = (names: string[], type: string): Completion[] => names.map((label) => ({ label, type }));
  const keys =
    path.at(-1) === 'with'
      ? new Map(
          Object.keys(
            parts[
              /part:\s*([\w-]+)/.exec(
                state
                  .sliceDoc(0, word.from)
                  .split(/(?=part:)/)
                  .at(-1) ?? '',
              )?.[1] ?? ''
            ]?.parameters ?? {},
          ).map((key) => [key, '']),
        )
      : keysAt(path, line.text.match(/\w+(?=:)/g) ?? []);
  if (keys.size)
    return {
      from: word.from,
      options: [...keys].map(([label, info]) => ({
        label,
        info: info || undefined,
        type: 'property',
        apply: `${label}: `,
      })),
    };
  const layers = (data?.stack ?? []).flatMap((entry) =>
    'dielectric' in entry ? [] : String('metal' in entry ? entry.metal : entry.ground),
  );
  const choices: Record<string, string[]> = {
    layer: layers,
    ...(path[0] === 'goals' ? {} : { from: layers, to: layers }),
    part: Object.keys(parts),
    material: Object.keys(LAMINATES),
    units: ['mm', 'um', 'mil', 'in'],
    mesh: ['coarse', 'normal', 'fine'],
  };
  const own = Object.hasOwn(choices, String(path.at(-1))) ? choices[String(path.at(-1))] : undefined;
  return {
    from: word.from,
    options: own ? named(own, 'enum') : named(Object.keys(data?.parameters ?? {}), 'variable'),
  };
}

export class Editor {
  private readonly view: EditorView;

  private readonly extensions: Extension[];

  /** `lastGood` supplies the names to complete, and `onCursor` hears where the user puts the cursor. */
  constructor(
    parent: HTMLElement,
    onChange: () => void,
    onCursor: (offset: number) => void,
    lastGood: () => Project | undefined,
  ) {
    this.extensions = [
      basicSetup,
      yaml(),
      yamlLanguage.data.of({ autocomplete: (context: CompletionContext) => complete(context, lastGood()) }),
      syntaxHighlighting(HIGHLIGHT),
      lintGutter(),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ 'aria-label': 'Project file' }),
      EditorView.updateListener.of(({ docChanged, transactions, state }) => {
        if (docChanged) onChange();
        if (transactions.some((own) => own.isUserEvent('select'))) onCursor(state.selection.main.head);
      }),
    ];
    this.view = new EditorView({ parent, extensions: this.extensions });
  }

  /** Another project, whose history starts here. */
  reset(text: string): void {
    this.view.setState(EditorState.create({ doc: text, extensions: this.extensions }));
  }

  undo(): void {
    undo(this.view);
  }

  redo(): void {
    redo(this.view);
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Replaces only what differs, which keeps the cursor and the scroll. It is one step to undo. */
  set text(text: string) {
    const old = this.text;
    let [head, tail] = [0, 0];
    while (head < old.length && old[head] === text[head]) head++;
    while (
      tail < Math.min(old.length, text.length) - head &&
      old[old.length - 1 - tail] === text[text.length - 1 - tail]
    )
      tail++;
    if (old !== text)
      this.view.dispatch({
        changes: { from: head, to: old.length - tail, insert: text.slice(head, text.length - tail) },
        annotations: isolateHistory.of('full'),
      });
  }

  /** Underlines a mistake and some warnings, in place of the last ones. */
  mark(error?: InputError, warnings: { line: number; message: string }[] = []): void {
    const { state } = this.view;
    const spanOf = (number = 1, column = 1): { from: number; to: number } => {
      const line = state.doc.line(Math.min(state.doc.lines, number));
      return { from: Math.min(line.to, line.from + column - 1), to: line.to };
    };
    this.view.dispatch(
      setDiagnostics(state, [
        ...(error
          ? [{ ...spanOf(error.place.line, error.place.column), severity: 'error' as const, message: error.reason }]
          : []),
        ...warnings.map(({ line, message }) => ({ ...spanOf(line), severity: 'warning' as const, message })),
      ]),
    );
  }

  goTo(line: number, focus = true): void {
    const { state, scrollDOM } = this.view;
    const anchor = state.doc.line(Math.min(line, state.doc.lines)).from;
    this.view.dispatch({ selection: { anchor }, scrollIntoView: focus });
    // On a phone, scrolling into view would move the whole page away from the drawing.
    if (!focus) scrollDOM.scrollTop = this.view.lineBlockAt(anchor).top - scrollDOM.clientHeight / 3;
    if (focus) this.view.focus();
  }
}
