export interface Progress {
  stage: string;
  /** Share of the whole solve that is done, from 0 to 1. */
  done: number;
}
