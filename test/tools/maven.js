// Fetches artifacts with the user's own Maven, and so through their mirrors.
import { execFileSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const QUICK_MAVEN = {
  ...process.env,
  MAVEN_OPTS: `${process.env.MAVEN_OPTS ?? ''} -XX:TieredStopAtLevel=1 -XX:+UseSerialGC`,
};

/** Maven asks them in this order. Central lacks R8, the Android plugin and androidx. */
const REPOSITORIES = `<repositories>
  <repository><id>central</id><url>https://repo.maven.apache.org/maven2</url></repository>
  <repository><id>google</id><url>https://maven.google.com</url></repository>
</repositories>`;

/** Gives the path of the artifact's file in `work`. */
export function fromMaven(artifact, work) {
  const jars = runMaven(work, '', 'dependency:copy', `-Dartifact=${artifact}`);
  return join(jars, readdirSync(jars)[0]);
}

export function coordinatesOf(artifact) {
  const tags = ['groupId', 'artifactId', 'version', 'type', 'classifier'];
  return artifact
    .split(':')
    .map((value, index) => `<${tags[index]}>${value}</${tags[index]}>`)
    .join('');
}

/** Gives the folder into which the goal has copied. */
export function runMaven(work, project, ...args) {
  const head = `<modelVersion>4.0.0</modelVersion>${coordinatesOf('a:a:1')}`;
  writeFileSync(join(work, 'pom.xml'), `<project>${head}${REPOSITORIES}${project}</project>`);
  execFileSync('mvn', ['-q', '-B', ...args, `-DoutputDirectory=${join(work, 'jars')}`], {
    cwd: work,
    env: QUICK_MAVEN,
    stdio: ['ignore', 2, 2],
  });
  return join(work, 'jars');
}

/** Gives a folder with the artifacts and all that they need. */
export function withDependencies(artifacts, work, ...flags) {
  const dependencies = [artifacts].flat().map((artifact) => `<dependency>${coordinatesOf(artifact)}</dependency>`);
  return runMaven(
    work,
    `<dependencies>${dependencies.join('')}</dependencies>`,
    'dependency:copy-dependencies',
    ...flags,
  );
}
