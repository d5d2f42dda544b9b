// The flags that several commands have.
import type { Command } from 'commander';

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  methodhook ${line}`).join('\n')}`;
}

export function withReporting(command: Command): Command {
  return command.option('--json', 'print JSON').option('-q, --quiet', 'print only warnings and errors');
}

export function withKeyOptions(command: Command): Command {
  return command
    .optionsGroup('Signing (a password is pass:TEXT, env:NAME or file:PATH):')
    .option('--ks <file>', 'a JKS or PKCS12 keystore (default: the Android debug key)')
    .option('--ks-pass <password>', "the keystore's password")
    .option('--ks-key-alias <alias>', 'which of its keys to use')
    .option('--key-pass <password>', "the key's password, if it differs")
    .option('--key <file>', 'a private key, as PEM or PKCS#8, in place of a keystore')
    .option('--cert <file>', "that key's certificate");
}
