// The presets, fitted to a real app. The benchmark uses this too, so no vitest here.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './machine.js';

const RECIPES = join(ROOT, 'configs/recipes');
export const PRESET_NAMES = readdirSync(RECIPES).flatMap((file) => /^(.+)\.conf$/.exec(file)?.[1] ?? []);

/**
 * The rules of a preset for an app, as `init` writes them. No real app has `@hooks.Trace` or a method `foo`, so `changes`
 * gives other texts for such selectors.
 */
export function preset(name, packageId, changes = {}) {
  let text = readFileSync(join(RECIPES, `${name}.conf`), 'utf8').replace(/^\s*#.*\n/gm, '');
  for (const [before, after] of Object.entries(changes)) {
    if (!text.includes(before)) throw new Error(`the preset ${name} does not have ${before}`);
    text = text.replaceAll(before, after);
  }
  const part = (_, file) => `include ${JSON.stringify(join(RECIPES, file))}`;
  return text.replaceAll('"org.example"', `"${packageId}"`).replace(/^include "(.+)"/m, part);
}
