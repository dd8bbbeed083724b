// Replaces a file in two steps, so that whatever happens it holds all of the old text or all of the new.

import {
  closeSync,
  fchmodSync,
  fchownSync,
  fsyncSync,
  lstatSync,
  openSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';

export interface Replacement {
  commit(): void;
  /** Leaves nothing behind. It does no harm after a commit. */
  discard(): void;
}

/** For the steps that some file systems, or some users, cannot take. Any other failure counts. */
function wherePossible(step: () => void): void {
  try {
    step();
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    if (!['EPERM', 'EACCES', 'EINVAL', 'ENOSYS', 'ENOTSUP', 'EISDIR', 'EBADF'].includes(code)) throw error;
  }
}

function withOpen(path: string, flags: string, work: (descriptor: number) => void): void {
  const descriptor = openSync(path, flags);
  try {
    work(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** A link stays a link, even to a file that is not there yet. */
const targetOf = (path: string): string =>
  lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()
    ? targetOf(resolve(realpathSync(dirname(path)), readlinkSync(path)))
    : path;

/** Puts the whole text on the disk, beside the file. */
export function prepareReplacement(path: string, contents: string): Replacement {
  const earlier = statSync(path, { throwIfNoEntry: false });
  // A device or a pipe cannot be replaced.
  if (earlier && !earlier.isFile()) return { commit: () => writeFileSync(path, contents), discard() {} };
  const target = targetOf(path);
  const draft = join(dirname(target), `.stackwave-${process.pid}-${Math.random().toString(36).slice(2)}`);
  const discard = (): void => rmSync(draft, { force: true });
  try {
    withOpen(draft, 'wx', (descriptor) => {
      if (earlier) {
        wherePossible(() => fchownSync(descriptor, earlier.uid, earlier.gid));
        wherePossible(() => fchmodSync(descriptor, earlier.mode));
      }
      // Unlike writeSync, this goes on after a short write, and so meets the error.
      writeFileSync(descriptor, contents);
      wherePossible(() => fsyncSync(descriptor));
    });
  } catch (error) {
    discard();
    throw error;
  }
  return {
    commit() {
      renameSync(draft, target);
      wherePossible(() => withOpen(dirname(target), 'r', fsyncSync));
    },
    discard,
  };
}
