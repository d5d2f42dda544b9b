// javac, kotlinc, jar, D8, R8 and smali, all in one JVM that lives as long as this process.
import { spawn } from 'node:child_process';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { debianJars } from './machine.js';
import { tool } from './setup.js';

/** These JVMs are short-lived, so the quick compiler is the faster one. */
export const QUICK_JVM = ['-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-Dfile.encoding=UTF-8'];

/** For tools, never for a program that a test judges: it verifies nothing, and starts with room. */
export const TOOL_JVM = [
  ...QUICK_JVM,
  '-XX:-PrintWarnings',
  '-XX:+UnlockDiagnosticVMOptions',
  '-XX:-BytecodeVerificationRemote',
  '-XX:+UseTransparentHugePages',
  '-Xms700m',
  '-Xmn300m',
  '-XX:MetaspaceSize=300m',
];

let server;

function start() {
  const classpath = [
    ...debianJars('smali', 'baksmali', 'dexlib2', 'smali-util', 'antlr3-runtime', 'jcommander', 'guava', 'asm'),
    tool('bundletool.jar'),
  ];
  const child = spawn(
    'java',
    [
      ...TOOL_JVM,
      '-XX:ReservedCodeCacheSize=300m',
      '-cp',
      classpath.join(delimiter),
      join(import.meta.dirname, 'ToolServer.java'),
    ],
    {
      stdio: ['pipe', 'pipe', 'inherit'],
      env: { ...process.env, LC_ALL: 'C.UTF-8' },
    },
  );
  const waiting = [];
  createInterface(child.stdout).on('line', (line) => {
    waiting.shift()(line);
    // An idle server must not keep this process alive.
    if (waiting.length === 0) child.stdout.unref();
  });
  child.on('exit', () => {
    server = undefined;
    for (const answer of waiting) answer(`failed ${btoa('the tool server ended')}`);
  });
  child.unref();
  child.stdin.unref();
  return { child, waiting };
}

/** Gives what the tool printed, and throws if it failed. */
export async function javaTool(name, ...args) {
  server ??= start();
  const { child, waiting } = server;
  child.stdout.ref();
  child.stdin.write(`${[name, ...args].join('\t')}\n`);
  const [status, encoded] = (await new Promise((resolve) => waiting.push(resolve))).split(' ');
  const printed = Buffer.from(encoded, 'base64').toString();
  if (status !== 'ok') throw new Error(`${name} failed\n${printed.slice(0, 5000)}`);
  return printed;
}

/** Version 3 is the one inside bundletool. */
export function dexer(name, version, ...args) {
  const home = version === 3 ? '' : `${tool(`r8-${version}.jar`)}|`;
  return javaTool(`${home}com.android.tools.r8.${name}`, '--lib', tool('java-api.jar'), ...args);
}

export const d8 = (...args) => dexer('D8', 3, ...args);
export const r8 = (...args) => dexer('R8', 3, ...args);
