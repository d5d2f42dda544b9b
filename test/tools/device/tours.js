import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { artObjections } from '../art.js';
import { compileJar, dex, RUNTIME_JAR } from '../compile.js';
import { appFile, runOnDevice } from '../device.js';
import { fixture, once, readFolder, scratch } from '../files.js';
import { ROOT } from '../machine.js';
import { hook, hotfix, view } from '../product.js';
import { HAS_DEVICE, tool } from '../setup.js';

export const deviceDescribe = describe.skipIf(!HAS_DEVICE);

/** Hooks for a config. The first logs a text, and the second a value such as `arg0`, as in `rule in method: 250`. */
export const say = (text) => `{ hook = hooks.Probe.say, args = [{ text = "${text}" }] }`;
export const saw = (value) => `{ hook = hooks.Probe.saw, args = [rule, name, ${value}] }`;

/** A class whose `start` registers a live hook on this method. */
const liveHook = (method) => `package hooks;
  public class Live {
    public static void start() { methodhook.live.Hooker.instance().register(new Live()); }
    @methodhook.live.Before("${method}") void before() { Probe.say("live hook"); }
  }`;

async function hooksWith(liveMethod) {
  const sources = {
    ...readFolder(join(ROOT, 'samples/recipes/hooks')),
    'Probe.java': fixture('device/Probe.java'),
    ...(liveMethod && { 'Live.java': liveHook(liveMethod) }),
  };
  const classpath = [tool('android.jar'), RUNTIME_JAR];
  return dex(await compileJar(sources, { classpath }), { minApi: 14, classpath: [RUNTIME_JAR] });
}

/**
 * Gives a function that hooks `app.apk` and runs `steps`, on first use. With `fix`, the rules that make the next build of
 * the plain one, the step `call methodhook.HotFix.apply fix.hotfix` applies the hot fix that leads to that build.
 */
export function hookedTour({ apk, mapping }, { rules, steps, liveMethod, fix }) {
  return once(async () => {
    const report = await hook(apk, rules, { mapping, hooks: [await hooksWith(liveMethod)], sign: true });
    const fixFile = scratch('fix.hotfix');
    if (fix) {
      const next = await hook(apk, fix, { mapping });
      await hotfix({ base: report.output, baseMapping: mapping, input: next.output, mapping, output: fixFile });
    }
    expect(await artObjections(report.output, { withFramework: true })).toEqual([]);
    return { report, ...(await runOnDevice(report.output, steps, { cwd: join(fixFile, '..') })) };
  });
}

export const recordingOf = ({ data }) => view({ input: appFile(data, 'cache/methodhook.rec') });

/** A line is a text that the run has to print, or a pattern. */
export function expectPrinted({ output }, ...lines) {
  const printed = output.split('\n');
  const isMissing = (line) => !printed.some((each) => (line instanceof RegExp ? line.test(each) : each.includes(line)));
  expect(lines.filter(isMissing)).toEqual([]);
}
