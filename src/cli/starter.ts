// The config that `init` writes when no preset is named, fitted to an app so that it hooks something at once.

import { traitsOf } from '../artifact/kinds.js';
import type { Diagnostic } from '../errors/diagnostic.js';
import { find } from '../index.js';
import { looksMinified } from '../source/index.js';

export interface AppFacts {
  /** The package of the app's own code. */
  readonly packageId: string | undefined;
  readonly hasActivities: boolean;
  readonly hasManifest: boolean;
  readonly isForAndroid: boolean;
  readonly looksMinified: boolean;
  readonly warnings: readonly Diagnostic[];
}

const ACTIVITY = {
  superClass: 'android.app.Activity',
  methods: ['onCreate', 'onStart', 'onResume', 'onPause', 'onStop', 'onDestroy'],
};
const PACKAGE = /^[\p{L}\d_]+(?:\.[\p{L}\d_]+)*$/u;

export async function factsOf(input: string, mapping: string | undefined): Promise<AppFacts> {
  const { artifact, methods = [], warnings } = await find({ input, mapping, modifiers: 'public' });
  const classes = [...new Set(methods.filter(({ skipped }) => !skipped).map((method) => method.class))];
  const packageId = ownPackage(artifact.package, classes);
  const activities = (await find({ input, mapping, packageId, ...ACTIVITY })).methods!;
  return {
    packageId,
    hasActivities: activities.some(({ skipped }) => !skipped),
    hasManifest: traitsOf(artifact).isAndroidApp ?? false,
    isForAndroid: !traitsOf(artifact).runsOnJvm,
    looksMinified: looksMinified(classes),
    warnings: warnings.filter(({ code }) => code === 'mapping'),
  };
}

/** An application id may end in a suffix that no class has. Without a manifest, the largest package stands in. */
function ownPackage(declared: string | undefined, classes: readonly string[]): string | undefined {
  for (const parts = declared?.split('.') ?? []; parts.length >= 2; parts.pop()) {
    const name = parts.join('.');
    if (PACKAGE.test(name) && classes.some((each) => each.startsWith(`${name}.`))) return name;
  }
  const sizes = new Map<string, number>();
  for (const each of classes) {
    const name = each.split('.').slice(0, -1).slice(0, 3).join('.');
    if (PACKAGE.test(name)) sizes.set(name, (sizes.get(name) ?? 0) + 1);
  }
  return [...sizes].sort((a, b) => b[1] - a[1])[0]?.[0];
}

export function starterConfig({ packageId, hasActivities }: AppFacts): string {
  const selector = hasActivities
    ? `# Classes that extend this one, at any depth.
  superClass = "${ACTIVITY.superClass}"
  # Names, patterns such as "on*", or signatures such as "load(String, int)".
  methods = [${ACTIVITY.methods.map((name) => `"${name}"`).join(', ')}]`
    : `# Class patterns. * stops at dots and ** does not, but "*" alone is every class.
  class = "*"
  # Names, patterns such as "on*", or signatures such as "load(String, int)".
  methods = ["*"]
  modifiers = [public]`;
  return `# Rules for methodhook. Each top-level block is one rule.
# "methodhook find" lists the methods that a selector finds, and "methodhook check" validates this file.

logging {
  ${selector}
  # Only this package and those below it. Without it, libraries are hooked too.
  ${packageId ? `packageId = "${packageId}"` : '# packageId = "org.example"'}

  # Logs arguments, result and time, and needs no hook class: to logcat with the tag methodhook, or to standard error.
  type = log

  # To call your own code, write these in place of type, and add the class with --hooks.
  # Each is: public static void hook(String runtimeClass, String declaringClass, String method)
  # begin = "org.example.MethodHook.start"
  # end = "org.example.MethodHook.end"
}
`;
}
