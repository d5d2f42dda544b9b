// Android 11's own verifier and interpreter. What runs has the small java.* of art/library*.txt, and no framework.
import { execute } from './machine.js';
import { tool } from './setup.js';

const ROOTS = ['ANDROID_ROOT', 'ANDROID_DATA', 'ANDROID_ART_ROOT', 'ANDROID_I18N_ROOT', 'ANDROID_TZDATA_ROOT'];
const CHATTER = / (?:parsed_options|image_space|hidden_api|oat_file_manager|class_verifier)\.cc:\d+\] /;

function host(libraries, mode, files, ...args) {
  const env = Object.fromEntries(ROOTS.map((name) => [name, tool('art/root')]));
  return execute(
    tool('art/host'),
    [[tool('art/library.zip'), ...libraries].join(':'), mode, [files].flat().join(':'), ...args],
    { env },
  );
}

/**
 * All that the verifier objects to, as at install time and as at class load. Empty when all is well.
 * `withFramework` lets it resolve android.*, which takes longer.
 */
export async function artObjections(files, { withFramework = false } = {}) {
  const libraries = withFramework ? [tool('framework.zip')] : [];
  const [install, load] = await Promise.all([host(libraries, 'install', files), host(libraries, 'load', files)]);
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

export async function runOnArt(files, mainClass, ...args) {
  const { stderr, ...result } = await host([], 'run', files, mainClass, ...args);
  return {
    ...result,
    stderr: stderr
      .split('\n')
      .filter((line) => !CHATTER.test(line))
      .join('\n'),
  };
}
