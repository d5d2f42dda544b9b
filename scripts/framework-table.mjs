// Writes data/framework*.table: the ancestors, the methods and the fields of Android and JDK
// classes. Needs npm, Maven and a JDK. Android's real classes include hidden ones, so the declarations of
// @nativescript/types-android, which merge API 21 to 37, say which names are public.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { JavaClassFileReader } from 'java-class-tools';
import JSZip from 'jszip';
import { jdkHome } from '../test/tools/machine.js';
import { fromMaven } from '../test/tools/maven.js';

const TYPES_PACKAGE = '@nativescript/types-android@9.1.1';
const DECLARATIONS = 'package/lib/android/android-platform-21-37-merged.d.ts';
/** Newest first. */
const ANDROID_VERSIONS = ['17-robolectric-16653203', '11-robolectric-6757853', '5.0.2_r3-robolectric-r0'];
const [PUBLIC, PROTECTED, STATIC, FINAL, BRIDGE, VARARGS, INTERFACE, ABSTRACT] = [
  1, 4, 8, 0x10, 0x40, 0x80, 0x200, 0x400,
];

const run = (command, args, cwd) => execFileSync(command, args, { cwd, encoding: 'utf8', maxBuffer: 1 << 26 });

/** Packages start in lower case, so the first capital ends the package. */
function internalName(dotted) {
  const parts = dotted.split('.');
  const topLevel = parts.findIndex((part) => /^[A-Z]/.test(part)) + 1;
  return [parts.slice(0, topLevel).join('/'), ...parts.slice(topLevel)].join('$');
}

/** The names of the public methods of each public class. */
function publicNames(work) {
  const source = run(
    'tar',
    ['-xzOf', run('npm', ['pack', '--silent', TYPES_PACKAGE], work).trim(), DECLARATIONS],
    work,
  );
  const classes = source.split(/^\s*export (?:abstract )?class /m).flatMap((declaration) => {
    const name = /public static class: java\.lang\.Class<([\w.]+)/.exec(declaration)?.[1];
    return name ? [[internalName(name), new Set(declaration.match(/\w+(?=(?:<[\w, ]+>)?\()/g))]] : [];
  });
  return new Map(classes);
}

function parse(bytes) {
  const { constant_pool: pool, ...read } = new JavaClassFileReader().read(bytes);
  const text = (index) => Buffer.from(pool[index].bytes).toString();
  const nameAt = (index) => text(pool[index].name_index);
  // Constants in capitals are most of the fields, and no code refers to one: compilers copy their values.
  const isLeftOut = ({ name_index: name, attributes }) =>
    !/[a-z]/.test(text(name)) && attributes.some((each) => text(each.attribute_name_index) === 'ConstantValue');
  const methods = read.methods
    .filter(({ access_flags: access }) => access & (PUBLIC | PROTECTED))
    .map((method) => ({
      name: text(method.name_index),
      descriptor: text(method.descriptor_index),
      access: method.access_flags,
    }))
    .filter(({ name }) => !name.startsWith('<'));
  return {
    name: nameAt(read.this_class),
    access: read.access_flags,
    superName: read.super_class ? nameAt(read.super_class) : undefined,
    interfaces: read.interfaces.map(nameAt),
    methods,
    fields: read.fields
      .filter((each) => each.access_flags & (PUBLIC | PROTECTED) && !isLeftOut(each))
      .map((each) => (each.access_flags & PROTECTED ? '#' : '') + text(each.name_index)),
  };
}

async function androidClasses(work) {
  const api = publicNames(work);
  const classes = new Map();
  for (const version of ANDROID_VERSIONS) {
    const jar = await JSZip.loadAsync(
      readFileSync(fromMaven(`org.robolectric:android-all:${version}`, mkdtempSync(join(work, 'maven')))),
    );
    // A hidden superclass stays, since it leads to the public ones.
    const wanted = new Set(api.keys());
    for (const name of wanted) {
      const file = jar.file(`${name}.class`);
      if (!file) continue;
      const found = parse(await file.async('nodebuffer'));
      for (const parent of [found.superName ?? [], found.interfaces].flat()) wanted.add(parent);
      // Even a hidden method must not be overridden if it is final.
      const methods = found.methods.filter(
        (each) => api.get(name)?.has(each.name) || (each.access & (FINAL | STATIC)) === FINAL,
      );
      const newer = classes.get(name) ?? { ...found, methods: [], fields: [] };
      classes.set(name, {
        ...newer,
        methods: [...newer.methods, ...methods],
        fields: [...newer.fields, ...found.fields],
      });
    }
  }
  return [...classes.values()];
}

function jdkClasses(work) {
  const wanted = 'regex:/[^/]+/(javax?|org/(w3c|xml))/.*\\.class';
  run(
    join(jdkHome(), 'bin/jimage'),
    ['extract', '--dir', 'jdk', '--include', wanted, join(jdkHome(), 'lib/modules')],
    work,
  );
  const files = readdirSync(join(work, 'jdk'), { recursive: true }).filter((file) => file.endsWith('.class'));
  const all = files.map((file) => parse(readFileSync(join(work, 'jdk', file))));
  // A class that is not public matters only as the parent of one that is.
  const byName = new Map(all.map((each) => [each.name, each]));
  const needed = new Set(all.filter(({ access }) => access & PUBLIC));
  for (const { superName, interfaces } of needed)
    for (const parent of [superName, ...interfaces]) if (byName.has(parent)) needed.add(byName.get(parent));
  return [...needed];
}

/** A method is final or abstract if any version has it so. */
function methodsLine({ name, methods }) {
  const merged = new Map();
  for (const { name, descriptor, access } of methods) {
    const flags = access & (PUBLIC | PROTECTED | STATIC | FINAL | BRIDGE | VARARGS | ABSTRACT);
    const newer = merged.get(name + descriptor);
    merged.set(name + descriptor, newer === undefined ? flags : newer | (flags & (FINAL | ABSTRACT)));
  }
  return [name, ...[...merged].map(([key, access]) => `${key}:${access}`).sort()].join(' ');
}

/** A protected one starts with #. */
function fieldsLine({ name, fields }) {
  return [name, ...new Set(fields.toSorted())].join(' ');
}

function write(name, lines) {
  writeFileSync(join(import.meta.dirname, '../data', name), deflateSync(`${lines.sort().join('\n')}\n`, { level: 9 }));
}

const work = mkdtempSync(join(tmpdir(), 'framework-table-'));
try {
  const classes = [
    ...new Map([...(await androidClasses(work)), ...jdkClasses(work)].map((each) => [each.name, each])).values(),
  ];
  write(
    'framework.table',
    classes.map(({ name, access, superName, interfaces }) =>
      [name, access & INTERFACE ? 'I' : 'C', superName ?? [], interfaces].flat().join(' '),
    ),
  );
  write('framework-methods.table', classes.map(methodsLine));
  write(
    'framework-fields.table',
    classes.map(fieldsLine).filter((line) => line.includes(' ')),
  );
  console.log(`${classes.length} classes`);
} finally {
  rmSync(work, { recursive: true });
}
