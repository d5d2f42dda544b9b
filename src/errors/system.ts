// Words for the errors of the operating system.
import { fault } from './diagnostic.js';

const CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file is larger than the system allows',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of the path is not a folder',
  EEXIST: 'a file is in the way',
  ELOOP: 'its symbolic links form a loop',
  ENAMETOOLONG: 'the name is too long',
  EBUSY: 'another program has it open',
  EMFILE: 'too many files are open',
};

export function systemCode(error: unknown): string | undefined {
  const code = (error as NodeJS.ErrnoException | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

/** Turns an error of the operating system into a fault that names the file. Other errors pass through. */
export function fileFault(error: unknown, verb: 'read' | 'write', file: string): unknown {
  const code = systemCode(error);
  if (code === undefined) return error;
  return fault(`cannot-${verb}`, `cannot ${verb}: ${CAUSES[code] ?? (error as Error).message}`, { file });
}

export function reading<T>(file: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw fileFault(error, 'read', file);
  }
}
