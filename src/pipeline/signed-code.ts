// What hot fixes, updates and plugins have in common.
import type { Released } from '../compare/released.js';
import type { DiagnosticCode } from '../errors/codes.js';
import { fault, MethodhookError } from '../errors/diagnostic.js';
import type { Content } from '../sign/container.js';
import type { Signer } from '../sign/signer.js';

export interface Made {
  readonly magic: string;
  readonly contents: Content[];
  readonly methods: string[];
  readonly addedClasses: string[];
  readonly leftOut?: string[];
}

const MOST_REASONS = 50;

export function checkTrusted(released: Released, signer: Signer, file: string): void {
  if (!released.key.equals(signer.publicKey))
    throw fault('untrusted-key', `it does not trust the key in ${signer.file}`, {
      file,
      hint: 'Give the key that instrument was given.',
    });
}

export function refusal(code: DiagnosticCode, reasons: readonly string[], file: string, hint: string): MethodhookError {
  const shown =
    reasons.length > MOST_REASONS
      ? [...reasons.slice(0, MOST_REASONS), `and ${reasons.length - MOST_REASONS} more, which compare lists`]
      : reasons;
  return new MethodhookError(
    shown.map((message, index) => ({ code, message, file, ...(index === shown.length - 1 && { hint }) })),
  );
}
