// The median seconds of four-pole through a warm library, with a new εr and new apertures each time.
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { parse } from 'yaml';

const { parseProject, solve } = await import(pathToFileURL(process.argv[2]).href);
const times = [];
for (let n = 1; n <= 16; n++) {
  const board = parse(readFileSync('tests/reference/four-pole.yaml', 'utf8'));
  for (const layer of board.stack) if (layer.er) layer.er += n / 500;
  for (const { layer, rect } of board.shapes) if (layer === 'gnd') rect[0] -= n / 100;
  const began = performance.now();
  await solve(parseProject(JSON.stringify(board)));
  times.push((performance.now() - began) / 1000);
}
console.log(times.slice(7).sort((a, b) => a - b)[4]);
