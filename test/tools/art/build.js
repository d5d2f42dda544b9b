// Builds the program that hosts ART, and the small class library that it boots from.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { jdkHome } from '../machine.js';

const here = import.meta.dirname;
const run = (command, ...args) => execFileSync(command, args, { stdio: ['ignore', 2, 2] });
const filesIn = (dir) =>
  readdirSync(dir, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));

const KINDS = { Int: 'int', Long: 'long', Object: 'Object' };

function updater(_, name, kind, type, more) {
  const own = `Atomic${name}FieldUpdater`;
  const counts = `public ${type} getAndAdd(T o, ${type} v) { ${type} old; do old = get(o); while (!compareAndSet(o, old, old + v)); return old; }
    public ${type} addAndGet(T o, ${type} v) { return getAndAdd(o, v) + v; }
    public ${type} incrementAndGet(T o) { return addAndGet(o, 1); }
    public ${type} decrementAndGet(T o) { return addAndGet(o, -1); }
    public ${type} getAndIncrement(T o) { return getAndAdd(o, 1); }
    public ${type} getAndDecrement(T o) { return getAndAdd(o, -1); }`;
  return `private static final sun.misc.Unsafe U = sun.misc.Unsafe.getUnsafe();
    private long at;
    public static ${own} newUpdater(Class<?> owner${more}, String name) { ${own} made = new ${own}(); made.at = jdk.internal.misc.Unsafe.getUnsafe().objectFieldOffset(owner, name); return made; }
    public ${type} get(T o) { return U.get${kind}Volatile(o, at); }
    EACH(set lazySet) public void TYPE(T o, ${type} v) { U.put${kind}Volatile(o, at, v); }
    public ${type} getAndSet(T o, ${type} v) { return U.getAndSet${kind}(o, at, v); }
    public boolean compareAndSet(T o, ${type} expected, ${type} v) { return U.compareAndSwap${kind}(o, at, expected, v); }
    ${more ? '' : counts}`;
}

const expand = (source) =>
  source
    .replace(/UPDATER\((\w+) (\w+) (\w+)(.*)\)/, updater)
    .replace(/KINDS (.*)/g, (_, line) =>
      Object.entries(KINDS)
        .map(([kind, type]) => line.replaceAll('Kind', kind).replaceAll('kind', type))
        .join('\n'),
    )
    .replaceAll('FAST ', '@dalvik.annotation.optimization.FastNative ')
    .replace(/PADDING\((\d+)\)/, (_, n) => `private static long ${Array.from({ length: n }, (_, i) => `pad${i}`)};`)
    .replace(/EACH\((.*?)\) (.*)/g, (_, types, line) =>
      types
        .split(' ')
        .map((t) => line.replaceAll('TYPE', t))
        .join('\n'),
    )
    .replace(
      /BOX\((\w+) (\w+)\)(.*)/s,
      (_, box, type, rest) =>
        `
    @SuppressWarnings("unchecked") public static final Class<${box}> TYPE = (Class<${box}>) Class.getPrimitiveClass("${type}");
    private final ${type} value;
    public ${box}(${type} value) { this.value = value; }
    public static ${box} valueOf(${type} v) { return new ${box}(v); }
    public static String toString(${type} v) { return String.valueOf(v); }
    public String toString() { return toString(value); }
    public int hashCode() { return hashCode(value); }
    public boolean equals(Object other) { return other instanceof ${box} && ((${box}) other).value == value; }
    public int compareTo(${box} other) { return compare(value, other.value); }` +
        rest.replace(
          'NUMBER',
          `
    public static int compare(${type} a, ${type} b) { return a < b ? -1 : a == b ? 0 : 1; }
    ${['int', 'long', 'float', 'double'].map((t) => `public ${t} ${t}Value() { return (${t}) value; }`).join('\n')}`,
        ),
    );

// ART only needs these to exist. "A:B" makes A a subclass of B.
const EMPTY = `dalvik.system.EmulatedStackFrame java.lang.ref.ReferenceQueue<T> java.lang.ref.SoftReference<T>:Reference<T>
  java.lang.ref.PhantomReference<T>:Reference<T>
  java.lang.invoke.CallSite java.lang.invoke.MethodType
  java.lang.invoke.MethodHandleImpl:MethodHandle java.lang.invoke.FieldVarHandle:VarHandle
  java.lang.invoke.ArrayElementVarHandle:VarHandle java.lang.invoke.ByteArrayViewVarHandle:VarHandle
  java.lang.invoke.ByteBufferViewVarHandle:VarHandle`;

function librarySources() {
  const parts = readdirSync(here)
    .filter((name) => name.endsWith('.txt'))
    .flatMap((name) =>
      readFileSync(join(here, name), 'utf8')
        .split(/^== (\S+)\n/m)
        .slice(1),
    );
  const sources = new Map();
  for (let i = 0; i < parts.length; i += 2) sources.set(parts[i], expand(parts[i + 1]));
  for (const [name, parent = 'Object'] of EMPTY.split(/\s+/).map((entry) => entry.split(':')))
    sources.set(name.replace('<T>', ''), `public class ${name.split('.').pop()} extends ${parent} {}`);
  sources.set('java.lang.invoke.MethodHandles', 'public class MethodHandles { public static final class Lookup {} }');
  return sources;
}

function dex(d8, jar, output) {
  const args = [
    '-XX:TieredStopAtLevel=1',
    '-XX:+UseParallelGC',
    '-cp',
    d8,
    'com.android.tools.r8.D8',
    '--release',
    '--min-api',
    '30',
    '--output',
    output,
    jar,
  ];
  execFileSync('java', args, { stdio: 'pipe', encoding: 'utf8', maxBuffer: 1 << 28 });
}

function buildLibrary(out, d8, jdk) {
  const sources = librarySources();
  const work = join(out, 'work');
  for (const [name, source] of sources) {
    const path = join(work, 'src', `${name.replaceAll('.', '/')}.java`);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, `package ${name.replace(/\.\w+$/, '')};\n${source}`);
  }

  const wanted =
    'regex:/java.base/(java/(lang|lang/annotation|lang/constant|lang/reflect|util|util/function|util/stream|util/concurrent(/\\w+)?|io|nio/channels)|jdk/internal/(math|util))/[^/]*\\.class';
  run(join(jdk, 'bin/jimage'), 'extract', '--dir', work, '--include', wanted, join(jdk, 'lib/modules'));
  const classes = join(work, 'java.base');
  for (const path of filesIn(classes)) {
    const replaced = sources.has(
      path
        .slice(classes.length + 1)
        .replace(/(\$.*)?\.class$/, '')
        .replaceAll('/', '.'),
    );
    if (replaced) rmSync(path);
    // This D8 predates sealed classes; under another name it passes over the attribute.
    else
      writeFileSync(path, readFileSync(path, 'latin1').replace('PermittedSubclasses', 'PermittedSubclassez'), 'latin1');
  }
  run(
    'javac',
    '-nowarn',
    '-Xlint:none',
    '-XDsuppressNotes',
    '-XDstringConcat=inline',
    '--limit-modules',
    'java.base',
    '--patch-module',
    `java.base=${join(work, 'src')}`,
    '-d',
    classes,
    ...filesIn(join(work, 'src')),
  );
  run('jar', 'cfM', join(work, 'library.jar'), '-C', classes, '.');
  dex(d8, join(work, 'library.jar'), join(out, 'library.zip'));
  rmSync(work, { recursive: true });
}

function buildHost(out, jdk) {
  const libs = `/usr/lib/${execFileSync('g++', ['-print-multiarch'], { encoding: 'utf8' }).trim()}/android`;
  run(
    'g++',
    '-O1',
    '-std=c++17',
    '-fPIC',
    '-rdynamic',
    `-I${jdk}/include`,
    `-I${jdk}/include/linux`,
    join(here, 'host.cc'),
    '-o',
    join(out, 'host'),
    `-L${libs}`,
    `-Wl,-rpath,${libs}`,
    '-Wl,--no-as-needed,--allow-shlib-undefined,--disable-new-dtags',
    '-lsigchain',
    '-lart',
    '-l:libbacktrace.so.0',
    '-l:libbase.so.0',
    '-l:libdexfile_external.so.0',
    '-l:libdexfile_support.so.0',
    '-l:liblog.so.0',
    '-l:liblz4.so.1',
    '-lnativebridge',
    '-lnativeloader',
    '-l:libz.so.1',
    '-l:libziparchive.so.0',
    '-l:libatomic.so.1',
  );
}

export function buildArt(out, d8) {
  const jdk = jdkHome();
  buildLibrary(out, d8, jdk);
  buildHost(out, jdk);
}

/** The declarations of the classes in `jars`, with the resources of the first. */
export function buildAndroidJar(work, asm, jars) {
  const output = join(work, 'android.jar');
  run('java', '-cp', asm, join(here, 'Stubs.java'), output, ...jars);
  const resources = ['resources.arsc', 'AndroidManifest.xml'];
  execFileSync('jar', ['xf', jars[0], ...resources], { cwd: work });
  run('jar', 'ufM0', output, ...resources.flatMap((name) => ['-C', work, name]));
  return output;
}

export function buildFramework(work, d8, androidJar) {
  dex(d8, androidJar, join(work, 'framework.zip'));
  return join(work, 'framework.zip');
}
