// The flags and the help of the commands that deliver a change.
import type { Command } from 'commander';
import { collect, examples, withKeyOptions, withReporting } from './flags.js';

export function addDeliveryCommands(program: Command): void {
  addCompare(program);
  addHotfix(program);
  addDiff(program);
  addPatch(program);
  addPlugin(program);
}

function withTwoBuilds(command: Command, old: string, next: string): Command {
  return command
    .argument('<old>', old)
    .argument('<new>', next)
    .option('--base-mapping <file>', 'the mapping.txt of the old build')
    .option('--mapping <file>', 'the mapping.txt of the new build')
    .option('--classpath <path>', 'classes that are there at run time (repeatable)', collect)
    .option('--leave-out <pattern>', 'classes or entries whose changes a hot fix does not bring (repeatable)', collect);
}

function addCompare(program: Command): void {
  const command = program.command('compare').description('list what changed between two builds, and how to deliver it');
  withTwoBuilds(command, 'the old build', 'the new build').option('--report <file>', 'write an .html report');
  withReporting(command)
    .addHelpText('after', examples('compare old.apk new.apk --report changes.html'))
    .action(async (base, input, flags) => (await import('./update-commands.js')).runCompare(base, input, flags));
}

function addHotfix(program: Command): void {
  const command = program.command('hotfix').description('make a signed hot fix, or an update, for a released app');
  withTwoBuilds(command, 'the released build, as instrument wrote it', 'the next build')
    .requiredOption('-o, --output <file>', 'where to write the fix')
    .option('--base-unshrunk <file>', 'the old build without R8; <new> is then without R8 too')
    .option('--d8 <path>', 'the d8 for unshrunk class files (default: from ANDROID_HOME or the PATH)')
    .option('--at-restart', 'make an update, which brings the whole build at the next start')
    .option('--sequence <number>', 'higher than that of each earlier fix (default: 1)', Number);
  withKeyOptions(withReporting(command))
    .addHelpText(
      'after',
      examples(
        'hotfix released.apk fixed.apk -o fix.hotfix',
        'hotfix released.apk new.jar --base-mapping mapping.txt --base-unshrunk old.jar -o fix.hotfix',
        'hotfix released.apk next.apk --at-restart -o next.update',
      ),
    )
    .action(async (base, input, flags) => (await import('./update-commands.js')).runHotfix(base, input, flags));
}

function addDiff(program: Command): void {
  const command = program
    .command('diff')
    .description('write a small delta that turns one file into another')
    .argument('<old>', 'the file that users have')
    .argument('<new>', 'the file that they should get')
    .requiredOption('-o, --output <file>', 'where to write the delta');
  withReporting(command)
    .addHelpText('after', examples('diff old.apk new.apk -o update.delta'))
    .action(async (base, input, flags) => (await import('./update-commands.js')).runDiff(base, input, flags));
}

function addPatch(program: Command): void {
  const command = program
    .command('patch')
    .description('rebuild the new file from the old one and a delta, byte for byte')
    .argument('<old>', 'the file that the delta was made from')
    .argument('<delta>', 'the file that diff wrote')
    .requiredOption('-o, --output <file>', 'where to write the new file');
  withReporting(command)
    .addHelpText('after', examples('patch old.apk update.delta -o new.apk'))
    .action(async (base, delta, flags) => (await import('./update-commands.js')).runPatch(base, delta, flags));
}

function withHost(command: Command): Command {
  return command
    .requiredOption('--host <file>', 'the app that loads it')
    .option('--host-mapping <file>', 'the mapping.txt of the host')
    .option('--classpath <path>', 'classes that are there at run time, or a needed .plugin (repeatable)', collect)
    .optionsGroup('Describing the plugin:')
    .option('--id <id>', "its name (default: an APK's package, or the name of the file)")
    .option('--entry <class>', "the class to make when it loads (default: an APK's meta-data plugin.entryClass)")
    .option(
      '--plugin-version <number>',
      "a higher one replaces a lower one (default: an APK's version code, or 1)",
      Number,
    )
    .option('--needs <id>', 'a plugin whose classes it uses (repeatable)', collect)
    .option('--share <package>', 'a package of the host that it may see (repeatable; default: all)', collect);
}

function addPlugin(program: Command): void {
  const plugin = program.command('plugin').description('check that plugins will load in their host, or pack one');
  const check = plugin
    .command('check')
    .description('say whether plugins will load and link')
    .argument('<plugin...>', 'APKs, JARs or packed plugins');
  withHost(withReporting(check))
    .addHelpText('after', examples('plugin check chat.apk --host app.apk --host-mapping mapping.txt'))
    .action(async (inputs, flags) => (await import('./plugin-commands.js')).runPluginCheck(inputs, flags));
  const pack = plugin
    .command('pack')
    .description('check a plugin, leave out what the host has, and sign it')
    .argument('<plugin>', 'an APK or a JAR')
    .requiredOption('-o, --output <file>', 'where to write it');
  withKeyOptions(withHost(withReporting(pack)))
    .addHelpText('after', examples('plugin pack chat.apk --host app.apk -o chat.plugin'))
    .action(async (input, flags) => (await import('./plugin-commands.js')).runPluginPack(input, flags));
}
