// Android 11's own verifier and interpreter. What runs has the small java.* of art/library*.txt, and no framework.
import { folderWith, unzip, zipOf } from './files.js';
import { execute } from './machine.js';
import { tool } from './setup.js';

const ROOTS = ['ANDROID_ROOT', 'ANDROID_DATA', 'ANDROID_ART_ROOT', 'ANDROID_I18N_ROOT', 'ANDROID_TZDATA_ROOT'];
const CHATTER =
  / (?:parsed_options|image_space|hidden_api|oat_file_manager|oat_file_assistant|class_verifier)\.cc:\d+\] /;

function host({ libraries = [], properties, ...options }, mode, files, ...args) {
  // The library takes system properties from the environment.
  const env = { ...Object.fromEntries(ROOTS.map((name) => [name, tool('art/root')])), ...properties };
  return execute(
    tool('art/host'),
    [[tool('art/library.zip'), ...libraries].join(':'), mode, [files].flat().join(':'), ...args],
    { env, ...options },
  );
}

/**
 * All that the verifier objects to, as at install time and as at class load. Empty when all is well.
 * `withFramework` lets it resolve android.*, which takes longer.
 */
export async function artObjections(files, { withFramework = false } = {}) {
  const libraries = withFramework ? [tool('framework.zip')] : [];
  const [install, load] = await Promise.all([
    host({ libraries }, 'install', files),
    host({ libraries }, 'load', files),
  ]);
  if (!/^\d+ dex files, [1-9]\d* classes|^REJECTED/m.test(install.stdout) || ![0, 1].includes(load.status)) {
    throw new Error(`ART did not verify ${files}\n${install.stdout}${install.stderr}${load.stderr}`);
  }
  return [
    ...(install.status === 0 ? [] : install.stdout.trim().split('\n')),
    ...[...install.stderr.matchAll(/Class (.*) failed lock verification/g)].map(
      ([, name]) => `UNBALANCED-LOCKS ${name}`,
    ),
    // Some classes are always missing, so only the strict pass's verdicts on resolved types count.
    ...load.stdout
      .split('\n')
      .filter((line) => line.includes('failed to verify') && !/Unresolved|\[\] but expected .*\[\]$/.test(line)),
  ];
}

/** As with `java`, system properties such as `-Da=b` come before the main class. */
export async function runOnArt(files, ...args) {
  const flags = args.filter((arg) => arg.startsWith('-D'));
  const properties = {
    'java.io.tmpdir': folderWith(),
    ...Object.fromEntries(flags.map((flag) => flag.slice(2).split('='))),
  };
  const { stderr, ...result } = await host({ properties }, 'run', files, ...args.slice(flags.length));
  return {
    ...result,
    stderr: stderr
      .split('\n')
      .filter((line) => !CHATTER.test(line))
      .join('\n'),
  };
}

/** What ART reads in an APK's baseline profile, as lines such as `hot methods: void A.f()`. Throws if it does not fit. */
export async function profileOf(apk) {
  const entries = await unzip(apk);
  const names = Object.keys(entries).filter((name) => /^classes\d*\.dex$/.test(name));
  // ART takes a checksum from a ZIP entry, and a key from the file's name.
  const zips = await Promise.all(
    names.map(async (name) => [name, await zipOf({ 'classes.dex': entries[name] }, { compression: 'STORE' })]),
  );
  const cwd = folderWith({ ...Object.fromEntries(zips), profile: entries['assets/dexopt/baseline.prof'] });
  const { status, stdout, stderr } = await host({ cwd }, 'profile', names, 'profile');
  if (status !== 0) throw new Error(stderr);
  const lists = [...stdout.matchAll(/^\t(\w[\w ]+): (.*)((?:\n\t\t.*)*)/gm)];
  if (lists.some(([, , numbers]) => numbers))
    throw new Error(`ART found no DEX file for a line\n${stdout.slice(0, 500)}`);
  return lists
    .flatMap(([, kind, , items]) =>
      items
        .split('\n\t\t')
        .slice(1)
        .map((item) => `${kind}: ${item}`),
    )
    .sort();
}
