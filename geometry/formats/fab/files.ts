// The files that a fab needs for two boards that lie back to back.

import { sum } from '../../../common/numbers.js';
import { millimetres, rounded } from '../../../common/text.js';
import { laminateOf } from '../../board/laminates.js';
import type { Conductor } from '../../board/stack.js';
import type { Layout } from '../../layout/layout.js';
import { type Piece, type Point, rectangle } from '../../polygons/polygon.js';
import type { Project } from '../../project/project.js';
import type { Overrides } from '../../project/reader.js';
import { formatExcellon } from '../excellon/write.js';
import { formatGerber } from '../gerber/write.js';
import { drawAssembly } from './assembly.js';
import type { BoardPair, Hole, SingleBoard } from './boards.js';
import { splitBoards } from './boards.js';

const mm = (metres: number): number => Number(millimetres(metres));

/** A Gerber job file: the board's size and stack-up, and what each file is. */
function jobOf(
  project: Project,
  { frame, ground }: BoardPair,
  { metal, cores, cover }: SingleBoard,
  name: string,
  roles: string[][],
): string {
  const copper = ({ name: own, copper: foil }: Conductor) => ({
    Type: 'Copper',
    Name: own,
    ...(foil && { Thickness: mm(foil.thickness) }),
  });
  const stack = [
    ...(cover
      ? [{ Type: 'SolderMask', Name: cover.name, Thickness: mm(cover.thickness), DielectricConstant: cover.er }]
      : []),
    copper(metal),
    ...cores.map(({ name: own, thickness, er, tand }) => ({
      Type: 'Dielectric',
      Name: own,
      Material: laminateOf(project, own),
      Thickness: mm(thickness),
      DielectricConstant: er,
      LossTangent: tand,
    })),
    copper(ground),
  ];
  const job = {
    Header: { GenerationSoftware: { Vendor: 'Stackwave', Application: 'Stackwave' } },
    GeneralSpecs: {
      ProjectId: { Name: name },
      Size: { X: mm(frame[2] - frame[0]), Y: mm(frame[3] - frame[1]) },
      LayerNumber: 2,
      BoardThickness: rounded(sum(stack.map(({ Thickness = 0 }) => Thickness)), 6),
      ImpedanceControlled: true,
    },
    FilesAttributes: roles.map(([Path, FileFunction]) => ({
      Path,
      FileFunction,
      FilePolarity: FileFunction.startsWith('Soldermask') ? 'Negative' : 'Positive',
    })),
    MaterialStackup: stack,
  };
  return `${JSON.stringify(job, null, 2)}\n`;
}

/** The files by their paths: a folder for each board, and the drawing of the two. Margins are in metres. */
export function splitArtworkOf(
  project: Project,
  layout: Layout,
  { ground, margin, title, set }: { ground?: string; margin: number | number[]; title: string; set?: Overrides },
): { files: Record<string, string>; notes: string[] } {
  const pair = splitBoards(layout, margin, ground);
  const files: Record<string, string> = {};
  for (const [side, board] of pair.boards.entries()) {
    // The lower board is turned over, left for right, so that its circuit is on top too.
    const seen = ([x, y]: Point): Point => [side ? 0 - x : x, y];
    const areas = (pieces: Piece[]): Piece[] =>
      pieces.map((piece) => piece.map((ring) => (side ? ring.toReversed() : ring).map(seen)));
    const outline = areas([[rectangle(pair.frame)]]);
    const folder = side ? 'lower' : 'upper';
    const stem = `${title}-${folder}`;
    const roles: string[][] = [];
    const add = (ending: string, role: string, format: (role: string) => string): void => {
      files[`${folder}/${stem}-${ending}`] = format(role);
      roles.push([`${stem}-${ending}`, role]);
    };
    const drills = (holes: Hole[]) => (role: string) =>
      formatExcellon(
        holes.map(({ at, diameter }) => ({ at: seen(at), diameter })),
        role,
      );
    add('circuit.gbr', 'Copper,L1,Top', (role) => formatGerber(role, areas(board.circuit)));
    add('ground.gbr', 'Copper,L2,Bot', (role) => formatGerber(role, areas(pair.plane)));
    add('circuit-mask.gbr', 'Soldermask,Top', (role) => formatGerber(role, areas(board.bare)));
    // Mask on a ground would hold the two apart.
    add('ground-mask.gbr', 'Soldermask,Bot', (role) => formatGerber(role, outline));
    add('outline.gbr', 'Profile,NP', (role) => formatGerber(role, [], outline[0][0]));
    if (board.plated.length) add('PTH.drl', 'Plated,1,2,PTH', drills(board.plated));
    add('NPTH.drl', 'NonPlated,1,2,NPTH', drills(pair.pins));
    files[`${folder}/${stem}.gbrjob`] = jobOf(project, pair, board, stem, roles);
  }
  files[`${title}-assembly.svg`] = drawAssembly(project, pair, title, set);
  return { files, notes: pair.notes };
}
