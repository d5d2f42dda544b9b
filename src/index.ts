// The library's public interface.
import { avoidEngineFault } from './pipeline/engine-fault.js';
import type * as Job from './pipeline/job-types.js';

export { type Diagnostic, MethodhookError } from './errors/diagnostic.js';
export { find } from './pipeline/find.js';
export { instrument } from './pipeline/instrument.js';
export type {
  CheckPluginsOptions,
  CheckPluginsResult,
  CompareOptions,
  CompareResult,
  DiffOptions,
  DiffResult,
  HotfixOptions,
  HotfixResult,
  PackPluginOptions,
  PackPluginResult,
  PatchOptions,
  PatchResult,
  ViewOptions,
  ViewResult,
} from './pipeline/job-types.js';
export { loadRules } from './pipeline/load-rules.js';
export type { FindOptions, FindResult, InstrumentOptions, InstrumentResult, LoadedRules } from './pipeline/types.js';

avoidEngineFault();

// Each of these loads its code only when it runs.

export async function view(options: Job.ViewOptions): Promise<Job.ViewResult> {
  return (await import('./pipeline/view.js')).view(options);
}

export async function hotfix(options: Job.HotfixOptions): Promise<Job.HotfixResult> {
  return (await import('./pipeline/hotfix.js')).hotfix(options);
}

export async function compare(options: Job.CompareOptions): Promise<Job.CompareResult> {
  return (await import('./pipeline/compare.js')).compare(options);
}

export async function diff(options: Job.DiffOptions): Promise<Job.DiffResult> {
  return (await import('./pipeline/delta.js')).diff(options);
}

export async function patch(options: Job.PatchOptions): Promise<Job.PatchResult> {
  return (await import('./pipeline/delta.js')).patch(options);
}

export async function checkPlugins(options: Job.CheckPluginsOptions): Promise<Job.CheckPluginsResult> {
  return (await import('./pipeline/plugins.js')).checkPlugins(options);
}

export async function packPlugin(options: Job.PackPluginOptions): Promise<Job.PackPluginResult> {
  return (await import('./pipeline/plugins.js')).packPlugin(options);
}
