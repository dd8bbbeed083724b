// What a result is of. A view keeps the stamp of its subject, and is marked as stale while the project's differs.

import type { Project } from '../../geometry/project/project.js';

/** FNV-1a. */
function hash(text: string): number {
  let sum = 0x811c9dc5;
  for (let n = 0; n < text.length; n++) sum = Math.imul(sum ^ text.charCodeAt(n), 0x01000193);
  return sum >>> 0;
}

export interface Subject {
  project: Project;
  mesh: string;
}

/** Comments play no part, and nor does a parameter that the result `varies`. */
export function stampOf({ project: { data, files }, mesh }: Subject, varies?: string): string {
  const parameters = { ...data.parameters, ...(varies && { [varies]: null }) };
  const text = JSON.stringify([{ ...data, parameters, mesh }, files]);
  return `${text.length}-${hash(text)}`;
}

export const dateOf = (time: number): string =>
  new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });

export const captionOf = ({ project, mesh }: Subject): string => `${project.file}, ${mesh} mesh, ${dateOf(Date.now())}`;
