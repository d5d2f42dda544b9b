// The library's public interface.
import type { ViewOptions, ViewResult } from './pipeline/view.js';

export { type Diagnostic, MethodhookError } from './errors/diagnostic.js';
export { find } from './pipeline/find.js';
export { instrument } from './pipeline/instrument.js';
export { loadRules } from './pipeline/load-rules.js';
export type { FindOptions, FindResult, InstrumentOptions, InstrumentResult, LoadedRules } from './pipeline/types.js';
export type { ViewOptions, ViewResult };

// A job loads its code only when it runs.
export const view = async (options: ViewOptions): Promise<ViewResult> =>
  (await import('./pipeline/view.js')).view(options);
