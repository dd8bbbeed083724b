// A project in a link. The fragment never reaches a server.

import { deflateSync, Inflate, strFromU8, strToU8 } from 'fflate';
import { LIMITS } from '../../common/limits.js';
import { notify } from '../dom/dom.js';
import type { ProjectSource } from '../service/results.js';
import { artworkOf } from './files.js';

const MARK = '#project=';

export function linkTo({ name, text, files }: ProjectSource, mesh: string): string {
  const bytes = deflateSync(strToU8(JSON.stringify({ name, text, files: artworkOf(text, files), mesh })), { level: 9 });
  const code = btoa(strFromU8(bytes, true)).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
  return location.origin + location.pathname + MARK + code;
}

/** The project in this page's address. The address is then cleared, so that a reload keeps later edits. */
export function takeShared(): { source: ProjectSource; mesh: string } | undefined {
  if (!location.hash.startsWith(MARK)) return undefined;
  const code = location.hash.slice(MARK.length);
  history.replaceState(null, '', location.pathname);
  try {
    const bytes = strToU8(atob(code.replaceAll('-', '+').replaceAll('_', '/')), true);
    const decoder = new TextDecoder();
    let json = '';
    const inflater = new Inflate((part) => {
      json += decoder.decode(part, { stream: true });
    });
    for (let at = 0; at < bytes.length && json.length < LIMITS.dataBytes; at += 4096)
      inflater.push(bytes.subarray(at, at + 4096), at + 4096 >= bytes.length);
    const { name, text, files, mesh } = JSON.parse(json);
    if ([name, text, ...Object.values(files)].every((own) => typeof own === 'string'))
      return { source: { name, text, files }, mesh: ['coarse', 'normal', 'fine'].includes(mesh) ? mesh : '' };
  } catch {
    // The same message serves every kind of damage.
  }
  notify('files', 'This link is cut short or damaged. Ask for it again, or for the project file.');
  return undefined;
}
