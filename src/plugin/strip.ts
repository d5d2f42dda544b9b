// The archive of a plugin, with only its fitted classes.
import { dexName } from '../artifact/layout.js';
import { bytesOfClasses } from '../artifact/loose-code.js';
import { Packer } from '../artifact/pack.js';
import { joined } from '../bytes/source.js';
import type { ClassFile } from '../classfile/read/class-file.js';
import type { Fitted } from './fitting.js';

export async function strippedArchive({ plugin, classes }: Fitted): Promise<Buffer> {
  const { root, classEntries, dexHomes } = plugin.layout;
  const packer = new Packer(plugin.layout, false, true);
  const isWhole = (each: Fitted['plugin']['classes'][number]): boolean => classes.get(each.name) === each;
  if (dexHomes.length === 0) {
    const kept = new Set(plugin.classes);
    for (const [index, { entry }] of classEntries.entries()) if (!isWhole(plugin.classes[index]!)) root.remove(entry);
    for (const each of classes.values()) if (!kept.has(each)) root.add(`${each.name}.class`, (each as ClassFile).bytes);
  } else if (!plugin.classes.every(isWhole)) {
    const { entries } = dexHomes[0]!;
    // A profile would name the old indexes.
    for (const entry of [...entries, ...root.entries.filter(({ name }) => name.startsWith('assets/dexopt/'))])
      root.remove(entry);
    for (const [index, bytes] of bytesOfClasses([...classes.values()]).entries()) root.add(dexName(index + 1), bytes);
  }
  const packed = await packer.pack(undefined);
  return joined('parts' in packed ? packed.parts : []);
}
