/** Pickers that need nothing but their own value. */
import { whyNoMatch } from '../../whyNoMatch.js';
import { asText, type FormSchema, optionsOf } from '../form.js';
import { answerAt, textFrom, textsFrom } from '../values.js';
import type { Picker } from './picker.js';

const MB = 1024 * 1024;
const DEFAULT_FILE_MB = 5;

/** Many real patterns, such as `[\w-.]`, compile only without the Unicode flag. Gives `undefined` for a broken one. */
export function compilePattern(pattern: string, flags = /\\p\{/i.test(pattern) ? 'u' : ''): RegExp | undefined {
  try {
    return new RegExp(pattern, flags);
  } catch {
    return undefined;
  }
}

export function mismatchOf(text: string, pattern: string, flags?: string): string | undefined {
  const compiled = compilePattern(pattern, flags);
  if (!compiled) return `cannot be checked, since its template's pattern ${pattern} is broken`;
  if (compiled.test(text)) return undefined;
  return [`must match ${pattern}`, whyNoMatch(text, compiled)].filter(Boolean).join('. ');
}

function textPicker(isValid: (text: string) => boolean, problem: string): Picker {
  return { check: ({ value }) => (typeof value === 'string' && isValid(value) ? undefined : problem) };
}

export const RegexPicker: Picker = {
  check({ field: { validation }, value }) {
    const setting = (name: string) => textFrom(answerAt(validation, name));
    const pattern = setting('regularExpression');
    const message = setting('errorMessage');
    const problem = pattern && mismatchOf(asText(value), pattern, setting('flags'));
    return problem && message ? `is not valid: ${message}` : problem;
  },
};

export const UrlPicker = textPicker(
  (text) => /^https?:\/\//i.test(text) && URL.canParse(text),
  'must be an http or https URL',
);

export const PathPicker = textPicker(
  (text) => !/[<>:"|?*\p{Cc}]/u.test(text.replace(/^[a-z]:(?=[\\/])/i, '')),
  'must be a path, such as /data/in or C:\\data\\in',
);

/** The bounds of minute, hour, day, month and weekday. Six or seven fields have seconds first, and a year last. */
const CRON_BOUNDS = [
  [0, 59],
  [0, 23],
  [1, 31],
  [1, 12],
  [0, 7],
] as const;
const CRON_NAMES = /JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC|SUN|MON|TUE|WED|THU|FRI|SAT/gi;

function isCron(text: string): boolean {
  if (/^@(?:yearly|annually|monthly|weekly|daily|midnight|hourly)$/.test(text.trim())) return true;
  const fields = text.trim().split(/\s+/);
  const bounds = fields.length === 5 ? CRON_BOUNDS : ([[0, 59], ...CRON_BOUNDS, [1970, 2199]] as const);
  if (fields.length < 5 || fields.length > 7) return false;
  return fields.every((field, index) => {
    const [least, most] = bounds[index] ?? [0, 0];
    const numbered = most === 12 || most === 7 ? field.replaceAll(CRON_NAMES, '1') : field;
    return numbered.split(',').every((term) => {
      const match = /^(?:[*?]|LW?|(\d+)(?:-(\d+)|[LW]|#[1-5])?)(?:\/[1-9]\d*)?$/.exec(term);
      return match !== null && textsFrom(match.slice(1)).every((it) => Number(it) >= least && Number(it) <= most);
    });
  });
}

export const CronExpressionPicker = textPicker(isCron, 'must be a cron expression, such as 0 6 * * MON-FRI');

/** The parts of `host?owner=…&repo=…`, each with the option that limits it. */
export const REPOSITORY_PARTS = {
  host: 'allowedHosts',
  organization: 'allowedOrganizations',
  workspace: 'allowedWorkspaces',
  project: 'allowedProjects',
  owner: 'allowedOwners',
  repo: 'allowedRepos',
};

export function repositoryPartsOf(value: unknown): Record<string, string | undefined> {
  const [host, query] = (textFrom(value) ?? '').split('?');
  return { ...Object.fromEntries(new URLSearchParams(query)), host };
}

export const RepoUrlPicker: Picker = {
  check({ field, value }) {
    const parts = repositoryPartsOf(value);
    if (!parts.host || !parts.repo) return 'needs a host and a repository, as in host?owner=team&repo=name';
    for (const [part, option] of Object.entries(REPOSITORY_PARTS)) {
      const allowed = textsFrom(optionsOf(field)[option]);
      if (allowed.length > 0 && !allowed.includes(parts[part] ?? ''))
        return `must have the ${part} ${allowed.join(' or ')}`;
    }
    return undefined;
  },
};

export function fileRulesOf(field: FormSchema): { accepted: string[]; maxSizeMb: number; maxSize: number } {
  const { accept, maxSizeMb } = optionsOf(field);
  const accepted = textsFrom(accept).flatMap((text) => text.split(',').map((it) => it.trim().toLowerCase()));
  const megabytes = Number(maxSizeMb ?? DEFAULT_FILE_MB);
  return { accepted, maxSizeMb: megabytes, maxSize: megabytes * MB };
}

/** The parts of a `FilePicker`'s value, if it is one. */
export function fileIn(value: unknown): { name: string; type: string; base64: string } | undefined {
  const [name, content = ''] = textsFrom([answerAt(value, 'fileName'), answerAt(value, 'fileContent')]);
  const [header, type = ''] = /^data:([^;,]*)[^,]{0,200};base64,/.exec(content.slice(0, 500)) ?? [];
  return name && header ? { name, type, base64: content.slice(header.length) } : undefined;
}

export const FilePicker: Picker = {
  check({ field, value }) {
    const file = fileIn(value);
    if (!file) return 'must have a "fileName", and a data URL as its "fileContent"';
    const { name, type, base64 } = file;
    const { accepted, maxSize, maxSizeMb } = fileRulesOf(field);
    const fits = (rule: string) =>
      rule.startsWith('.')
        ? name.toLowerCase().endsWith(rule)
        : [type, type.replace(/\/.*/, '/*'), '*/*'].includes(rule);
    if (accepted.length > 0 && !accepted.some(fits)) return `must be of the type ${accepted.join(' or ')}`;
    const digits = base64.length - (/=*$/.exec(base64.slice(-2))?.[0].length ?? 0);
    return Math.floor((digits * 3) / 4) > maxSize ? `must not exceed ${maxSizeMb} MB` : undefined;
  },
};

export function starRulesOf(field: FormSchema): { most: number; step: number } {
  const { maxValue, precision } = optionsOf(field);
  return { most: Math.min(Number(maxValue) || 5, 100), step: Number(precision) || 1 };
}

export const StarPicker: Picker = {
  check({ field, value }) {
    const { most, step } = starRulesOf(field);
    const steps = typeof value === 'number' && value >= 0 && value <= most ? value / step : NaN;
    return Math.abs(steps - Math.round(steps)) < 1e-9 ? undefined : `must be from 0 to ${most}, in steps of ${step}`;
  },
};
