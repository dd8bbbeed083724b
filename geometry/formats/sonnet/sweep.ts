import { LIMITS } from '../../../common/limits.js';
import { clamp, greatest, least, range } from '../../../common/numbers.js';
import { formatHertz } from '../../../common/text.js';
import type { ProjectData } from '../../project/schema.js';
import type { SonnetLine } from './lines.js';

const HERTZ: Record<string, number> = { HZ: 1, KHZ: 1e3, MHZ: 1e6, GHZ: 1e9, THZ: 1e12, PHZ: 1e15 };
const KINDS = /^(SIMPLE|SWEEP|ABS|ABS_ENTRY|STEP|LSWEEP|ESWEEP|LIST)$/;

/** The sweep that the CONTROL block chooses. Ours is evenly spaced, so several become one that covers them all. */
export function readSweep(blocks: Map<string, SonnetLine[]>, notes: string[]): ProjectData['sweep'] {
  const lines = (name: string): SonnetLine[] => blocks.get(name) ?? [];
  const named = lines('DIM').find(({ key }) => key === 'FREQ');
  const unit = named ? (HERTZ[named.words[1]?.toUpperCase()] ?? named.fail('unknown unit of frequency.')) : 1e9;
  const chosen = lines('CONTROL').find(({ key }) => /^(SIMPLE|ABS|STD|VARSWP)$/.test(key))?.key ?? 'STD';
  const listed =
    chosen === 'VARSWP'
      ? lines('VARSWP').filter(
          (_, n, all) => all.findLast(({ key }, m) => m <= n && key === 'ENABLED')?.words[1] !== 'N',
        )
      : lines('FREQ').filter(({ key }) => (chosen === 'STD' ? key !== 'SIMPLE' && key !== 'ABS' : key === chosen));
  if (listed.some(({ key, words }) => key === 'VAR' && /^Y/.test(words[2])))
    notes.push('the sweep of parameters is left out: the layout is the one that was last drawn.');
  const sweeps = listed.flatMap((line) => {
    const at = line.words.findIndex((word) => KINDS.test(word));
    if (at < 0) return [];
    const [kind, values] = [
      line.words[at],
      range(at + 1, line.words.length)
        .filter((n) => line.words[n] !== 'UNDEF')
        .map((n) => line.number(n)),
    ];
    const ends = kind === 'LIST' ? values : values.slice(0, 2);
    const [start, stop] = [least(ends), greatest(ends)];
    if (!(start >= 0 && stop > 0 && stop < Infinity))
      line.fail('this sweep has no frequencies above zero. Check it in Sonnet.');
    // An adaptive sweep reports at a round step that gives 300 points or more.
    const power = 10 ** Math.floor(Math.log10((stop - start) / 300));
    const round = power * ([5, 2.5, 2].find((n) => n * power <= (1.000001 * (stop - start)) / 300) ?? 1);
    const step = /^(SIMPLE|SWEEP)$/.test(kind)
      ? values[2]
      : kind === 'LSWEEP'
        ? (stop - start) / (values[2] - 1)
        : round;
    return { start, stop, step: step > 0 ? step : Infinity, even: !/^(LIST|ESWEEP)$/.test(kind) };
  });
  if (!sweeps.length) {
    notes.push('the project has no sweep, so it runs from 1 to 10 GHz. Choose another with --sweep.');
    return { start: '1 GHz', stop: '10 GHz', points: 181 };
  }
  if (sweeps.length > 1 || !sweeps[0].even)
    notes.push('the frequencies are given as one even sweep that covers them all.');
  const [stop, step] = [greatest(sweeps.map((own) => own.stop)), least(sweeps.map((own) => own.step))];
  const start = least(sweeps.map((own) => own.start)) || Math.min(step, stop);
  const points = start < stop ? clamp(Math.round((stop - start) / step) + 1, 2, LIMITS.points) : 1;
  return { start: formatHertz(unit * start, 9), stop: formatHertz(unit * stop, 9), points };
}
