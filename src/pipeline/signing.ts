// Whether a run signs, and what to say about it. The signing code loads only when it does.
import type { Layout } from '../artifact/layout.js';
import { needsSignature } from '../artifact/pack.js';
import type { Signer } from '../sign/signer.js';
import { keyOptionsOf } from './options.js';
import type { Certificate, InstrumentOptions, SignerSummary } from './types.js';

export function hasKey(options: InstrumentOptions): boolean {
  return Object.values(keyOptionsOf(options)).some((option) => option !== undefined);
}

export function shouldSign(layout: Layout, options: InstrumentOptions): boolean {
  if (options.sign === false) return false;
  if (needsSignature(layout) || !hasKey(options)) return needsSignature(layout);
  const canSign = layout.root.form === 'zip' && layout.kind !== 'aar';
  if (!canSign)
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

export async function describeSigner({ source, file, chain }: Signer, layout: Layout): Promise<SignerSummary> {
  const { identityOf } = await import('../sign/signer.js');
  const [own, former] = [identityOf(chain[0]!), await signerOfInput(layout)];
  return { source, file, ...own, ...(former && former.sha256 !== own.sha256 && { replaces: former }) };
}
