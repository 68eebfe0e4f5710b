import { Check } from 'typebox/value';
import { type Finding, formatPath, type Path } from '../findings.js';
import { type Data, entriesOf, isMapping, type Mapping, mappingOf, textOf, toPlain } from '../yaml/data.js';
import { ODCS_VERSIONS, odcsShape, odpsShape, type Shape } from './shapes.js';
import { mappingsIn, standardOf } from './standards.js';

interface Misfit {
  path: Path;
  problem: string;
  /** What had to be taken out, if anything. */
  value?: Data;
}

/** The value without all that does not fit, which goes to `misfits`. It gives `undefined` if nothing of it can stay. */
function sift(value: Data, given: Shape, path: Path, misfits: Misfit[]): Data | undefined {
  let shape = given;
  while (typeof shape === 'function') shape = shape(value);
  const refuse = (problem: string): Data | undefined => void misfits.push({ path, problem, value });
  if ('schema' in shape) {
    const spelled = shape.words === 'text' ? textOf(value) : undefined;
    if (Check(shape.schema, toPlain(value))) return value;
    if (spelled === undefined) return refuse(`must be ${shape.words}`);
    misfits.push({ path, problem: 'must be text' });
    return spelled;
  }
  if ('each' in shape) {
    const { each } = shape;
    if (!Array.isArray(value)) return refuse('must be a list');
    return value.map((item, index) => sift(item, each, [...path, index], misfits)).filter((item) => item !== undefined);
  }
  if (!isMapping(value)) return refuse('must be a mapping');

  const { fields, required = [], isOpen } = shape;
  const inner: Misfit[] = [];
  const kept = entriesOf(value).flatMap(([key, item]) => {
    const own = Object.hasOwn(fields, key) && fields[key];
    const fitted = own
      ? sift(item, own, [...path, key], inner)
      : isOpen
        ? item
        : void inner.push({ path: [...path, key], problem: 'is not a known key', value: item });
    return fitted === undefined ? [] : [[key, fitted] as const];
  });
  const missing = required.find((key) => !kept.some(([name]) => name === key));
  if (missing === undefined || path.length === 0) misfits.push(...inner);
  if (missing === undefined) return mappingOf(kept);
  const cause = inner.find((misfit) => misfit.path.at(-1) === missing);
  return path.length > 0
    ? refuse(cause ? `has a "${missing}" that ${cause.problem}` : `has no "${missing}"`)
    : mappingOf(kept);
}

function fit(document: Mapping, shape: Shape): { fitted: Mapping; misfits: Misfit[] } {
  const misfits: Misfit[] = [];
  let fitted = document;
  let known = -1;
  // What is taken out may have made another field fit, as a type does for its options.
  while (misfits.length > known) {
    known = misfits.length;
    fitted = sift(fitted, shape, [], misfits) as Mapping;
  }
  const missing = ('required' in shape ? (shape.required ?? []) : []).filter((key) => fitted[key] === undefined);
  return { fitted, misfits: [...missing.map((key) => ({ path: [key], problem: 'is missing' })), ...misfits] };
}

/**
 * An ODCS or ODPS document that passes its standard's schema, and warnings for where the given one did not. It takes a
 * newer version if that is enough. Whatever still does not fit moves to a custom property, so nothing is lost.
 */
export function conform(document: Mapping): { document: Mapping; findings: Finding[] } {
  const isProduct = standardOf(document) === 'odps';
  const written = textOf(document.apiVersion) ?? '';
  const declared = isProduct ? 'v1.0.0' : (ODCS_VERSIONS.find((it) => it >= written.replace(/^v?/, 'v')) ?? 'v3.2.0');
  const attempt = (apiVersion: string) => ({
    apiVersion,
    ...fit({ ...document, apiVersion }, isProduct ? odpsShape() : odcsShape(apiVersion)),
  });
  const own = attempt(declared);
  const newer =
    isProduct || own.misfits.length === 0
      ? []
      : ODCS_VERSIONS.filter((it) => it > declared && it < 'v3.2.0').map(attempt);
  const { apiVersion, fitted, misfits } = newer.find((it) => it.misfits.length === 0) ?? own;

  const standard = `${isProduct ? 'ODPS' : 'ODCS'} ${declared}`;
  const fix =
    apiVersion === declared
      ? 'It is kept. An export mends it, or moves it to customProperties.'
      : `${apiVersion} allows it: declare that version.`;
  const findings = own.misfits.map(({ path, problem }): Finding => {
    return {
      severity: 'warning',
      code: 'contract.schema',
      path,
      message: `By ${standard}, ${formatPath(path)} ${problem}`,
      fix,
    };
  });
  if (written !== declared)
    findings.unshift({
      severity: 'warning',
      code: 'contract.version',
      path: ['apiVersion'],
      message: `It declares "${written}", and is read as ${standard}`,
    });
  const moved = misfits
    .filter(({ value }) => toPlain(value) != null)
    .map(({ path, value }) => ({ property: formatPath(path), value }));
  const defaults = {
    id: textOf(fitted.name) ?? 'unnamed',
    ...(!isProduct && { version: '0.0.0' }),
    ...(apiVersion !== 'v3.2.0' && { status: 'draft' }),
  };
  const lacking = entriesOf(defaults).filter(([key]) => fitted[key] === undefined);
  const extra = moved.length > 0 ? { customProperties: [...mappingsIn(fitted.customProperties), ...moved] } : {};
  return { document: { ...fitted, ...Object.fromEntries(lacking), ...extra }, findings };
}
