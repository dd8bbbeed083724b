// Evaluates the spectral Green's functions along a path in kρ.

import { complex, exponential, inverse, minus, plus, root, scaled, times } from '../complex';
import {
  COUPLING_BYTES,
  COUPLING_FACE,
  COUPLING_FIRST,
  COUPLING_REGION,
  COUPLING_SECOND,
  SHEET_LEVEL,
  SLOT,
  STACK_LOSSY,
  STACK_SAMPLES,
  VIA,
} from '../records';
import { u32At } from '../simd';
import { couple } from './mixed-potentials';
import { floorOf, k0, k2, setLayers, solveLines } from './transmission-lines';

/**
 * The share of the grounds' impedance at which the Green's functions are differenced, to keep its first order alone.
 */
const PROBE = 1e-5;

/** Adds the grounds' loss to a coupling's Green's functions. The lines hold `share` of it. */
function addGroundLoss(share: f64, coupling: usize, kRho2: v128, out: usize, gap: usize): void {
  const a = coupling + COUPLING_FIRST;
  const b = coupling + COUPLING_SECOND;
  if ((load<i32>(b) === VIA && share < 1) || load<i32>(coupling, COUPLING_FACE)) return;
  const gA = v128.load(out);
  let kPhi = v128.load(out + gap);
  couple(coupling, kRho2, out, gap);
  kPhi = plus(kPhi, scaled(minus(v128.load(out + gap), kPhi), 1 / share));
  // A slot's loss on its own ground has a part that is local. loss.ts adds it, with the free edge's singularity.
  if (load<i32>(b) === SLOT && u32At(a + SHEET_LEVEL) === u32At(b + SHEET_LEVEL))
    kPhi = plus(kPhi, times(floorOf(u32At(coupling + COUPLING_REGION)), complex(0, -2 / k0)));
  v128.store(out, plus(gA, scaled(minus(v128.load(out), gA), 1 / share)));
  v128.store(out + gap, kPhi);
}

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
  const share = u32At(stack + STACK_LOSSY) > 1 ? 1 : PROBE;
  const kRho2 = times(v128.load(kRhos + 16 * job), v128.load(kRhos + 16 * job));
  for (let sample: usize = 0; sample < samples; sample++) {
    setLayers(stack, scratch, sample, kRho2, quasiStatic);
    for (let pass: usize = 0; pass <= min<usize>(1, u32At(stack + STACK_LOSSY)); pass++) {
      solveLines(root(minus(kRho2, complex(k2, 0))), pass ? share : 0);
      for (let c: usize = 0; c < couplingCount; c++) {
        const to = out + 16 * ((c * count + job) * 2 * samples + sample);
        if (pass) addGroundLoss(share, couplings + c * COUPLING_BYTES, kRho2, to, 16 * samples);
        else couple(couplings + c * COUPLING_BYTES, kRho2, to, 16 * samples);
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
