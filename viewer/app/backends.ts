import type { Storage } from '../../solver/analysis/cost.js';
import { input, recall, remember } from '../dom/dom.js';
import { Client, coreCount } from '../service/client.js';
import type { BackendName, Task } from '../service/results.js';
import { example } from '../state/gallery.js';

/** A GPU that has not finished by then has lost. */
const TRIAL_MS = 6000;

/** A small slotted board, at two frequencies. */
const trialTask = (): Task => {
  const source = example('u-slot.yaml');
  return { ...source, text: source.text.replace(/points: \d+/, 'points: 2'), mesh: 'coarse', backend: 'gpu' };
};

/** The user's choice of back end or, by default, the winner of a short trial in this browser. */
export class Backends {
  private winner = recall<{ browser: string; backend: BackendName }>('trial');
  private trying = false;

  constructor(onChange: () => void) {
    input('backend').value = recall<string>('backend') ?? 'auto';
    input('backend').onchange = () => {
      remember('backend', input('backend').value);
      onChange();
    };
    if (this.winner?.browser !== navigator.userAgent) this.winner = undefined;
  }

  get current(): BackendName {
    const chosen = input('backend').value;
    return chosen === 'auto' ? (this.winner?.backend ?? 'cpu') : (chosen as BackendName);
  }

  /** Runs the trial if it is due. Until it ends, the CPU does the work. */
  async try(): Promise<void> {
    if (this.winner || this.trying || input('backend').value !== 'auto') return;
    this.trying = true;
    const client = new Client(1);
    const overdue = setTimeout(() => client.close(), TRIAL_MS);
    const wins = async (storage: Storage): Promise<boolean> => {
      const race = await client.call((remote) => remote.race(trialTask(), 2500, storage)).catch(() => undefined);
      return (
        !!race &&
        race.ran.backend !== 'cpu' &&
        race.sError < 1e-3 &&
        // It does every job, against all of the CPU's threads, so it must win at each.
        race.gpu.fill + race.gpu.sweep < race.cpu.fill / coreCount() + race.cpu.sweep &&
        race.gpu.ground < race.cpu.ground
      );
    };
    const faster = (await wins('whole')) && (await wins('compressed'));
    clearTimeout(overdue);
    client.close();
    this.winner = { browser: navigator.userAgent, backend: faster ? 'gpu' : 'cpu' };
    remember('trial', this.winner);
  }
}
