// The class `methodhook.Released`: the key that an artifact trusts, the id of its build, and notes for later comparing.
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { GuardNotes } from '../emit/guards.js';
import { publicClass, staticMethod } from '../emit/members.js';
import { text } from '../emit/values.js';
import { corrupt, fault } from '../errors/diagnostic.js';
import { LIMITS } from '../errors/limits.js';
import type { MethodEdit, NewClass } from '../model/edit.js';
import type { ClassInfo } from '../model/program.js';
import { STRING } from '../model/types.js';
import type { Signer } from '../sign/signer.js';
import { RELEASED } from '../source/index.js';

/** What the run changed, so that the artifact can be compared with a plain build. */
export interface Notes extends GuardNotes {
  readonly version: 1;
  /** The classes that the run added. */
  readonly added: readonly string[];
  /** Those of the run's own rules. Any other in the artifact is from another run. */
  readonly stamps?: readonly string[];
  readonly isUpdatable?: boolean;
  readonly hostsPlugins?: boolean;
  /** The main class or the factory that the input had, where ours took its place. Empty for none. */
  readonly replaced?: string;
  /** Rules, hooks or modules changed it too. */
  readonly hasRules?: boolean;
  /** Where the run changed more than code: a digest for each kind of the input's other contents. */
  readonly plainContents?: Readonly<Record<string, string>>;
}

export interface Released {
  readonly key: Buffer;
  readonly build: string;
  readonly notes: Notes;
}

const LONGEST_TEXT = /.{1,60000}/g;

export function releasedClass(signer: Signer, build: string, notes: Notes, more: readonly MethodEdit[]): NewClass {
  const constant = (name: string, content: string): MethodEdit => staticMethod(name, `()${STRING}`, text(content));
  const pieces = deflateRawSync(JSON.stringify(notes)).toString('base64').match(LONGEST_TEXT)!;
  return publicClass(RELEASED, [
    constant('algorithm', signer.type.toUpperCase()),
    constant('key', signer.publicKey.toString('latin1')),
    constant('build', build),
    staticMethod('notes', `()[${STRING}`, { kind: 'array', type: `[${STRING}`, args: pieces.map(text) }),
    ...more,
  ]);
}

export function readReleased(classes: readonly ClassInfo[]): Released | undefined {
  const owner = classes.find(({ name }) => name === RELEASED);
  if (!owner) return undefined;
  const constant = (name: string): string =>
    owner
      .methods()
      .find((each) => each.name === name)
      ?.code()
      .strings.join('') ?? '';
  let notes: Notes;
  try {
    notes = JSON.parse(
      inflateRawSync(Buffer.from(constant('notes'), 'base64'), { maxOutputLength: LIMITS.entryBytes }).toString(),
    );
  } catch {
    throw corrupt(owner.file, 'its class methodhook.Released is damaged');
  }
  if (notes?.version !== 1)
    throw fault('unsupported', 'a newer methodhook prepared this build', {
      file: owner.file,
      hint: 'Use that version.',
    });
  return { key: Buffer.from(constant('key'), 'latin1'), build: constant('build'), notes };
}
