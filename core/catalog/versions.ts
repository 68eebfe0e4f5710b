/** A system's name ends in its major version. */
export function majorOf(systemName: string): number {
  return Number(/\.(\d{1,6})$/.exec(systemName)?.[1] ?? 0);
}

export function stemOf(systemName: string): string {
  return systemName.replace(/\.\d{1,6}$/, '');
}

/** `0.2.0-SNAPSHOT-1` for a snapshot, and `0.2.0` for a release. */
export function versionOf(systemName: string, { minor, snapshot }: { minor: number; snapshot: number | null }): string {
  return `${majorOf(systemName)}.${minor}.0${snapshot === null ? '' : `-SNAPSHOT-${snapshot}`}`;
}

export function minorIn(version: string | undefined): number {
  return Number(/^\d+\.(\d{1,6})\./.exec(version ?? '')?.[1] ?? 0);
}

/** Rewrites a source file for another major version: the product's name, its URNs, and its version. */
export function withMajor(text: string, systemName: string, major: number): string {
  const stem = stemOf(systemName)
    .split('.')
    .map((segment) => segment.replaceAll(/\W/g, '\\$&'));
  const old = majorOf(systemName);
  return text
    .replaceAll(new RegExp(`(?<![\\w.-])(${stem.join('[.:]')}[.:])${old}(?![\\w-])`, 'gi'), `$1${major}`)
    .replaceAll(
      new RegExp(`^( {4}version| +__version__| +mesh: *\\{[^{}]*?\\bversion)(: *["']?)${old}\\.\\d+\\.\\d+`, 'gm'),
      `$1$2${major}.0.0`,
    );
}
