import { InputError } from '../../common/errors.js';
import { LIMITS } from '../../common/limits.js';
import { decodeText } from '../../common/text.js';
import type { Imported } from '../project/write.js';
import type { KicadOptions } from './kicad/import.js';
import { importKicad } from './kicad/import.js';
import { importSonnet } from './sonnet/import.js';

/** A project from a KiCad board or a Sonnet project, told apart by how they start. `stem` starts the names of its artwork. */
export function importFile(
  source: Uint8Array | string,
  file: string,
  stem: string,
  options: KicadOptions = {},
): Imported {
  const text = decodeText(source, LIMITS.dataBytes, file);
  if (/\.sonx$/i.test(file) || /^\s*<\?xml[\s\S]{0,400}sonnet/i.test(text))
    throw new InputError("Sonnet's XML format, .sonx, is not read. In Sonnet, save the project as .son.", { file });
  if (!/\.son$/i.test(file) && !/^\s*FTYP\s/.test(text)) return importKicad(text, file, stem, options);
  const stray = (
    ['ports', 'parts', 'omit', 'crop', 'height', 'er', 'tand', 'material', 'copper', 'mask'] as const
  ).find((key) => options[key] !== undefined);
  if (stray)
    throw new InputError(
      `a Sonnet project has its own stack and ports. Remove --${stray.replace(/(port|part)s/, '$1')}.`,
      {
        file,
      },
    );
  return importSonnet(text, file, options);
}
