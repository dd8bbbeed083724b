// The jobs that people wait for, on the input files of a release and against it. `JOBS` picks some by a pattern.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { printTable, releasedCommand, scratch, timed, write } from '../support.mjs';

const RELEASE = '526f169';

/** Lines side by side, each with a port at both ends. */
function bus(lines) {
  const lows = Array.from({ length: lines }, (_, n) => 3 * n);
  return JSON.stringify({
    version: 2,
    units: 'mm',
    stack: [{ metal: 'top' }, { dielectric: 'core', thickness: 0.762, er: 3.2 }, { ground: 'gnd' }],
    shapes: lows.map((y) => ({ layer: 'top', rect: [0, y, 20, y + 1.8] })),
    ports: lows.flatMap((y) => [0, 20].map((x) => ({ layer: 'top', at: [x, y + 0.9] }))),
    sweep: { start: '1 GHz', stop: '5 GHz', points: 21 },
  });
}

/** Seconds of processor time, which other work on the machine hardly changes. */
function processorTime(command, args) {
  const script = '"$@" >/dev/null || exit; times';
  const { output } = timed('bash', ['-c', script, 'bash', process.execPath, command, ...args, '--threads', '1']);
  return [...output.matchAll(/(\d+)m([\d.]+)s/g)].reduce((total, [, m, s]) => total + 60 * m + Number(s), 0);
}

export function run() {
  const commands = [releasedCommand(RELEASE), 'dist/cli.js'];
  const example = (name) => join(commands[0], '../../examples', `${name}.yaml`);
  const fresh = ['--fresh', '--state', join(scratch, 'points')];
  const tune = ['tune', example('dual-band-filter-start'), ...fresh];
  const jobs = {
    'solve, 32 ports': ['solve', write('bus.yaml', bus(16))],
    'solve, dual-band-filter-dgs': ['solve', example('dual-band-filter-dgs')],
    'tune, as given': tune,
    // Any change moves a search's path, so one start says little.
    'tune, from d14 = 1.1': [...tune, '--set', 'd14=1.1'],
    'tune, from tapLength = 8': [...tune, '--set', 'tapLength=8'],
    'design, dual-band': ['design', example('specifications/dual-band'), '--out', join(scratch, 'designed.yaml')],
    'tolerance, dual-band-filter': ['tolerance', example('dual-band-filter'), ...fresh],
  };
  const rows = Object.entries(jobs)
    .filter(([name]) => new RegExp(process.env.JOBS ?? '').test(name))
    .map(([name, args]) => {
      const [before, now] = commands.map((command) => {
        rmSync(join(scratch, 'designed.yaml'), { force: true });
        return processorTime(command, args);
      });
      return [name, before, now, before / now];
    });
  printTable(`Processor time on one thread, against ${RELEASE}`, [
    ['Job', `${RELEASE}, s`, 'Now, s', 'Times as fast'],
    ...rows,
  ]);
}
