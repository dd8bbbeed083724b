// The GEO block of a Sonnet project ("Sonnet Project Format"). Its y runs down from the box's top edge.

import { InputError } from '../../../common/errors.js';
import { LIMITS } from '../../../common/limits.js';
import { range } from '../../../common/numbers.js';
import type { Point } from '../../polygons/polygon.js';
import type { SonnetLine } from './lines.js';

export interface Polygon {
  /** Its line of level, count, metal and number. */
  header: SonnetLine;
  id: number;
  /** A via's other end. */
  to?: SonnetLine;
  corners: Point[];
}

export interface Geometry {
  box: SonnetLine;
  layers: SonnetLine[];
  covers: Record<string, SonnetLine | undefined>;
  metals: SonnetLine[];
  /** By wall, with the lines that name a polygon and a corner if it is linked to one. */
  referencePlanes: Map<string, SonnetLine[]>;
  /** Each port's kind, polygon, corner and values. */
  ports: SonnetLine[][];
  polygons: Polygon[];
  symmetric?: boolean;
}

/** Statements that change the answer, and that we do not model. */
const REFUSED: Record<string, string> = {
  EVIA1: 'an edge via (EVIA1)',
  SMD: 'a component (SMD)',
  CUPGRP: 'a co-calibrated port group (CUPGRP)',
  BRI: 'a dielectric brick (BRI)',
};
/** Those that only steer Sonnet's editor or mesher, or that the polygons already hold; and the ENDs that each has. */
const PASSED: Record<string, number> = {
  VGMODE: 0,
  SNPANG: 0,
  PSB1: 0,
  VALVAR: 0,
  LORGN: 0,
  BRA: 0,
  CLSEP: 0,
  DIM: 1,
  TECHLAY: 2,
  GEOVAR: 3,
};

export function readGeometry(lines: SonnetLine[], file: string): Geometry {
  let at = 0;
  const next = (): SonnetLine => {
    if (!lines[at]) throw new InputError('the GEO block ends too soon. Save the project again in Sonnet.', { file });
    return lines[at++];
  };
  const take = (count: number): SonnetLine[] => range(Math.min(count, lines.length + 1)).map(next);
  const found: Omit<Geometry, 'box'> & { box?: SonnetLine } = {
    layers: [],
    covers: {},
    metals: [],
    referencePlanes: new Map(),
    ports: [],
    polygons: [],
  };
  const polygon = (): Polygon => {
    let header = next();
    if (header.key === 'BRI') header.refuse(REFUSED.BRI);
    const isVia = header.key === 'VIA';
    if (isVia || header.key === 'MET') header = next();
    const own: Polygon = { header, id: header.number(4), corners: [] };
    for (let line = next(); line.key !== 'END'; line = next()) {
      if (line.key === 'TOLEVEL') own.to = line;
      else if (line.key !== 'TLAYNAM' && line.key !== 'USER_DAT') own.corners.push([line.number(0), line.number(1)]);
    }
    if (
      own.corners.length < 3 ||
      own.corners.length !== header.number(1) ||
      isVia !== !!own.to ||
      !own.corners.flat().every(Number.isFinite)
    )
      header.fail('this polygon is damaged. Save the project again in Sonnet.');
    return own;
  };
  while (at < lines.length) {
    const line = next();
    const { key, words } = line;
    if (key === 'BRI' && words.length > 2) continue;
    if (Object.hasOwn(REFUSED, key)) line.refuse(REFUSED[key]);
    if (Object.hasOwn(PASSED, key)) for (let ends = PASSED[key]; ends; ) ends -= +(next().key === 'END');
    else if (key === 'TMET' || key === 'BMET') found.covers[key] = line;
    else if (key === 'SYM') found.symmetric = true;
    else if (key === 'MET') found.metals.push(line);
    else if (key === 'DRP1') found.referencePlanes.set(words[1], [line, ...take(words[2] === 'LINK' ? 2 : 0)]);
    else if (key === 'BOX') [found.box, found.layers] = [line, take(line.positive(1) + 1)];
    else if (key === 'POR1') {
      while (lines[at] && lines[at].key !== 'POLY') at++;
      found.ports.push([line, ...take(3)]);
    } else if (key === 'NUM') {
      if (line.number(1) > LIMITS.shapes)
        line.fail(`the project has more than the limit of ${LIMITS.shapes} polygons.`);
      found.polygons = range(line.number(1)).map(polygon);
    } else line.refuse(`the statement ${key.slice(0, 30)}`);
  }
  if (!found.box) throw new InputError('the project has no BOX. Save it again in Sonnet.', { file });
  return { ...found, box: found.box };
}
