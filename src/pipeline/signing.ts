// Whether a run signs, and what to say about it. The signing code loads only when it does.

import { existsSync } from 'node:fs';
import { traitsOf } from '../artifact/kinds.js';
import type { Layout } from '../artifact/layout.js';
import type { OutputFile } from '../artifact/output.js';
import { needsSignature, type Packaged, type Packer } from '../artifact/pack.js';
import type { Workspace } from '../artifact/workspace.js';
import { inMemory } from '../bytes/source.js';
import { fault } from '../errors/diagnostic.js';
import type { Signer } from '../sign/signer.js';
import { keyOptionsOf } from './options.js';
import type { Certificate, InstrumentOptions, InstrumentResult, SignerSummary } from './types.js';

export function hasKey(options: InstrumentOptions): boolean {
  return Object.values(keyOptionsOf(options)).some((option) => option !== undefined);
}

/** With `trusts`, the key has a use even where nothing is signed. */
export function shouldSign(layout: Layout, options: InstrumentOptions, trusts: boolean): boolean {
  if (options.sign === false) return false;
  if (needsSignature(layout) || !hasKey(options)) return needsSignature(layout);
  const canSign = layout.root.form === 'zip' && !traitsOf(layout).takesNoSignature;
  if (!canSign && !trusts)
    layout.root.workspace.warnings.push({
      code: 'unused-key',
      message: 'this kind of output has no signature, so the key was not used',
      file: options.input,
    });
  return canSign;
}

export async function signerOfInput({ root, dexHomes }: Layout): Promise<Certificate | undefined> {
  const { presentSigner } = await import('../sign/present-signer.js');
  return presentSigner((dexHomes.find(({ isBase }) => isBase)?.archive ?? root).zip);
}

export async function describeKey({ source, file, chain }: Signer): Promise<SignerSummary> {
  return { source, file, ...(await import('../sign/signer.js')).identityOf(chain[0]!) };
}

export async function describeSigner(signer: Signer, layout: Layout): Promise<SignerSummary> {
  const [own, former] = [await describeKey(signer), await signerOfInput(layout)];
  return { ...own, ...(former && former.sha256 !== own.sha256 && { replaces: former }) };
}

/** For `--keep-signer`. An unsigned input has none to keep. */
export async function checkSameSigner(signer: Signer | undefined, layout: Layout): Promise<void> {
  const former = await signerOfInput(layout);
  const own = signer && (await describeKey(signer));
  if (!former || former.sha256 === own?.sha256) return;
  const outcome = own ? `signed by ${own.subject} (SHA-256 ${own.sha256})` : 'unsigned';
  throw fault(
    'other-signer',
    `this is signed by ${former.subject} (SHA-256 ${former.sha256}), and the output would be ${outcome}`,
    {
      file: layout.root.zip.file,
      hint: "Give the input's key with --ks. In Gradle, set signingConfig under androidMethodHook, or args('--no-sign') for an unsigned output.",
    },
  );
}

export function describeSigningBlock({
  signingBlock: { kept, dropped },
}: Packer): Pick<InstrumentResult, 'signingBlock'> {
  return kept.size + dropped.size > 0 ? { signingBlock: { kept: [...kept], dropped: [...dropped] } } : {};
}

/** A v4 signature, where the input has one, or an earlier output had one that adb would still pick up. */
export async function signatureBeside(
  input: string,
  output: string,
  content: Packaged,
  workspace: Workspace,
): Promise<OutputFile[]> {
  const path = `${output}.idsig`;
  if (!('parts' in content) || !(existsSync(`${input}.idsig`) || existsSync(path))) return [];
  if (content.idsig) return [{ path, content: { parts: [inMemory(await content.idsig())] } }];
  if (existsSync(path))
    workspace.warnings.push({
      code: 'signature-dropped',
      message: 'this v4 signature is not that of the output',
      file: path,
      hint: 'Delete it, or sign the output with apksigner.',
    });
  return [];
}
