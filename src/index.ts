// The library's public interface.
export { type Diagnostic, MethodhookError } from './errors/diagnostic.js';
export { find } from './pipeline/find.js';
export { instrument } from './pipeline/instrument.js';
export { loadRules } from './pipeline/load-rules.js';
export type { FindOptions, FindResult, InstrumentOptions, InstrumentResult, LoadedRules } from './pipeline/types.js';
