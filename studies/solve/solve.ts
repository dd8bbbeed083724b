import { InputError } from '../../common/errors.js';
import { greatest, hertzOf, wavenumber } from '../../common/numbers.js';
import { formatHertz } from '../../common/text.js';
import { boundsOfBoard } from '../../geometry/board/board.js';
import type { Edge } from '../../geometry/board/edges.js';
import type { Port } from '../../geometry/board/terminals.js';
import { type Layout, layOut, type MeshDensity } from '../../geometry/layout/layout.js';
import type { Symmetry } from '../../geometry/layout/symmetry.js';
import { symmetriesOf } from '../../geometry/layout/symmetry.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { meshLayout } from '../../geometry/mesh/mesher.js';
import { diagonalOf } from '../../geometry/polygons/polygon.js';
import type { Project } from '../../geometry/project/project.js';
import type { Overrides } from '../../geometry/project/reader.js';
import { type Detailed, diagnoseSteps } from '../../rf/detail.js';
import { toPhasors } from '../../rf/network.js';
import type { SolverOptions } from '../../solver/analysis/bands.js';
import { estimateCost } from '../../solver/analysis/cost.js';
import { findNaturalModes, type NaturalMode } from '../../solver/analysis/modes.js';
import { type SweepBand, sweepLayout } from '../../solver/analysis/sweep.js';
import type { FeedLine } from '../../solver/fields/solution.js';
import { type Excitation, type Swept, SweptSolution } from '../../solver/fields/solution.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { diagnoseModel, diagnoseResult } from './diagnostics.js';
import type { Parity } from './parity.js';
import { parityOf } from './parity.js';
import { diagnoseStitching } from './stitching.js';

/** What changes a project without editing it. */
export interface Settings {
  /** Values for its parameters. Lengths are in the project's unit, or carry their own, as in "30 mil". */
  set?: Overrides;
  mesh?: MeshDensity;
}

export interface Solved extends Detailed {
  layout: Layout;
  mesh: Mesh;
  feeds: FeedLine[];
  warnings: string[];
  bands: SweepBand[];
}

export interface SolvedModes {
  layout: Layout;
  mesh: Mesh;
  modes: (NaturalMode & { parity?: Parity })[];
  /** That of the parities. */
  symmetry?: Symmetry;
  warnings: string[];
}

export function layoutOf(project: Project, { set, mesh }: Settings = {}, more: Overrides = {}): Layout {
  if (mesh && !['coarse', 'normal', 'fine'].includes(mesh))
    throw new InputError(`the mesh is coarse, normal or fine, not "${mesh}".`);
  const layout = layOut(project, { ...set, ...more });
  return { ...layout, density: mesh ?? layout.density };
}

export { goalsOf } from './goals.js';

/** The memory and the rough seconds that a solve needs. It refuses one that cannot fit. */
export const costOfSolve = (layout: Layout, mesh: Mesh): { bytes: number; work: number } =>
  estimateCost(layout, mesh, diagonalOf(boundsOfBoard(layout)), layout.frequencies.map(wavenumber));

export async function solveLayout(
  engine: Engine,
  layout: Layout,
  mesh = meshLayout(layout),
  options: SolverOptions = {},
): Promise<Solved> {
  costOfSolve(layout, mesh);
  const all = await sweepLayout(engine, layout, mesh, options);
  const bands = all.filter(({ points }) => points.length);
  const s = bands.flatMap((band) => band.s);
  if (!s.every((matrix) => Number.isFinite(matrix.norm())))
    throw new Error('the solution is not finite. Look for slivers in the layout.');
  const network = {
    frequencies: layout.frequencies,
    impedances: layout.ports.map(({ impedance }) => impedance),
    s: s.map(toPhasors),
  };
  const feeds = [...bands[0].lines[0].keys()]
    .sort((a, b) => a - b)
    .map((port) => {
      const lines = bands.flatMap((band) => band.lines.flatMap((own) => own.get(port) ?? []));
      return {
        port: port + 1,
        impedance: lines.map(({ impedance }) => impedance),
        effectivePermittivity: lines.map((line) => line.effectivePermittivity),
        ...(!layout.box &&
          (layout.ports[port].site as Edge).form !== 'plain' && {
            otherModes: greatest(bands.map(({ otherModes }) => otherModes[port])),
          }),
      };
    });
  const between = {
    frequencies: all.flatMap((band) => band.between?.points.map(hertzOf) ?? []),
    s: all.flatMap((band) => band.between?.s.map(toPhasors) ?? []),
  };
  const warnings = [
    ...diagnoseResult(layout, mesh, network, bands),
    ...(await diagnoseStitching(engine, { layout, mesh, network, feeds, bands })),
    ...diagnoseSteps({ network, between }),
    ...all
      .flatMap(({ unresolved = [] }) => unresolved)
      .map(
        ({ low, high }) =>
          `from ${formatHertz(hertzOf(low))} to ${formatHertz(hertzOf(high))} only the sweep's own points could be solved, so the figures miss whatever lies between them. Add points there.`,
      ),
  ];
  return { layout, mesh, network, between, feeds, bands, warnings };
}

/** A solve that figures are to be read from, through `detailOf`. */
export const solveInDetail: typeof solveLayout = (engine, layout, mesh, options) =>
  solveLayout(engine, layout, mesh, { ...options, between: true });

function leftOf(site: Port['site']): string {
  if (site.kind === 'edge') return 'each feed ends in an open circuit';
  if (site.kind === 'bridge') return 'a port between two pads is open';
  if (site.kind === 'via') return 'a port in a via is a short circuit';
  return site.wall
    ? 'each feed ends on its wall'
    : 'a port across a track is a short circuit, and one across a slot is open';
}

/** A mode needs no port. Fed edges become open ends, and gap ports are closed over. */
export const withoutPorts = (layout: Layout): Layout => ({
  ...layout,
  ports: [],
  notes: layout.ports.length
    ? [
        ...layout.notes,
        `modes are found without the ports: ${[...new Set(layout.ports.map(({ site }) => leftOf(site)))].join('; ')}.`,
      ]
    : layout.notes,
});

/** The layout and its mesh must be without ports. */
export async function solveModes(
  engine: Engine,
  layout: Layout,
  mesh = meshLayout(layout),
  options: SolverOptions = {},
): Promise<SolvedModes> {
  if (layout.frequencies.length < 2)
    throw new InputError('modes are sought between the ends of the sweep. Give it a range.', {
      file: layout.place.file,
    });
  if (layout.lumped.some(({ data }) => data))
    throw new InputError(
      'modes cannot be found with a "touchstone" part, whose data holds only at real frequencies. Give it r, l and c.',
      {
        file: layout.place.file,
      },
    );
  costOfSolve(layout, mesh);
  const [symmetry] = mesh.unknowns ? symmetriesOf(layout) : [];
  const modes = await findNaturalModes(engine, layout, mesh, options);
  return {
    layout,
    mesh,
    symmetry,
    modes: modes.map((mode) => ({ ...mode, parity: symmetry && parityOf(layout, mesh, symmetry, mode.currents) })),
    warnings: diagnoseModel(layout, mesh),
  };
}

/** The currents at any frequency. One that the sweep has stepped over is solved on the same mesh. */
export async function drivenAt(engine: Engine, swept: Swept, hertz: number, port: number): Promise<Excitation> {
  const own = new SweptSolution(swept);
  if (own.covers(hertz)) return own.sources(hertz, port);
  const frequencies = [hertz, ...swept.layout.frequencies.slice(-1)];
  return new SweptSolution(await solveLayout(engine, { ...swept.layout, frequencies }, swept.mesh)).sources(
    hertz,
    port,
  );
}
