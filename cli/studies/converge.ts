import type { Command } from 'commander';
import { rounded } from '../../common/text.js';
import { loadProject } from '../../node/files.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { converge } from '../../studies/converge.js';
import type { StudyFlags } from './shared.js';
import { onEngine, optionsOf, report, study } from './shared.js';

async function runConverge(engine: Engine, path: string, flags: StudyFlags): Promise<void> {
  const found = await converge(engine, loadProject(path), optionsOf(path, flags));
  const solved = found.meshes.filter(({ unknowns }) => unknowns);
  const rows = [
    ['figure', ...solved.map(({ mesh }) => mesh), 'error of the last'],
    ['unknowns', ...solved.map(({ unknowns }) => unknowns), null],
    ...(solved.some(({ change }) => change)
      ? [['largest |ΔS| from the mesh before', ...solved.map(({ change }) => change), null]]
      : []),
    ...found.figures.map(({ name, values, error }) => [name, ...values, error && rounded(error, 2)]),
  ];
  const failures = found.meshes.flatMap(({ mesh, error }) => (error ? `${mesh}: ${error}` : []));
  report(path, flags, {
    json: found,
    rows,
    warnings: found.warnings,
    failures,
    pending: found.meshes.length - solved.length - failures.length,
  });
}

export function addConvergeCommand(program: Command): void {
  study(program, 'converge', 'solve on each mesh, and estimate the error of every figure').action(
    onEngine(runConverge),
  );
}
