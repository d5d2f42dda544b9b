// Java projects, with the oldest and the newest Gradle.
import { appendFileSync, cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { debianDescribe, JVM } from '../tools/back-ends.js';
import { codeBlocks } from '../tools/docs.js';
import { fixturePath, readFolder } from '../tools/files.js';
import { APPLY, copyInto, GRADLE, OLD_GRADLE, projectWith, stopOldGradle } from '../tools/gradle.js';
import { commonKey, STORE_PASSWORD } from '../tools/keys.js';
import { ROOT } from '../tools/machine.js';
import { SAMPLE_JAR_CONFIG } from '../tools/product.js';

function javaProject(script) {
  const project = projectWith({ 'build.gradle': script, 'hook.conf': readFileSync(SAMPLE_JAR_CONFIG) });
  cpSync(join(ROOT, 'samples/jvm/src'), join(project, 'src/main/java'), { recursive: true });
  return project;
}

const linesFrom = (project, jar) => JVM.run(join(project, 'build', jar), 'org.example.Main');

debianDescribe.each([OLD_GRADLE, GRADLE])('$name', ({ build }) => {
  test("replaceOutput hooks the jar task's own output", async () => {
    const project = javaProject(`apply plugin: 'java'\n${APPLY}
      androidMethodHook { configs { jar { addConfig('hook.conf'); replaceOutput = true } } }`);
    await build(project, 'methodhookJar');
    for (const jar of ['libs/app.jar', 'outputs/methodhook/app.jar'])
      expect(await linesFrom(project, jar)).toHaveLength(3);
    expect(await build(project, 'methodhookJar')).toContain(':jar UP-TO-DATE');
    expect(existsSync(join(project, 'build/outputs/methodhook/jar'))).toBe(false);
  });
});

debianDescribe(GRADLE.name, () => {
  test('another checkout takes the output from the build cache', async () => {
    const script = `apply plugin: 'java'\n${APPLY}
      jar { preserveFileTimestamps = false; reproducibleFileOrder = true }
      androidMethodHook { configs { jar { addConfig('hook.conf') } } }`;
    const [first, second] = [javaProject(script), javaProject(script)];
    for (const project of [first, second])
      appendFileSync(join(project, 'settings.gradle'), `\nbuildCache.local.directory = '${first}/cache'`);
    expect(await GRADLE.build(first, 'methodhookJar', '--build-cache', '--warning-mode=fail')).toContain('1 hooked');
    expect(await GRADLE.build(second, 'methodhookJar', '--build-cache')).toContain(':methodhookJar FROM-CACHE');
    expect(await linesFrom(second, 'outputs/methodhook/app.jar')).toHaveLength(3);
  });
});

debianDescribe('Gradle 4', () => {
  const { build, run: gradle } = OLD_GRADLE;
  afterAll(stopOldGradle);

  test('the sample project is hooked, and is up to date until an input changes', async () => {
    const root = projectWith({});
    copyInto(root, 'samples/gradle', 'samples/jvm', 'configs', 'bin', 'dist', 'data', 'gradle', 'package.json');
    const project = join(root, 'samples/gradle');
    const isUpToDate = async () => (await build(project, 'methodhookJar')).includes(':methodhookJar UP-TO-DATE');

    expect(await build(project, 'methodhookJar')).toContain('hooked  org.example.Greeter.greet(String)->String');
    expect(await JVM.run([], '-jar', join(project, 'build/outputs/methodhook/sample.jar'))).toHaveLength(3);
    expect(await isUpToDate()).toBe(true);

    writeFileSync(join(root, 'configs/more.conf'), '_a = 1');
    appendFileSync(join(root, 'configs/jvm-sample.conf'), 'include "more"\n');
    expect([await isUpToDate(), await isUpToDate()]).toEqual([false, true]);
    writeFileSync(join(root, 'configs/more.conf'), '_a = 2');
    expect(await isUpToDate()).toBe(false);
    appendFileSync(join(root, 'samples/jvm/src/org/example/Main.java'), 'class Added {}');
    expect(await isUpToDate()).toBe(false);
  });

  test('a released JAR takes the hot fix and the update of the next build', async () => {
    const project = projectWith({
      ...readFolder(fixturePath('gradle-fixes')),
      'password.txt': STORE_PASSWORD,
      'build.gradle': `apply plugin: 'java'\n${APPLY}
        jar.manifest.attributes('Main-Class': 'org.example.Main')
        androidMethodHook { configs { jar {
          addConfig('patchable.conf'); addHooks('Fixes.java')
          args('--updatable', '--ks=${(await commonKey()).options.ks}', '--ks-pass', 'file:password.txt')
          released = file('kept'); sequence = 3
        } } }`,
    });
    const at = (path) => join(project, path);
    await build(project, 'methodhookJar');
    cpSync(at('build/outputs/methodhook/jar'), at('kept'), { recursive: true });
    const cart = at('src/main/java/org/example/Cart.java');
    writeFileSync(cart, readFileSync(cart, 'utf8').replace('price + 1', 'twice() + 2'));
    appendFileSync(at('Fixes.java'), 'class Added {}');
    const log = await build(project, 'methodhookHotfixJar', 'methodhookUpdateJar');
    expect(log).toContain('warning: the configs or the hooks have changed since the release');

    const start = (...args) => JVM.run([], '-jar', at('kept/app.jar'), ...args);
    expect(await start(at('build/outputs/methodhook/app.hotfix'))).toEqual(['fix 3', 'total 42']);
    expect(await start(at('build/outputs/methodhook/app.update'))).toEqual(['total 21']);
    expect(await start()).toEqual(['total 42']);
  });

  test('configs for a name that does not exist fail the build', async () => {
    const project = projectWith({
      'build.gradle': `apply plugin: 'java'\n${APPLY}\nandroidMethodHook { configs { debgu { addConfig('hook.conf') } } }`,
    });
    expect(await gradle(project, 'jar')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/'debgu'.*There are: jar/),
    });
  });

  test('the plain Exec task of the docs works', async () => {
    const task = codeBlocks('docs/gradle-and-ci.md', 'groovy').find((block) => block.includes('type: Exec'));
    const project = javaProject(`apply plugin: 'java'\n${task}`);
    await build(project, 'hookJar');
    expect(await JVM.run(join(project, 'build/app-hooked.jar'), 'org.example.Main')).toHaveLength(3);
    expect(await build(project, 'hookJar')).toContain(':hookJar UP-TO-DATE');
  });
});
