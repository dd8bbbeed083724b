// The solver as a service of the page. One copy solves, and another maps the grounds' currents meanwhile.

import { expose } from 'comlink';
import QuickLRU from 'quick-lru';
import { Cancelled, messageOf } from '../../common/errors.js';
import { greatest } from '../../common/numbers.js';
import type { Progress } from '../../common/progress.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { meshLayout } from '../../geometry/mesh/mesher.js';
import type { Network } from '../../rf/network.js';
import { difference } from '../../rf/network.js';
import type { Storage } from '../../solver/analysis/cost.js';
import { useBackend } from '../../solver/assembly/backend.js';
import { facesOf, groundCurrent } from '../../solver/fields/ground.js';
import { smoothSurfacesOf } from '../../solver/fields/smooth.js';
import type { Excitation } from '../../solver/fields/solution.js';
import { SweptSolution } from '../../solver/fields/solution.js';
import { Engine } from '../../solver/runtime/engine.js';
import { type CouplingPoint, traceCoupling } from '../../studies/coupling/coupling.js';
import type { Preview } from '../../studies/optimise/preview.js';
import { preparePreview } from '../../studies/optimise/preview.js';
import { formatVtk } from '../../studies/report/vtk.js';
import { groundGrid } from '../../studies/solve/currents.js';
import { parseVariation } from '../../studies/solve/points.js';
import {
  costOfSolve,
  layoutOf,
  solveInDetail,
  solveLayout,
  solveModes,
  withoutPorts,
} from '../../studies/solve/solve.js';
import { GpuBackend } from '../../workers/gpu/backend.js';
import { createPool, type Pool, type Thread } from '../../workers/threads/pool.js';
import {
  type BackendName,
  excite,
  type ModeResult,
  type PortResult,
  type Ran,
  type Result,
  type Selection,
  type Task,
} from './results.js';
import type { StudyName } from './studies.js';
import { projectOf, STUDIES } from './studies.js';

function spawn(): Thread {
  const worker = new Worker(new URL('./helper-worker.js', location.href), { type: 'module' });
  const failure = new Promise<never>((_, reject) =>
    worker.addEventListener('error', () => reject(new Error('a worker thread failed.'))),
  );
  return { endpoint: worker, failure, stop: () => worker.terminate() };
}

const threads = Number(new URL(location.href).searchParams.get('threads'));
const gpus = new Map<BackendName, Promise<GpuBackend>>();
let shown: Result;
const previews = new QuickLRU<string, Preview>({ maxSize: 8 });

/** A browser starts a worker only while its parent is idle, so the first solve gives its threads a moment. */
async function startPool(): Promise<Pool> {
  const pool = createPool(Engine.create(threads > 1), threads, spawn);
  await Promise.race([pool.ready, new Promise((resolve) => setTimeout(resolve, 500))]);
  return pool;
}

const starting = startPool();
// The first call reports a failure.
starting.catch(() => {});

async function on<T>(name: BackendName, work: (engine: Engine) => Promise<T>): Promise<T & { ran: Ran }> {
  const began = performance.now();
  const pool = await starting;
  const { engine } = pool;
  let [gpu, failure]: [GpuBackend?, string?] = [];
  if (name !== 'cpu') {
    if (!gpus.has(name)) gpus.set(name, GpuBackend.create(name === 'gpu' ? undefined : name));
    gpu = await gpus.get(name)?.catch((error) => {
      failure = messageOf(error);
      return undefined;
    });
  }
  useBackend(engine, gpu);
  engine.timings = {};
  const before = gpu?.completed;
  const result = await pool.run(() => work(engine));
  failure ??= gpu?.failure;
  if (gpu?.failure) gpus.delete(name);
  const backend = gpu && !failure && gpu.completed !== before ? gpu.mode : 'cpu';
  const notice = failure && `The CPU stood in for the GPU: ${failure.split('\n')[0].slice(0, 200)}.`;
  return {
    ...result,
    ran: { backend, notice, threads: engine.helpers + 1, seconds: (performance.now() - began) / 1000 },
  };
}

/** Where memory is shared, the page sets `stop` to end a solve without losing this worker. */
function watcher(report: (progress: Progress) => void, stop?: Int32Array): { onProgress(progress: Progress): void } {
  let last = 0;
  return {
    onProgress(progress) {
      if (stop && Atomics.load(stop, 0)) throw new Cancelled();
      if (performance.now() - last < 200) return;
      last = performance.now();
      report(progress);
    },
  };
}

const service = {
  /** S-parameters or, if asked or if there are no ports, modes. The page has made the layout already. */
  solve: (
    given: Layout,
    backend: BackendName,
    modes: boolean,
    report: (progress: Progress) => void,
    stop?: Int32Array,
  ) =>
    on(backend, async (engine): Promise<PortResult | ModeResult> => {
      const layout = modes || !given.ports.length ? withoutPorts(given) : given;
      const mesh = meshLayout(layout);
      const size = `${mesh.unknowns} unknowns, ${Math.ceil(costOfSolve(layout, mesh).bytes / 1e6)} MB`;
      const options = watcher(({ stage, done }) => report({ stage: `${size}: ${stage}`, done }), stop);
      if (!layout.ports.length)
        return { ...(await solveModes(engine, layout, mesh, options)), surfaces: smoothSurfacesOf(engine, mesh) };
      const solved = await solveInDetail(engine, layout, mesh, options);
      const bands = solved.bands.map(({ points, vectors, currents }) => ({
        points,
        vectors: vectors.map((vector) => Float32Array.from(vector)),
        coordinates: points.map((k) => Float32Array.from(currents(k).data)),
      }));
      return { ...solved, bands, surfaces: smoothSurfacesOf(engine, mesh) };
    }),

  coupling: (
    task: Task,
    vary: string,
    onPoint: (points: CouplingPoint[]) => void,
    report: (progress: Progress) => void,
    stop?: Int32Array,
  ) =>
    on(task.backend, (engine) => {
      const project = projectOf(task);
      return traceCoupling(engine, project, parseVariation(project, vary), {
        mesh: task.mesh,
        onPoint: (points) => onPoint(points),
        ...watcher(report, stop),
      });
    }),

  /** One of `STUDIES`, by name. */
  study: (name: StudyName, task: Task, given: never, report: (progress: Progress) => void, stop?: Int32Array) =>
    on('cpu', async (engine) => ({
      found: await STUDIES[name](engine, task, given, { mesh: task.mesh, ...watcher(report, stop) }),
    })),

  /** Readies previews of one parameter, from the solve of a project. */
  preparePreview: (task: Task, result: PortResult, name: string, key: string) =>
    on('cpu', async (engine) => {
      const bands = result.bands.map(({ points, vectors }) => ({
        points,
        vectors: vectors.map((vector) => Float64Array.from(vector)),
      }));
      previews.set(key, await preparePreview(engine, { ...result, bands }, projectOf(task), name, task));
      return {};
    }),

  preview: (key: string, value: number): Network | undefined => previews.get(key)?.(value),

  show(result: Result): void {
    shown = result;
  },

  /** The current on every face of a ground of the result last shown, on a grid of about `count` points. */
  ground: (selection: Selection, count: number, backend: BackendName) =>
    on(backend, async (engine) => {
      const { layout, mesh, sources, hertz } = excite(shown, selection);
      const [{ columns, rows, points }, all] = [groundGrid(layout, count), sources()];
      const faces = [];
      for (const face of facesOf(layout, mesh))
        faces.push({ ...face, field: await groundCurrent(engine, layout, mesh, all, hertz, face, points) });
      return { columns, rows, faces };
    }),

  vtk: (selection: Selection) =>
    on('cpu', async (engine) => ({ text: await formatVtk(engine, excite(shown, selection)) })),

  /** Times the fill, the sweep's products and a ground map on the CPU and on a GPU, each once it is warm, and compares their results. */
  async race(task: Task, points: number, storage: Storage = 'whole') {
    const layout = layoutOf(projectOf(task), task);
    const mesh = meshLayout(layout);
    let driven: Excitation | undefined;
    const lap = (backend: BackendName) =>
      on(backend, async (engine) => {
        const solved = await solveLayout(engine, layout, mesh, { storage });
        // Every lap maps the same currents.
        driven ??= new SweptSolution(solved).sources(layout.frequencies[0], 0);
        const { hertz, sources } = driven;
        const field = await engine.timed('ground', () =>
          groundCurrent(
            engine,
            layout,
            mesh,
            sources(),
            hertz,
            facesOf(layout, mesh)[0],
            groundGrid(layout, points).points,
          ),
        );
        // The CPU's fill begins while the ports are solved, so the two are timed together.
        return {
          s: solved.network.s,
          field,
          fill: engine.timings.fill + engine.timings.ports,
          sweep: engine.timings.sweep,
          ground: engine.timings.ground,
        };
      });
    const laps = [];
    for (const backend of ['cpu', task.backend, 'cpu', task.backend] as const) laps.push(await lap(backend));
    const [cpu, gpu] = laps.slice(2);
    return {
      unknowns: mesh.unknowns,
      ran: gpu.ran,
      cpu: { fill: cpu.fill, sweep: cpu.sweep, ground: cpu.ground },
      gpu: { fill: gpu.fill, sweep: gpu.sweep, ground: gpu.ground },
      sError: greatest(cpu.s.map((s, n) => difference(s, gpu.s[n]))),
      groundError:
        greatest(cpu.field.map((value, n) => Math.abs(value - gpu.field[n]))) / greatest(cpu.field.map(Math.abs)),
    };
  },
};

export type SolverService = typeof service;
expose(service);
