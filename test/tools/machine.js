import { spawn, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

export const ROOT = join(import.meta.dirname, '../..');

export function onPath(name) {
  return process.env.PATH.split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync);
}

export function jdkHome() {
  return /java\.home = (.*)/.exec(
    spawnSync('java', ['-XshowSettings:properties', '-version'], { encoding: 'utf8' }).stderr,
  )[1];
}

export const debianJars = (...names) => names.map((name) => `/usr/share/java/${name}.jar`);

/** Never throws for an exit status. `env` is added to the environment. */
export function execute(command, args, { env, onStart, ...options } = {}) {
  return new Promise((resolve, reject) => {
    const child = spawn(command, args, {
      stdio: ['ignore', 'pipe', 'pipe'],
      env: { ...process.env, ...env },
      // A program that hangs must not outlive its test.
      timeout: 230_000,
      ...options,
    });
    const output = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr']) {
      child[name]?.setEncoding('utf8').on('data', (text) => {
        output[name] += text;
      });
    }
    child.on('error', reject).on('close', (status, signal) => resolve({ status: status ?? signal, ...output }));
    onStart?.(child);
  });
}

/** Gives the standard output of a command that has to succeed. */
export async function succeed(command, args, options) {
  const { status, stdout, stderr } = await execute(command, args, options);
  if (status !== 0)
    throw new Error(
      `${command} ${args.join(' ')} ended with ${status}\n${stdout.slice(-3000)}\n${stderr.slice(-3000)}`,
    );
  return stdout;
}
