import { readdirSync, readFileSync, unwatchFile, watchFile } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { basename, extname, resolve } from 'node:path';
import type { Command } from 'commander';
import { InputError, messageOf } from '../common/errors.js';
import { LIMITS } from '../common/limits.js';
import { decodeText } from '../common/text.js';
import { bundledPath, isBundle, unpackBundle } from '../geometry/formats/bundle.js';
import { parseProject } from '../geometry/project/project.js';
import { filesNamedBy } from '../geometry/project/schema.js';
import { besideProject, readBytes } from '../node/files.js';
import { numeric } from './flags.js';
import { say } from './print.js';

const TYPES: Record<string, string> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
  '.json': 'application/json',
  '.txt': 'text/plain',
};

const HEADERS = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-store',
};

/** The project's text and its artwork, and the paths that they came from. A project with mistakes is still served. */
function snapshot(path: string): { body: string; paths: string[] } {
  const bundle = isBundle(path) ? unpackBundle(readBytes(path, LIMITS.dataBytes), path) : undefined;
  const text = decodeText(bundle?.source ?? readBytes(path, LIMITS.projectBytes), LIMITS.projectBytes, path);
  const files: Record<string, string> = {};
  const paths = [resolve(path)];
  try {
    for (const { file } of filesNamedBy(parseProject(text).data)) {
      if (!bundle) paths.push(besideProject(path, file));
      const bytes = bundle ? bundle.files[bundledPath(file)] : readBytes(besideProject(path, file), LIMITS.dataBytes);
      files[file] = decodeText(bytes, LIMITS.dataBytes);
    }
  } catch {
    // The page finds the same fault, and shows it on its line.
  }
  return { body: JSON.stringify({ id: resolve(path), name: bundle?.name ?? basename(path), text, files }), paths };
}

async function serve(path: string | undefined, { port }: { port: number }): Promise<void> {
  const folder = new URL('./viewer/', import.meta.url);
  const pages = new Set(readdirSync(folder));
  const listeners = new Set<ServerResponse>();
  let watched: string[] = [];
  const load = (from: string): string => {
    const { body, paths } = snapshot(from);
    for (const old of watched) if (!paths.includes(old)) unwatchFile(old);
    // Polling sees the rename with which editors save.
    for (const added of paths.filter((own) => !watched.includes(own))) {
      watchFile(added, { interval: 250, persistent: false }, () => {
        for (const listener of listeners) listener.write('data: changed\n\n');
      });
    }
    watched = paths;
    return body;
  };
  if (path) load(path);

  const answer = (request: IncomingMessage, response: ServerResponse): void => {
    const send = (status: number, type: string, body: string | Uint8Array): void => {
      response.writeHead(status, { ...HEADERS, 'Content-Type': `${type}; charset=utf-8` }).end(body);
    };
    const name = (request.url ?? '').split('?')[0].slice(1) || 'index.html';
    // Another site's name that resolves to this machine must not read the project.
    if (!/^(127\.0\.0\.1|localhost)(:\d+)?$/i.test(request.headers.host ?? ''))
      send(403, 'text/plain', 'Open this page at 127.0.0.1.');
    else if (request.method !== 'GET' && request.method !== 'HEAD') send(405, 'text/plain', 'Files can only be read.');
    else if (path && name === 'project.json') {
      try {
        send(200, TYPES['.json'], load(path));
      } catch (error) {
        send(200, TYPES['.json'], JSON.stringify({ error: messageOf(error) }));
      }
    } else if (path && name === 'changes') {
      response.writeHead(200, { ...HEADERS, 'Content-Type': 'text/event-stream' }).write(':\n\n');
      listeners.add(response.on('close', () => listeners.delete(response)));
    } else if (pages.has(name)) send(200, TYPES[extname(name)], readFileSync(new URL(name, folder)));
    else send(404, 'text/plain', 'Not found.');
  };

  // Loaded here, so that the other commands start sooner.
  const server = (await import('node:http')).createServer(answer);
  await new Promise<void>((listening, failed) => {
    server.once('error', ({ code, message }: NodeJS.ErrnoException) => {
      const cause = code === 'EADDRINUSE' ? 'is in use' : `cannot be opened (${message})`;
      failed(new InputError(`port ${port} ${cause}. Choose another with --port, or --port 0 for any free one.`));
    });
    server.listen(port, '127.0.0.1', listening);
  });
  say(`The workbench is at http://127.0.0.1:${(server.address() as AddressInfo).port}/ (Ctrl-C stops it)`);
}

export function addViewCommand(program: Command): void {
  program
    .command('view')
    .description('serve the workbench on this machine')
    .argument('[project]', 'a project to open, and to reload when it changes')
    .addOption(numeric('--port <number>', '0 picks a free one', { whole: true, least: 0, most: 65_535 }).default(5170))
    .action(serve);
}
