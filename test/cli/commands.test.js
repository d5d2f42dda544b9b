import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { frameworkDex } from '../tools/android.js';
import { ART, debianTest, java, linesOf } from '../tools/back-ends.js';
import { ANDROID_JAR, assemble, compileJar, javac, RUNTIME_JAR } from '../tools/compile.js';
import { folderWith, readFolder, scratch, zipFile } from '../tools/files.js';
import { execute, ROOT } from '../tools/machine.js';
import { PRESET_NAMES } from '../tools/presets.js';
import {
  CLI,
  loadRules,
  methodhook,
  SAMPLE_APK,
  SAMPLE_APK_CONFIG,
  SAMPLE_JAR,
  SAMPLE_JAR_CONFIG,
} from '../tools/product.js';
import { tool } from '../tools/setup.js';

const IDLE_RULE = 'idle { exactClass = org.example.Gretter, methods = greet, type = log }';
const ESCAPE = '\u001b';

/** A folder with app.apk, app.jar and hook.conf, and a way to run in it. */
function workspace(config = readFileSync(SAMPLE_JAR_CONFIG)) {
  const cwd = folderWith({
    'app.apk': readFileSync(SAMPLE_APK),
    'app.jar': readFileSync(SAMPLE_JAR),
    ...(config && { 'hook.conf': config }),
  });
  return { cwd, run: (line, env) => methodhook(line.split(' '), { cwd, env }), files: () => readdirSync(cwd).sort() };
}

describe('instrument', () => {
  test('writes NAME-hooked.EXT beside the input, and sums up', async () => {
    const { run, files } = workspace(readFileSync(SAMPLE_APK_CONFIG));
    const { status, stdout, stderr } = await run('instrument app.apk -c hook.conf');
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(stdout).toMatch(
      /^activity {2}2 hooked, 0 skipped\nSigned with methodhook's own key: .*\nThe signer differs.*\nWrote app-hooked\.apk in \d+\.\d\d s\n$/,
    );
    expect(files()).toEqual(['app-hooked.apk', 'app.apk', 'app.jar', 'hook.conf']);
  });

  test('--dry-run writes the report and nothing else', async () => {
    const { run, files, cwd } = workspace(
      'r { class = "*", methods = [greet, start], begin = org.example.MethodHook.start }',
    );
    expect((await run('instrument app.jar -c hook.conf --dry-run --report report.json')).stdout).toContain(
      "1 skipped: it is in a hook's class",
    );
    expect(files()).toEqual(['app.apk', 'app.jar', 'hook.conf', 'report.json']);
    expect(JSON.parse(readFileSync(join(cwd, 'report.json'), 'utf8'))).toEqual({
      version: 1,
      rules: [{ name: 'r', hooked: 1, skipped: 1 }],
      hooked: [{ rule: 'r', class: 'org.example.Greeter', method: 'greet(String)->String', id: 0 }],
      skipped: [
        {
          rule: 'r',
          class: 'org.example.MethodHook',
          method: 'start(String,String,String)->void',
          reason: "it is in a hook's class",
        },
      ],
      warnings: [],
    });
  });

  test('--in-place changes the input', async () => {
    const { run, files, cwd } = workspace();
    await run('instrument app.jar -c hook.conf --in-place');
    expect(files()).toHaveLength(3);
    expect(linesOf((await java([], '-jar', join(cwd, 'app.jar'))).stdout)).toHaveLength(3);
  });

  test('a warning passes, and fails with --strict', async () => {
    const { run, files } = workspace(`${readFileSync(SAMPLE_JAR_CONFIG)}${IDLE_RULE}`);
    expect(await run('instrument app.jar -c hook.conf --strict')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('matches nothing'),
    });
    expect(files()).toHaveLength(3);
    expect(await run('instrument app.jar -c hook.conf -q')).toMatchObject({
      status: 0,
      stdout: '',
      stderr: expect.stringMatching(/^warning: hook\.conf:8.*Did you mean org\.example\.Greeter\?/s),
    });
  });

  test('--verbose lists the methods, and --json gives the summary or the errors', async () => {
    const { run } = workspace();
    expect((await run('instrument app.jar -c hook.conf -v')).stdout).toContain(
      'hooked  org.example.Greeter.greet(String)->String  [greeter, id 0]',
    );
    expect(JSON.parse((await run('instrument app.jar -c hook.conf --json')).stdout)).toMatchObject({
      kind: 'jar',
      output: 'app-hooked.jar',
      rules: [{ hooked: 1 }],
      warnings: [],
    });
    expect(JSON.parse((await run('instrument gone.jar -c hook.conf --json')).stdout)).toMatchObject({
      errors: [{ code: 'cannot-read', file: 'gone.jar' }],
    });
  });

  test('under GitHub Actions, faults are annotations too', async () => {
    const { stderr } = await workspace(IDLE_RULE).run('instrument app.jar -c hook.conf', {
      GITHUB_ACTIONS: 'true',
      GITHUB_WORKSPACE: undefined,
    });
    expect(stderr).toMatch(
      /^::error title=methodhook,file=hook\.conf,line=1,col=1::the rule idle matches nothing.*%0ADid you mean/m,
    );
  });

  debianTest('the output does not depend on the number of cores', async () => {
    const config = scratch('hook.conf', 'r { class = "*", methods = "*", type = trace }');
    const outputs = [scratch('one.jar'), scratch('all.jar')];
    const args = (output) => [CLI, 'instrument', '/usr/share/java/guava.jar', '-c', config, '-o', output];
    const [, cpu] = /Cpus_allowed_list:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'));
    await Promise.all([
      execute('taskset', ['-c', cpu, process.execPath, ...args(outputs[0])]),
      execute(process.execPath, args(outputs[1])),
    ]);
    expect(readFileSync(outputs[0]).equals(readFileSync(outputs[1]))).toBe(true);
  });
});

describe('usage', () => {
  test.each([
    ['instrument app.jar -c hook.conf --dryrun', 'Did you mean --dry-run?'],
    ['instrumnet app.jar', 'Did you mean instrument?'],
    ['instrument app.jar', 'methodhook init'],
    ['instrument -c hook.conf', "argument 'input'"],
    ['instrument app.jar -c hook.conf -o x --in-place', 'either --output or --in-place'],
    ['instrument app.jar -c hook.conf --report x.txt', '.json or .html'],
    ['find app.jar --modifier pubic', 'Did you mean public?'],
    ['init --preset clics', 'Did you mean clicks?'],
  ])('%s ends with status 2', async (line, message) => {
    expect(await workspace().run(line)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });

  test('--version, --help with examples, and check', async () => {
    const { run } = workspace();
    expect((await run('--version')).stdout.trim()).toBe(
      JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).version,
    );
    expect(await run('instrument --help')).toMatchObject({ status: 0, stdout: expect.stringContaining('Examples:') });
    expect(await run('check -c hook.conf')).toEqual({ status: 0, stdout: '1 valid rule: greeter\n', stderr: '' });
  });
});

describe('the terminal', () => {
  /** `script` gives the command a terminal. */
  const onTerminal = (args, env) =>
    execute('script', ['-qec', '"$NODE" "$CLI" instrument "$INPUT" -c "$CONFIG" --dry-run', '/dev/null'], {
      env: { NODE: process.execPath, CLI, ...args, TERM: 'xterm', NO_COLOR: undefined, FORCE_COLOR: undefined, ...env },
    });

  debianTest('colour shows there, unless NO_COLOR is set', async () => {
    const args = { INPUT: SAMPLE_JAR, CONFIG: SAMPLE_JAR_CONFIG };
    expect((await onTerminal(args)).stdout).toContain(`${ESCAPE}[32m1 hooked`);
    expect((await onTerminal(args, { NO_COLOR: '1' })).stdout).not.toMatch(/\[\d+m/);
  });

  debianTest('a long run shows progress there, and only there', async () => {
    const args = {
      INPUT: tool('bundletool.jar'),
      CONFIG: scratch('hook.conf', 'r { class = "*", methods = "*", type = log }'),
    };
    expect((await onTerminal(args)).stdout).toMatch(/\r.\[K(?:weaving|packing)\.\.\./);
    const piped = await methodhook(['instrument', args.INPUT, '-c', args.CONFIG, '--dry-run']);
    expect(piped.stdout + piped.stderr).not.toContain(ESCAPE);
  });

  debianTest('names from an artifact stay text', async () => {
    const input = await zipFile(
      'app.jar',
      await assemble(`class ::error::A 52 ; method f${ESCAPE}]0\u202e ()V static ; return`),
    );
    const config = scratch('hook.conf', 'r { class = "*", methods = "*", type = trace }');
    for (const args of [
      ['find', input, '--class', '*'],
      ['find', input, '--class', '*', '--json'],
      ['instrument', input, '-c', config, '-v'],
    ]) {
      const { stdout } = await methodhook(args);
      expect(stdout).toContain('f\\u001b]0\\u202e');
      expect(stdout).not.toMatch(/^\s*::/m);
    }
  });
});

describe('find', () => {
  test('lists what a rule would select', async () => {
    const { stdout } = await workspace().run('find app.apk --super-class android.app.Activity --method on*');
    expect(linesOf(stdout)).toEqual([
      'org.example.AbstractActivity.onCreate(Bundle)->void',
      'org.example.MainActivity.onCreate(Bundle)->void',
      '2 methods selected, 0 skipped',
    ]);
  });

  test('takes a flag for each selector', async () => {
    const flags = `--exact-class org.example.MainActivity --class org.** --package-id org --exclude a.B --interface android.view.Window.Callback
      --method onCreate --modifier protected --modifier !static --return-type void --descriptor (Landroid/os/Bundle;)V --skip-trivial --calls setText --json`;
    const { stdout } = await workspace().run(`find app.apk ${flags.replace(/\s+/g, ' ')}`);
    expect(JSON.parse(stdout).methods).toEqual([
      {
        class: 'org.example.MainActivity',
        method: 'onCreate(Bundle)->void',
        calls: ['android.widget.TextView.setText(CharSequence)->void'],
        sites: [{ kind: 'calls', callee: 'android.widget.TextView.setText(CharSequence)->void', line: 11 }],
      },
    ]);
  });

  test('sums up an artifact', async () => {
    expect((await workspace().run('find app.apk')).stdout).toMatch(
      /Package {2}org\.example\nminSdk {3}21\n.*\nSigner {3}CN=methodhook sample.*\nclasses\.dex {2}DEX 035, 3 classes, \d+ method references, room for 65,5\d\d more/,
    );
  });
});

describe('init', () => {
  debianTest("writes a config for the manifest's package that works at once", async () => {
    const { run, cwd } = workspace(null);
    expect((await run('init app.apk')).stdout).toContain('methodhook instrument app.apk -c hook.conf');
    expect(readFileSync(join(cwd, 'hook.conf'), 'utf8')).toContain('\n  packageId = "org.example"');
    expect(await run('instrument app.apk -c hook.conf --strict')).toMatchObject({ status: 0 });
    const lines = await ART.run(
      [join(cwd, 'app-hooked.apk'), await frameworkDex()],
      'android.app.Launcher',
      'org.example.MainActivity',
    );
    expect(lines[0]).toBe('Log.d methodhook --> org.example.MainActivity.onCreate(null)');
  });

  test.each([
    ['a JAR', () => SAMPLE_JAR],
    ['a JAR without packages', () => compileJar({ 'A.java': 'public class A { public void f() {} }' })],
    ['an app whose classes are not in its own package', () => tool('uiautomator2.apk')],
    ['an AAR', () => tool('detox.aar')],
  ])('fits %s', async (_, inputOf) => {
    const [cwd, input] = [folderWith(), await inputOf()];
    await methodhook(['init', input], { cwd });
    expect(await methodhook(['instrument', input, '-c', 'hook.conf', '--dry-run', '--strict'], { cwd })).toMatchObject({
      status: 0,
      stderr: '',
    });
  });

  test.each(PRESET_NAMES)('--preset %s writes a config and all of its hooks', async (preset) => {
    const cwd = folderWith();
    expect((await methodhook(['init', '--preset', preset], { cwd })).status).toBe(0);
    expect(loadRules(join(cwd, 'hook.conf')).rules).not.toEqual([]);
    const { 'hook.conf': config, ...sources } = readFolder(cwd);
    const named = [...String(config).matchAll(/"hooks\.(\w+)/g)].map(([, name]) => `hooks/${name}.class`);
    const compiled =
      Object.keys(sources).length > 0
        ? readFolder(await javac(sources, { classpath: [RUNTIME_JAR, ANDROID_JAR] }))
        : {};
    expect(named.filter((name) => !(name in compiled))).toEqual([]);
  });

  test("a preset takes the app's package", async () => {
    const cwd = folderWith();
    await methodhook(['init', tool('settings.apk'), '--preset', 'touch'], { cwd });
    expect(readFileSync(join(cwd, 'hook.conf'), 'utf8')).toContain('packageId = "io.appium.settings"');
  });

  test.each(['hook.conf', 'hooks/Clicks.java'])('never overwrites %s, and then writes nothing', async (name) => {
    const cwd = folderWith({ [name]: 'mine' });
    expect(await methodhook(['init', '--preset', 'clicks'], { cwd })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('never overwrites'),
    });
    expect(readFolder(cwd)).toEqual({ [name]: Buffer.from('mine') });
  });
});
