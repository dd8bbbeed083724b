// What the studies of the open project have found. It is plain data, so that it is kept with the project.

import { rounded } from '../../common/text.js';
import { byId, make, tableRows } from '../dom/dom.js';
import { inPageWords } from '../dom/words.js';
import { marginItem } from '../plots/figures.js';
import { current, keep } from '../state/projects.js';
import { captionOf, type Subject, stampOf } from '../state/subject.js';

type Cell = string | number | null | undefined;

export type Block =
  | string
  | { rows: Cell[][] }
  | { goals: Parameters<typeof marginItem>[0][] }
  | { svg: string; alt: string }
  | { values: Record<string, number> };

interface Finding {
  title: string;
  caption: string;
  stamp: string;
  blocks: Block[];
}

const shown = (cell: Cell): string =>
  typeof cell === 'string' ? cell : Number.isFinite(cell) ? String(rounded(cell as number, 5)) : '–';

/** The newest of each study, each marked if the project has changed since. */
export class Findings {
  private drawn?: { list: unknown; articles: HTMLElement[] };

  constructor(
    private readonly subject: () => Subject | undefined,
    private readonly apply: (values: Record<string, number>) => void,
  ) {}

  private get list(): Finding[] {
    return current.studies as Finding[];
  }

  add(title: string, of: Subject, blocks: Block[]): void {
    const finding = { title, caption: captionOf(of), stamp: stampOf(of), blocks };
    keep({ studies: [finding, ...this.list.filter((other) => other.title !== title)] });
    this.draw();
  }

  private elementOf(block: Block): HTMLElement {
    if (typeof block === 'string') return make('p', {}, inPageWords(block));
    if ('rows' in block) return make('table', {}, ...tableRows(block.rows.map((row) => row.map(shown))));
    if ('goals' in block) return make('ul', { className: 'margins' }, ...block.goals.map(marginItem));
    // As an image, in which nothing of a project's can run.
    if ('svg' in block)
      return make('img', { alt: block.alt, src: `data:image/svg+xml,${encodeURIComponent(block.svg)}` });
    return make('button', { className: 'apply', onclick: () => this.apply(block.values) }, 'Apply these changes');
  }

  private articleOf(finding: Finding): HTMLElement {
    const { title, caption, blocks } = finding;
    const onclick = (): void => {
      keep({ studies: this.list.filter((other) => other !== finding) });
      this.draw();
    };
    return make(
      'article',
      {},
      make(
        'div',
        { className: 'row' },
        make('h3', {}, title),
        make('b', { className: 'badge' }, 'Stale'),
        make('span', { className: 'spacer' }),
        make('button', { className: 'link', ariaLabel: `Remove ${title}`, onclick }, '×'),
      ),
      make('p', { className: 'hint' }, caption),
      ...blocks.map((block) => this.elementOf(block)),
    );
  }

  draw(): void {
    const { list } = this;
    if (this.drawn?.list !== list) {
      this.drawn = { list, articles: list.map((finding) => this.articleOf(finding)) };
      byId('study').replaceChildren(...this.drawn.articles);
    }
    const subject = list.length ? this.subject() : undefined;
    const now = subject && stampOf(subject);
    for (const [n, article] of this.drawn.articles.entries()) {
      const stale = article.classList.toggle('stale', list[n].stamp !== now);
      for (const button of article.querySelectorAll<HTMLButtonElement>('.apply')) button.disabled = stale;
    }
  }
}
