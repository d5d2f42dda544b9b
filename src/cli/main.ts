// Runs a command, and turns its outcome into an exit status.
import { readFileSync } from 'node:fs';
import { CommanderError } from 'commander';
import { packageFile } from '../bytes/data-files.js';
import { type Diagnostic, MethodhookError } from '../errors/diagnostic.js';
import { systemCode } from '../errors/system.js';
import { toJson } from '../report/json.js';
import { withArgumentsFile } from './arguments-file.js';
import { createProgram } from './commands.js';
import { printDiagnostics, redacted } from './diagnostics.js';

enum Exit {
  fault = 1,
  usage = 2,
}

export async function main(): Promise<void> {
  // A reader such as `head` may stop early.
  process.stdout.on('error', (error) => {
    if (systemCode(error) !== 'EPIPE') process.exitCode = Exit.fault;
  });
  try {
    await createProgram(JSON.parse(readFileSync(packageFile('package.json'), 'utf8')).version).parseAsync(
      splitFlags(withArgumentsFile(process.argv)),
    );
  } catch (error) {
    process.exitCode = error instanceof CommanderError ? reportUsage(error) : report(error);
  }
  // Left to itself, Node would wait for the compiler's threads and take the heap apart.
  await Promise.all(
    [process.stdout, process.stderr].map((stream) => new Promise((resolve) => stream.write('', resolve))),
  );
  process.exit();
}

/** A mistyped `--flag=value` would get no suggestion, and its value, which may be a password, would be printed. */
function splitFlags(args: readonly string[]): string[] {
  return args.flatMap((arg) => /^(--[\w-]+)=(.*)$/s.exec(arg)?.slice(1) ?? arg);
}

/** commander has printed the message already. It also throws after --help, with the status 0. */
function reportUsage({ exitCode, message }: CommanderError): number {
  if (exitCode === 0) return 0;
  const error = redacted({ code: 'usage', message: message.replace(/^error: /, '') });
  if (process.argv.includes('--json')) process.stdout.write(toJson({ errors: [error] }));
  return Exit.usage;
}

function report(error: unknown): number {
  const errors = error instanceof MethodhookError ? error.diagnostics : [internal(error)];
  printDiagnostics('error', errors);
  if (process.argv.includes('--json')) process.stdout.write(toJson({ errors: errors.map(redacted) }));
  return errors.some(({ code }) => code === 'usage') ? Exit.usage : Exit.fault;
}

function internal(error: unknown): Diagnostic {
  const hint = process.env.METHODHOOK_DEBUG
    ? (error as Error).stack
    : 'This is a fault in methodhook. Please report it, with the output of a run under METHODHOOK_DEBUG=1.';
  return { code: 'internal', message: `internal error: ${error instanceof Error ? error.message : error}`, hint };
}
