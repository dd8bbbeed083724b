import { ETA0, greatest, MU0 } from '../../common/numbers.js';
import { formatHertz, rounded } from '../../common/text.js';
import { laminateNamed } from '../../geometry/board/laminates.js';
import type { ProjectData } from '../../geometry/project/schema.js';
import type { Line } from '../../rf/lines/lines.js';
import { guideWavelength } from '../../rf/lines/lines.js';
import { laminateAt, realLine, realMicrostrip, realWidthFor } from '../solve/real-lines.js';
import type { Specification } from './specification.js';

const COPPER = 5.8e7;

/** The board of a specification, and the closed forms of its lines. Lengths are in the specification's unit. */
export class Substrate {
  readonly height: number;
  readonly minimum: number;
  /** The width of a 50 Ω line. */
  readonly feed: number;
  private readonly laminate: { er: number; tand: number; at?: string };
  private readonly given: { material?: string; er?: number; tand?: number };

  constructor(private readonly spec: Specification) {
    const {
      read,
      data: { board },
    } = spec;
    this.given = {
      ...(board.material !== undefined && { material: board.material }),
      ...(board.er !== undefined && { er: read.at('board', 'er').atLeast(1, board.er) }),
      ...(board.tand !== undefined && { tand: read.at('board', 'tand').atLeast(0, board.tand) }),
    };
    this.laminate = { ...laminateNamed(board.material ?? 'air'), ...this.given };
    [this.height, this.minimum] = [spec.height, spec.minimum];
    this.feed = this.widthOf(50, 0);
    if (this.feed < this.minimum)
      read
        .at('minimum')
        .fail(`a 50 Ω line on this board is ${this.feed} wide. Lower the minimum to that, or choose a thicker board.`);
    const top = greatest(spec.bands.map(({ to }) => to));
    if (this.feed > this.wavelength(this.feed, top) / 6)
      read
        .at('board', 'thickness')
        .fail(
          `at ${formatHertz(top, 3)}, lines on this board are too wide to resonate along their length. Choose one of ${rounded((this.height * this.wavelength(this.feed, top)) / (8 * this.feed), 2)} or thinner.`,
        );
  }

  /** No narrower than a mitred bend may be, unless told. */
  widthOf(impedance: number, narrowest = 1.5 * this.minimum): number {
    const { height, copper, bands } = this.spec;
    const { er } = laminateAt(this.laminate, bands[0].to);
    const highest = realLine(height / 50, height, er, copper).impedance;
    return rounded(Math.max(narrowest, realWidthFor(Math.min(impedance, highest), height, er, copper)), 3);
  }

  line(width: number, hertz: number): Line {
    const mm = 1e3 * this.spec.read.scope.unit;
    return realMicrostrip(
      mm * width,
      mm * this.height,
      laminateAt(this.laminate, hertz).er,
      mm * this.spec.copper,
      hertz,
    );
  }

  wavelength(width: number, hertz: number): number {
    return guideWavelength(this.line(width, hertz).effectivePermittivity, hertz) / this.spec.read.scope.unit;
  }

  /** A line's unloaded Q, from its dielectric and its copper (Hammerstad's current distribution), without radiation. */
  q(width: number, hertz: number): number {
    const { er, tand } = laminateAt(this.laminate, hertz);
    const { impedance, effectivePermittivity } = this.line(width, hertz);
    const filling = er > 1.001 ? (er * (effectivePermittivity - 1)) / (effectivePermittivity * (er - 1)) : 1;
    const resistance = Math.sqrt((Math.PI * hertz * MU0) / COPPER) * Math.exp(-1.2 * (impedance / ETA0) ** 0.7);
    return 1 / (filling * tand + (resistance * this.wavelength(width, hertz)) / (Math.PI * impedance * width));
  }

  /** The project's stack, with one board or two back to back. */
  stack(boards = 1): ProjectData['stack'] {
    const copper = { conductivity: COPPER, thickness: this.spec.copper };
    const board = (name: string) => ({ dielectric: name, thickness: this.height, ...this.given });
    const upper = [{ metal: 'top', ...copper }, board(boards > 1 ? 'upper' : 'core'), { ground: 'gnd', ...copper }];
    return boards > 1 ? [...upper, board('lower'), { metal: 'bottom', ...copper }] : upper;
  }
}
