import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { javac } from './compile.js';
import { fixturePath, once, readFolder, unzip, zipFile } from './files.js';
import { mavenFolder } from './setup.js';

const ARTIFACTS = ['starter-aop', 'starter-json', 'loader'].map(
  (name) => `org.springframework.boot:spring-boot-${name}:3.4.5`,
);
const MANIFEST =
  'Manifest-Version: 1.0\nMain-Class: org.springframework.boot.loader.launch.JarLauncher\nStart-Class: shop.App\n';

export function springJars() {
  const folder = mavenFolder('spring-boot', ARTIFACTS);
  return readdirSync(folder).map((name) => join(folder, name));
}

/** fixtures/spring, packed as Spring Boot's plugin packs an app. */
export const springApp = once(async () => {
  const jars = springJars();
  const loader = jars.find((jar) => jar.includes('boot-loader'));
  const classes = readFolder(
    await javac(fixturePath('spring'), { release: 17, classpath: jars, flags: ['-g', '-parameters'] }),
  );
  const folders = ['BOOT-INF/', 'BOOT-INF/classes/', 'BOOT-INF/classes/shop/', 'BOOT-INF/lib/'];
  return zipFile('app.jar', {
    ...(await unzip(loader)),
    'META-INF/MANIFEST.MF': MANIFEST,
    ...Object.fromEntries([
      ...folders.map((name) => [name, [null, { dir: true }]]),
      ...Object.entries(classes).map(([name, bytes]) => [`BOOT-INF/classes/${name}`, bytes]),
      ...jars
        .filter((jar) => jar !== loader)
        .map((jar) => [`BOOT-INF/lib/${jar.split('/').at(-1)}`, [readFileSync(jar), { compression: 'STORE' }]]),
    ]),
  });
});
