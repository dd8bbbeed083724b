import type { Margin } from '../../rf/goals.js';
import type { StudyOptions } from '../solve/points.js';
import type { Settings } from '../solve/solve.js';

export interface Tuning {
  values: Record<string, number>;
  /** Margins are in dB, unless they have a unit. */
  goals: Margin[];
  met: boolean;
  /** Rounds of the search, full solves, and fills for derivatives. */
  rounds: number;
  solves: number;
  fills: number;
  warnings: string[];
}

export interface TuneOptions extends Settings, StudyOptions {
  rounds: number;
  /** The dB to aim past the limits. */
  margin?: number;
  /** Told of the start, and of each better point. */
  onPoint?(values: Tuning['values'], goals: Tuning['goals']): void;
}
