// Reads one file of `count` items in a process of its own. Its part in parts/ bundles and runs this.
import { range } from '../common/numbers.js';
import { layOut } from '../geometry/layout/layout.js';
import { parseProject } from '../geometry/project/project.js';
import { parseTouchstone } from '../rf/touchstone/read.js';

const grid = (count, write) => range(count).map((n) => write(3 * (n % 100), 3 * Math.floor(n / 100)));
const project = (rest) =>
  `version: 1
units: mm
stack: [{ metal: top }, { dielectric: core, thickness: 1, er: 4 }, { ground: gnd }]
sweep: { start: 1 GHz, stop: 2 GHz, points: 2 }
${rest}`;
const artwork = (file, entry) => (text) =>
  layOut(parseProject(project(`artwork: [{ file: ${file}, ${entry} }]`), 'board.yaml', { [file]: text }));

/** For each format: its lines, and its reader. */
const FORMATS = {
  Touchstone: [
    (count) => ['# MHz S RI R 50', ...range(count).map((n) => `${n + 1}${' 0.123456789 -0.123456789'.repeat(4)}`)],
    (text) => parseTouchstone(text, 'a.s2p'),
  ],
  project: [
    (count) => [
      project('shapes:'),
      ...grid(count, (x, y) => `- { layer: top, rect: [${x}, ${y}, ${x + 2}, ${y + 1}] }`),
    ],
    (text) => layOut(parseProject(text)),
  ],
  Gerber: [
    (count) => [
      '%FSLAX43Y43*%\n%MOMM*%\n%ADD10C,0.5*%\nD10*',
      ...grid(count, (x, y) => `X${x}000Y${y}000D02*\nX${x + 2}000D01*`),
      'M02*',
    ],
    artwork('a.gbr', 'layer: top'),
  ],
  DXF: [
    (count) => [
      '0\nSECTION\n2\nENTITIES',
      ...grid(count, (x, y) => `0\nCIRCLE\n10\n${x}\n20\n${y}\n40\n0.3`),
      '0\nENDSEC\n0\nEOF\n',
    ],
    artwork('a.dxf', 'layer: top, units: mm'),
  ],
  drills: [
    (count) => ['M48\nMETRIC\nT1C0.3\n%\nT1', ...grid(count, (x, y) => `X${x}.0Y${y}.0`), 'M30'],
    artwork('a.drl', 'from: top, to: gnd, crop: [0, 0, 30, 3]'),
  ],
};

const [linesOf, read] = FORMATS[process.argv[2]];
const text = linesOf(Number(process.argv[3])).join('\n');
read(linesOf(2).join('\n'));
const [began, held] = [performance.now(), process.memoryUsage.rss()];
read(text);
const seconds = (performance.now() - began) / 1000;
console.log(JSON.stringify({ seconds, bytes: 1024 * process.resourceUsage().maxRSS - held }));
