// Lets a module hold the packages that are added to it.
import { ByteWriter } from '../../bytes/writer.js';
import { ATTRIBUTE_HEADER_SIZE, findAttribute } from '../read/attributes.js';
import { ClassFile } from '../read/class-file.js';
import { copyAttribute } from './attributes.js';

/**
 * A module that lists its packages hides any that are added. Without the list, the JVM finds them by looking.
 * Returns nothing when there is no list.
 */
export function withoutPackageList(moduleInfo: Buffer, file: string): Buffer | undefined {
  const { pool, members } = new ClassFile(moduleInfo, file);
  const list = findAttribute(members.attributes, 'ModulePackages');
  if (!list) return undefined;
  const countOffset = members.attributes[0]!.start - ATTRIBUTE_HEADER_SIZE - 2;
  const out = new ByteWriter().copy(moduleInfo, 0, countOffset).u16be(members.attributes.length - 1);
  for (const attribute of members.attributes) if (attribute !== list) copyAttribute(out, pool, attribute);
  return out.view();
}
