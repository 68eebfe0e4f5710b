/** The way to a value inside a document. An array, because keys can contain dots. */
export type Path = (string | number)[];

export interface Place {
  file?: string;
  /** Which document of a multi-document file, from 1. Absent when the file holds only one. */
  document?: number;
  line?: number;
  column?: number;
}

/** One thing that is wrong, or doubtful, in something a user wrote. */
export interface Finding extends Place {
  severity: 'error' | 'warning';
  /** Stable and machine-readable, such as `descriptor.dependency-cycle`. */
  code: string;
  message: string;
  path?: Path;
  /** What to do about it. */
  fix?: string;
}

/** Finds where a path lies in the source text, or else where its nearest ancestor does. */
export type Locate = (path: Path) => Place;

export function hasErrors(findings: readonly Finding[]): boolean {
  return findings.some((finding) => finding.severity === 'error');
}

export function errorsIn(findings: readonly Finding[]): Finding[] {
  return findings.filter(({ severity }) => severity === 'error');
}

/** Gives each finding the place of its path. */
export function placed(findings: readonly Finding[], locate: Locate): Finding[] {
  return findings.map((finding) => ({ ...locate(finding.path ?? []), ...finding }));
}

/** `components[0].specific["a.b"]` */
export function formatPath(path: Path): string {
  const segments = path.map((segment) => {
    if (typeof segment === 'number') return `[${segment}]`;
    return /^[\w$-]+$/.test(segment) ? `.${segment}` : `[${JSON.stringify(segment)}]`;
  });
  return segments.join('').replace(/^\./, '');
}

/** `orders.yaml:12:3`, the form that editors and terminals turn into a link. */
export function formatPlace({ file, document, line, column }: Place): string {
  const position = file === undefined ? line && `line ${line}` : [file, line, column].filter(Boolean).join(':');
  return [position, document && `(document ${document})`].filter(Boolean).join(' ');
}

/** The finding on one line, without its fix. */
export function formatFinding(finding: Finding): string {
  const place = formatPlace(finding);
  return place ? `${place}: ${finding.message}` : finding.message;
}

/** Without repeats. Of a finding that comes as a warning and then as an error, the error stays. */
export function distinct(findings: readonly Finding[]): Finding[] {
  return [...new Map(findings.map((finding) => [formatFinding({ ...finding, severity: 'error' }), finding])).values()];
}
