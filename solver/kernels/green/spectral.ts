// Evaluates the spectral Green's functions along a path in kρ.

import { complex, exponential, inverse, minus, root, scaled, times } from '../complex';
import { COUPLING_BYTES, STACK_COPPER_COUNT, STACK_LOSSY, STACK_SAMPLES } from '../records';
import { u32At } from '../simd';
import { writeShunts } from './copper';
import { addStatic, couple } from './mixed-potentials';
import { sourceBytes } from './sources';
import { k2, layerCount, setLayers, solveLines, spareRoom } from './transmission-lines';

/**
 * The Green's functions at kρ `job` of `count`. For each coupling, `out` gets a matrix with a row for each
 * kρ, whose columns run over Green's function and frequency sample. `quasiStatic` leaves out retardation.
 */
export function spectra(
  job: usize,
  scratch: usize,
  stack: usize,
  couplings: usize,
  couplingCount: usize,
  kRhos: usize,
  count: usize,
  quasiStatic: bool,
  out: usize,
): void {
  const samples = u32At(stack + STACK_SAMPLES);
  const loss = u32At(stack + STACK_LOSSY);
  const kRho2 = times(v128.load(kRhos + 16 * job), v128.load(kRhos + 16 * job));
  for (let sample: usize = 0; sample < samples; sample++) {
    setLayers(stack, scratch, sample, kRho2, quasiStatic);
    solveLines(root(minus(kRho2, complex(k2, 0))), loss > 1 ? 1 : 0, 0);
    for (let c: usize = 0; c < couplingCount; c++)
      couple(
        couplings + c * COUPLING_BYTES,
        loss,
        kRho2,
        out + 16 * ((c * count + job) * 2 * samples + sample),
        16 * samples,
      );
    if (!u32At(stack + STACK_COPPER_COUNT)) continue;
    // Thick copper adds what its layer changes in the static functions. That is of short range, and moves no pole.
    if (!quasiStatic) setLayers(stack, scratch, sample, kRho2, true);
    const shunts = spareRoom() + 2 * sourceBytes(layerCount());
    writeShunts(stack, v128.load(kRhos + 16 * job), shunts);
    for (let thick = 0; thick < 2; thick++) {
      solveLines(root(kRho2), 0, thick ? shunts : 0);
      for (let c: usize = 0; c < couplingCount; c++) {
        const at = out + 16 * ((c * count + job) * 2 * samples + sample);
        addStatic(couplings + c * COUPLING_BYTES, loss > 0, kRho2, thick ? 1 : -1, at, 16 * samples);
      }
    }
  }
}

/** For each kρ, a row of spectra: of 1/(4πR) at the source, then of it and of z²/(4πR³) at each depth z. */
export function imageSpectra(kRhos: usize, count: usize, depths: usize, depthCount: usize, out: usize): void {
  for (let n: usize = 0; n < count; n++) {
    const kRho = v128.load(kRhos + 16 * n);
    const source = scaled(inverse(kRho), 0.5);
    const row = out + 16 * n * (1 + 2 * depthCount);
    v128.store(row, source);
    for (let d: usize = 0; d < depthCount; d++) {
      const depth = load<f64>(depths + 8 * d);
      const decay = exponential(scaled(kRho, -depth));
      v128.store(row + 32 * d, times(decay, source), 16);
      v128.store(row + 32 * d, scaled(decay, depth / 2), 32);
    }
  }
}
