// The commands, their flags and their help. A command's code loads only when it runs.

import { Command, Option } from 'commander';
import { SELECTORS, type SelectorKey } from '../rules/selectors.js';
import { addDeliveryCommands } from './delivery-commands.js';
import { collect, examples, withKeyOptions, withReporting } from './flags.js';
import { presetNames } from './presets.js';
import { plain, withoutPasswords } from './terminal.js';

export function createProgram(version: string): Command {
  const program = new Command('methodhook')
    .description('Changes a finished Android or JVM artifact, and delivers changes to it.')
    .version(version)
    .exitOverride()
    .configureOutput({
      outputError: (text, write) => write(withoutPasswords(text).split('\n').map(plain).join('\n')),
    })
    .showHelpAfterError('Add --help to see the usage.')
    .addHelpText(
      'after',
      examples(
        'init app.apk',
        'instrument app.apk -c hook.conf',
        'find app.apk --super-class android.app.Activity --method "on*"',
      ),
    );
  program.commandsGroup('Change an artifact:');
  addInstrument(program);
  addInit(program);
  addCheck(program);
  program.commandsGroup('See what it holds and does:');
  addFind(program);
  addView(program);
  addDeliveryCommands(program.commandsGroup('Deliver a change:'));
  return program.commandsGroup('More:').helpCommand(true);
}

function withProgramOptions(command: Command): Command {
  return command
    .option('--classpath <path>', 'classes that are there at run time, such as android.jar (repeatable)', collect)
    .option('--mapping <file>', 'the mapping.txt of R8 or ProGuard, to use the original names');
}

function addInstrument(program: Command): void {
  const command = program
    .command('instrument')
    .description('hook an artifact, then align and sign it')
    .argument('<input>', 'an APK, AAB, split APKs, AAR, JAR, WAR, DEX or class file, or a folder of classes')
    .option('-c, --config <file>', 'the rules (repeatable)', collect)
    .option('-o, --output <path>', 'where to write (default: NAME-hooked.EXT beside the input)')
    .option('--in-place', 'replace the input')
    .option(
      '--hooks <path>',
      'classes to add: a DEX, JAR or AAR, Java or Kotlin source, or a folder (repeatable)',
      collect,
    );
  withProgramOptions(command)
    .option('--module <apk>', "add this APK's classes, resources, assets and components (repeatable)", collect)
    .option('--updatable', 'let the app take a whole new build at its next start')
    .option('--plugin-host', 'let the app load signed plugins')
    .option('--whole-app', 'these class files are all of an app, so a missing hook is an error')
    .option('--standard-deflate', 'compress as Gradle does: slower, but stores then make small updates')
    .option('--d8 <path>', 'the d8 that dexes --hooks (default: from ANDROID_HOME or the PATH)');
  withKeyOptions(command)
    .option('--no-sign', 'write aligned, unsigned output')
    .option('--keep-signer', "fail if the output would not have the input's signer")
    .optionsGroup('Reporting:')
    .option('--report <file>', 'write a .json or .html report')
    .option('--keep-rules <file>', 'write the R8 rules that the warnings and errors call for')
    .option('--dry-run', 'do everything but write the artifact')
    .option('--strict', 'let warnings fail the run')
    .option('--json', 'print the summary as JSON')
    .addOption(new Option('-v, --verbose', 'list every hooked and skipped method').conflicts('quiet'))
    .option('-q, --quiet', 'print only warnings and errors')
    .addHelpText(
      'after',
      examples(
        'instrument app.apk -c hook.conf --hooks hooks.dex',
        'instrument app.aab -c hook.conf --mapping mapping.txt --ks release.jks --ks-pass env:PASSWORD',
        'instrument app.jar -c hook.conf --dry-run --report report.html',
      ),
    )
    .action(async (input, flags) => (await import('./instrument-command.js')).runInstrument(input, flags));
}

function addFind(program: Command): void {
  const command = program
    .command('find')
    .description('list the methods that selectors find, or sum up an artifact')
    .argument('<input>', 'any artifact that instrument takes');
  withProgramOptions(command)
    .option('-c, --config <file>', 'list what its rules select (repeatable)', collect)
    .option('--resource <pattern>', 'list resources such as string/app_*, with their values (repeatable)', collect)
    .option('--stable-ids', "print the resource ids in the form of aapt2's --stable-ids")
    .option('--json', 'print JSON')
    .optionsGroup('Selectors (as in a rule; all but the first two are repeatable):')
    .addHelpText(
      'after',
      examples(
        'find app.apk',
        'find app.apk --super-class android.app.Activity --method "on*"',
        'find app.apk --uses-string "license check" --json',
      ),
    )
    .action(async (input, flags) => (await import('./find-command.js')).runFind(input, flags));
  for (const { flag, help, takesOne } of Object.values<SelectorKey>(SELECTORS)) {
    const option = new Option(flag, help);
    command.addOption(option.required && !takesOne ? option.argParser(collect) : option);
  }
  // The spellings that a rule has.
  for (const key of ['methods', 'modifiers', 'interfaces', 'package'])
    command.addOption(new Option(`--${key} <value>`).argParser(collect).hideHelp());
}

function addCheck(program: Command): void {
  program
    .command('check')
    .description('validate rules without an artifact')
    .option('-c, --config <file>', 'the rules (repeatable)', collect)
    .option('--strict', 'let warnings fail the check')
    .option('--json', 'print JSON')
    .option('-q, --quiet', 'print only warnings and errors')
    .addHelpText('after', examples('check -c hook.conf'))
    .action(async (flags) => (await import('./check-command.js')).runCheck(flags));
}

function addInit(program: Command): void {
  program
    .command('init')
    .description('write a config to start from')
    .argument('[input]', 'the artifact to fit it to')
    .option('--preset <name>', 'start from a recipe, and write its hook source too (repeatable)', collect)
    .option('--mapping <file>', 'the mapping.txt of a minified app, to use the original names')
    .option('-o, --output <file>', 'where to write the config', 'hook.conf')
    .addHelpText(
      'after',
      () =>
        `\nPresets: ${presetNames().join(', ')}\n${examples('init app.apk', 'init app.apk --preset record --mapping mapping.txt')}`,
    )
    .action(async (input, flags) => (await import('./init-command.js')).runInit(input, flags));
}

function addView(program: Command): void {
  const command = program
    .command('view')
    .description('show where the time went in a recording, and what never ran')
    .argument('<recording>', 'the file that a record or cover rule made the app write')
    .option('-o, --output <file>', 'write a page (.html), or a trace for Perfetto (.json)');
  withReporting(command)
    .addHelpText('after', examples('view methodhook.rec', 'view methodhook.rec -o page.html'))
    .action(async (input, flags) => (await import('./view-command.js')).runView(input, flags));
}
