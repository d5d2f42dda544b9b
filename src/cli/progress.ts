// Shows the progress of a long run.
import { uptime } from '../artifact/workspace.js';
import type { Progress } from '../pipeline/types.js';

/** A quick run shows nothing. */
const SHOWN_AFTER_MILLISECONDS = 500;
const CLEAR_LINE = '\r\x1b[K';

/** One line on a terminal that is rewritten in place. */
export class ProgressLine {
  private readonly isEnabled: boolean;
  private shown = '';

  constructor(wanted: boolean) {
    this.isEnabled = wanted && process.stderr.isTTY === true && process.env.TERM !== 'dumb';
  }

  update({ stage, fraction }: Progress): void {
    const text = fraction === undefined ? `${stage}...` : `${stage}... ${Math.floor(fraction * 100)}%`;
    if (!this.isEnabled || text === this.shown || uptime() < SHOWN_AFTER_MILLISECONDS) return;
    process.stderr.write(CLEAR_LINE + text);
    this.shown = text;
  }

  clear(): void {
    if (this.shown) process.stderr.write(CLEAR_LINE);
    this.shown = '';
  }
}
