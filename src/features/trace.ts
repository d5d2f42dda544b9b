// type = trace: a section of the system's trace for each call.
import { Runtime } from '../emit/runtime-calls.js';
import { invoke, text } from '../emit/values.js';
import type { Diagnostic } from '../errors/diagnostic.js';
import { STRING, signatureOf, withoutPackage } from '../model/types.js';
import type { Feature } from '../plan/feature.js';
import type { Context } from '../plan/scope.js';
import type { Written } from '../source/index.js';

const TRACE = 'android/os/Trace';
const PLATFORM_TRACE = {
  beginSection: { owner: TRACE, name: 'beginSection', descriptor: `(${STRING})V` },
  endSection: { owner: TRACE, name: 'endSection', descriptor: '()V' },
};
const FIRST_SDK_WITH_TRACE = 18;
const LONGEST_SECTION = 127;

const NO_TRACE: Diagnostic = {
  code: 'no-trace',
  message: 'traces nothing on a JVM, which has no android.os.Trace',
  hint: 'Use type = log. For a library that goes into an Android app, give --classpath android.jar.',
};

export function traceFeature(context: Context): Feature {
  const { platform } = context;
  const tracer = (platform.minSdk ?? 0) >= FIRST_SDK_WITH_TRACE && platform.isApp ? PLATFORM_TRACE : Runtime;
  return {
    signsOf: () => [PLATFORM_TRACE.beginSection, Runtime.beginSection],
    layer({ msgPrefix }, { inner }) {
      const end = invoke('static', tracer.endSection, []);
      return {
        enter: invoke('static', tracer.beginSection, [text(sectionFor(msgPrefix, inner))]),
        exit: end,
        fail: end,
      };
    },
    warning: () => (platform.format === 'class' && !usesAndroid(context) ? NO_TRACE : undefined),
  };
}

/** `MainActivity.onCreate(Bundle)` */
function sectionFor(prefix: string, { owner, name, descriptor }: Written): string {
  const section = `${prefix}${withoutPackage(owner)}.${name}${signatureOf(descriptor).display.split('->')[0]}`;
  // The cut must not leave half of a surrogate pair.
  return section.length > LONGEST_SECTION ? section.slice(0, LONGEST_SECTION).replace(/[\ud800-\udbff]$/, '') : section;
}

/** A JAR may be a library for Android. */
function usesAndroid({ platform, hierarchy }: Context): boolean {
  if (platform.minSdk !== undefined || hierarchy.find(TRACE)) return true;
  const isAndroid = (name: string | undefined): boolean => /^androidx?\//.test(name ?? '');
  return (
    hierarchy.input.some((owner) => [owner.superName, ...owner.interfaces].some(isAndroid)) ||
    hierarchy.input.some((owner) =>
      owner.methods().some((method) => method.code().calls.some(({ target }) => isAndroid(target.owner))),
    )
  );
}
