import { readFileSync } from 'node:fs';
import { strFromU8, unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { splitArtworkOf } from '../../geometry/formats/fab/files.js';
import { parseProject } from '../../geometry/project/project.js';
import { layoutOf } from '../../studies/solve/solve.js';
import { launch, open, save, view } from '../support/browser.js';

test('the page saves the same two boards as the command', async () => {
  const text = readFileSync('examples/quarter-wave-filter.yaml', 'utf8');
  const [browser, server] = [await launch(), await view()];
  try {
    const { page, errors } = await open(browser, server.url, { text });
    const zipped = Object.entries(unzipSync(await save(page, 'boards'))).map(([name, own]) => [name, strFromU8(own)]);
    const project = parseProject(text);
    const { files } = splitArtworkOf(project, layoutOf(project), { ground: 'gnd', margin: 5e-3, title: 'own' });
    expect(Object.fromEntries(zipped)).toEqual(files);
    expect(errors).toEqual([]);
  } finally {
    await browser.close();
    server.stop();
  }
});
