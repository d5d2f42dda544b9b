// The presets, fitted to a real app. The benchmark uses this too, so no vitest here.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './machine.js';

const RECIPES = join(ROOT, 'configs/recipes');
export const PRESET_NAMES = readdirSync(RECIPES).map((file) => file.replace('.conf', ''));

/**
 * The rules of a preset for an app, as `init` writes them. No real app has `@hooks.Trace` or a method `foo`, so `changes`
 * gives other texts for such selectors. Each rule gets a priority, which lets it share a class; the first is outermost.
 */
export function preset(name, packageId, changes = {}) {
  let text = readFileSync(join(RECIPES, `${name}.conf`), 'utf8').replace(/^\s*#.*\n/gm, '');
  for (const [before, after] of Object.entries(changes)) {
    if (!text.includes(before)) throw new Error(`the preset ${name} does not have ${before}`);
    text = text.replaceAll(before, after);
  }
  const rules = text.includes('type = manifest') ? [] : [...text.matchAll(/^([a-z]\w*) [={]/gm)];
  const priorities = rules.map(([, rule]) => `${rule}.priority = 0\n`).join('');
  return priorities + text.replaceAll('"org.example"', `"${packageId}"`);
}
