// From changed archives to the bytes of the output: aligned, and signed where the kind calls for it.
import { hash } from 'node:crypto';
import { joined, type Parts } from '../bytes/source.js';
import { fault } from '../errors/diagnostic.js';
import { formatManifest, isManifest, isSignatureFile, type JarManifest, parseManifest } from '../sign/jar-manifest.js';
import type { JarDigest } from '../sign/jar-signature.js';
import type { Signer } from '../sign/signer.js';
import { inheritedFrom } from '../sign/signing-block.js';
import { type Entry, isFolder, newHeader } from '../zip/entry.js';
import { checkEntries } from '../zip/inflate.js';
import { layOutZip, partsOf } from '../zip/write.js';
import type { Archive } from './archive.js';
import { traitsOf } from './kinds.js';
import type { DexHome, Layout } from './layout.js';
import { inBackground } from './workspace.js';

interface PackagedFile {
  readonly parts: Parts;
  /** For a signed APK: makes its v4 signature. */
  readonly idsig?: () => Promise<Buffer>;
}

/** A file's bytes, or the entries of a folder. */
export type Packaged = PackagedFile | { readonly entries: readonly Entry[] };

const FIRST_SDK_WITH = { sha256: 18, v2: 24 } as const;
const PAGE_BYTES = 16 * 1024;
/** Says who built the app. Only its holder could sign it again. */
const SOURCE_STAMP = 'stamp-cert-sha256';
const CODE_TRANSPARENCY =
  /^(?:BUNDLE-METADATA\/com\.android\.tools\.build\.bundletool|META-INF)\/code_transparency_signed\.jwt$/;

/** Android installs nothing that is unsigned. A JAR is signed only on request. */
export function needsSignature(layout: Layout): boolean {
  const { isAndroidApp = false, apks } = traitsOf(layout);
  return apks === 'several' || (isAndroidApp && layout.root.form === 'zip');
}

export class Packer {
  /** What became of the other entries in the input's signing blocks. */
  readonly signingBlock = { kept: new Set<string>(), dropped: new Set<string>() };
  private readonly layout: Layout;
  private readonly signs: boolean;
  private readonly readsCode: boolean;
  /** For each archive: the digests of its entries as they came, if they are needed. */
  private readonly checks = new Map<Archive, Promise<Map<Entry, string>>>();
  private readonly newDigests = new Map<Archive, Map<string, string>>();

  /** Starts to check the entries that no one else reads, so that a corrupt one is not passed on. */
  constructor(layout: Layout, signs: boolean, readsCode: boolean) {
    this.readsCode = readsCode;
    this.layout = layout;
    this.signs = signs;
    for (const archive of new Set([layout.root, ...layout.dexHomes.map((home) => home.archive)]))
      this.noteDigests(archive);
    this.check(layout.root);
  }

  async pack(signer: Signer | undefined): Promise<Packaged> {
    const { root } = this.layout;
    this.dropCodeTransparency();
    if (root.form === 'zip') return this.packZip(root, signer);
    const entries = await this.settle(root, signer);
    return root.isBare ? { parts: [entries[0]!.content.data] } : { entries };
  }

  private apkHome(archive: Archive): DexHome | undefined {
    return traitsOf(this.layout).apks && archive.form === 'zip'
      ? this.layout.dexHomes.find((home) => home.archive === archive)
      : undefined;
  }

  /** For a JAR signature, if the archive gets one. */
  private digestOf(archive: Archive): JarDigest | undefined {
    const minSdk = this.apkHome(archive)?.manifest?.minSdk;
    if (!this.signs || archive.form !== 'zip') return undefined;
    if (minSdk === undefined)
      return archive === this.layout.root && traitsOf(this.layout).apks !== 'several' ? 'sha256' : undefined;
    return minSdk >= FIRST_SDK_WITH.v2 ? undefined : minSdk < FIRST_SDK_WITH.sha256 ? 'sha1' : 'sha256';
  }

  /** New content is digested while it is at hand, which saves inflating it again. */
  private noteDigests(archive: Archive): void {
    const algorithm = this.digestOf(archive);
    if (!algorithm) return;
    const digests = new Map<string, string>();
    this.newDigests.set(archive, digests);
    archive.onContent = (name, bytes) => digests.set(name, hash(algorithm, bytes, 'base64'));
  }

  private check(archive: Archive): Promise<Map<Entry, string>> {
    let check = this.checks.get(archive);
    if (!check) {
      const { classEntries, dexHomes } = this.layout;
      const read = new Set([
        ...classEntries.map(({ entry }) => entry),
        ...dexHomes.flatMap(({ entries }) => (this.readsCode ? entries : [])),
        ...archive.nested.keys(),
      ]);
      const unread = archive.form === 'zip' ? archive.entries.filter((entry) => !read.has(entry)) : [];
      check = inBackground(checkEntries(unread, this.digestOf(archive), archive.workspace.signal));
      this.checks.set(archive, check);
    }
    return check;
  }

  private dropCodeTransparency(): void {
    for (const archive of new Set(this.layout.dexHomes.map((home) => home.archive))) {
      for (const entry of archive.isChanged && this.readsCode
        ? archive.entries.filter(({ name }) => CODE_TRANSPARENCY.test(name))
        : []) {
        archive.remove(entry);
        archive.workspace.warnings.push({
          code: 'signature-dropped',
          message: 'the code transparency file no longer holds, and was dropped',
          file: entry.file,
          hint: 'Add it again with bundletool add-transparency.',
        });
      }
    }
  }

  /** Packs the archives inside, and drops a signature that is void or about to be replaced. */
  private async settle(archive: Archive, signer: Signer | undefined): Promise<Entry[]> {
    for (const [entry, inner] of archive.nested) {
      // All splits need the same signer, so each is packed again.
      if (!inner.isChanged && !this.apkHome(inner)) continue;
      const { parts, idsig } = await this.packZip(inner, signer);
      archive.replace(entry, joined(parts));
      const former = archive.find(`${entry.name}.idsig`);
      if (former && idsig) archive.replace(former, await idsig());
      else if (former) archive.remove(former);
      await archive.workspace.yieldToEvents();
    }
    const isApk = this.apkHome(archive) !== undefined;
    const resigns = this.digestOf(archive) !== undefined;
    const signatures =
      isApk || resigns || archive.isChanged
        ? archive.entries.filter(({ name }) => isSignatureFile(name) || (isApk && name === SOURCE_STAMP))
        : [];
    for (const entry of signatures) archive.remove(entry);
    const manifest =
      signatures.length > 0 && !resigns ? archive.entries.find(({ name }) => isManifest(name)) : undefined;
    if (manifest && isApk) archive.remove(manifest);
    else if (manifest) archive.replace(manifest, formatManifest(jarManifestOf(archive)));
    if (signatures.length > 0 && !resigns && this.layout.platform.format === 'class') {
      const hint =
        archive === this.layout.root
          ? 'To sign the output, give --ks or --key.'
          : 'To keep it, leave its classes out with exclude.';
      archive.workspace.warnings.push({
        code: 'signature-dropped',
        message: "the JAR's signature no longer holds, and was dropped",
        file: archive.zip.file,
        hint,
      });
    }
    return archive.settle();
  }

  private async packZip(archive: Archive, signer: Signer | undefined): Promise<PackagedFile> {
    const { zip } = archive;
    const [known, settled] = await Promise.all([this.check(archive), this.settle(archive, signer)]);
    const digest = this.digestOf(archive);
    const isApk = this.apkHome(archive) !== undefined;
    const entries = digest
      ? await withJarSignature(
          archive,
          settled,
          (entry) => known.get(entry) ?? this.newDigests.get(archive)!.get(entry.name),
          { signer: signer!, digest, isApk },
        )
      : settled;
    if (!isApk) return { parts: partsOf(layOutZip({ ...zip, entries })) };
    const laidOut = layOutZip({ file: zip.file, entries, comment: zip.comment }, ({ name }) =>
      name.endsWith('.so') ? PAGE_BYTES : 4,
    );
    if (laidOut.isZip64)
      throw fault('too-large', 'an APK may have at most 65,534 entries and 4 GiB', { file: zip.file });
    const inherited = inheritedFrom(zip, signer?.chain[0], this.layout.platform.minSdk!);
    for (const name of inherited.kept) this.signingBlock.kept.add(name);
    for (const name of inherited.dropped) this.signingBlock.dropped.add(name);
    if (!signer) return { parts: partsOf(laidOut) };
    const { parts, digest: content } = (await import('../sign/apk-signature.js')).signApk(laidOut, signer, inherited);
    const idsig = async (): Promise<Buffer> =>
      (await import('../sign/incremental-signature.js')).incrementalSignature(parts, content, signer);
    return { parts, idsig };
  }
}

function jarManifestOf(archive: Archive): JarManifest {
  const entry = archive.entries.find(({ name }) => isManifest(name));
  return parseManifest(entry && archive.readManifest(entry));
}

async function withJarSignature(
  archive: Archive,
  entries: readonly Entry[],
  knownDigest: (entry: Entry) => string | undefined,
  signing: { signer: Signer; digest: JarDigest; isApk: boolean },
): Promise<Entry[]> {
  if (signing.digest === 'sha1' && signing.signer.type === 'ec') {
    throw fault('key', `Android cannot verify an EC key below API ${FIRST_SDK_WITH.sha256}, where this app starts`, {
      file: signing.signer.file,
      hint: 'Use an RSA key.',
    });
  }
  const kept = entries.filter(({ name }) => !isManifest(name));
  const files = kept.filter((entry) => !isFolder(entry));
  const fresh = await checkEntries(
    files.filter((entry) => !knownDigest(entry)),
    signing.digest,
    archive.workspace.signal,
  );
  const { signJar } = await import('../sign/jar-signature.js');
  const made = signJar(
    jarManifestOf(archive),
    files.map((entry) => [entry, knownDigest(entry) ?? fresh.get(entry)!]),
    signing,
  );
  // A reader that streams the JAR needs the manifest first, and then the signature.
  const front = made.map(
    async ([name, bytes]): Promise<Entry> => ({
      name,
      file: `${archive.zip.file}!/${name}`,
      header: newHeader(name),
      content: await archive.workspace.compressor.compressOne(bytes),
    }),
  );
  return [...(await Promise.all(front)), ...kept];
}
