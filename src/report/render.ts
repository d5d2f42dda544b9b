// Chooses the format of a report.
import { basename } from 'node:path';
import type { Report } from '../model/report.js';
import { toHtml } from './html.js';
import { toJson } from './json.js';

/** The extension of `path` chooses the format. */
export function renderReport(report: Report, path: string, input: string): string {
  return /\.html$/i.test(path) ? toHtml(report, basename(input)) : toJson(report);
}
