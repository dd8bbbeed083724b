import type { Completion, CompletionContext, CompletionResult } from '@codemirror/autocomplete';
import { yaml, yamlLanguage } from '@codemirror/lang-yaml';
import { HighlightStyle, syntaxHighlighting, syntaxTree } from '@codemirror/language';
import { lintGutter, setDiagnostics } from '@codemirror/lint';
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

  /** `lastGood` supplies the names to complete. */
  constructor(parent: HTMLElement, onChange: () => void, lastGood: () => Project | undefined) {
    this.view = new EditorView({
      parent,
      extensions: [
        basicSetup,
        yaml(),
        yamlLanguage.data.of({ autocomplete: (context: CompletionContext) => complete(context, lastGood()) }),
        syntaxHighlighting(HIGHLIGHT),
        lintGutter(),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ 'aria-label': 'Project file' }),
        EditorView.updateListener.of(({ docChanged }) => docChanged && onChange()),
      ],
    });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Replaces only what differs, which keeps the cursor and the scroll. It can be undone. */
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
      });
  }

  /** Underlines a mistake, or clears the last one. */
  mark(error?: InputError): void {
    const { state } = this.view;
    const line = state.doc.line(Math.min(state.doc.lines, error?.place.line ?? 1));
    const from = Math.min(line.to, line.from + (error?.place.column ?? 1) - 1);
    this.view.dispatch(
      setDiagnostics(state, error ? [{ from, to: line.to, severity: 'error', message: error.reason }] : []),
    );
  }

  goTo(line: number): void {
    const { doc } = this.view.state;
    this.view.dispatch({ selection: { anchor: doc.line(Math.min(line, doc.lines)).from }, scrollIntoView: true });
    this.view.focus();
  }
}
