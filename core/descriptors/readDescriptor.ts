import { type Finding, type Locate, type Path, placed } from '../findings.js';
import { defaultLimits, type Limits } from '../limits.js';
import { suggest } from '../suggest.js';
import { describeType, isMapping, type Mapping, textOf, without } from '../yaml/data.js';
import { type OneYaml, readOneYaml, type YamlDocument } from '../yaml/readYaml.js';
import { checkDescriptor, type Flaw, hasResults } from './checkDescriptor.js';
import { type Descriptor, descriptorOf, findPart, mapParts } from './descriptor.js';

export interface ReadDescriptorOptions {
  file?: string;
  limits?: Limits;
  /** The environment to deploy to. With it, whatever would block a deployment is an error instead of a warning. */
  deployTo?: string;
}

export interface DescriptorReading {
  /** Absent when the text holds no mapping at all. It can be present beside errors. */
  descriptor?: Descriptor;
  findings: Finding[];
  /** Finds a path of the descriptor in the source. */
  locate: Locate;
}

/** Reads a descriptor from YAML or JSON, bare or wrapped in `dataProduct`, and reports all that is wrong with it. */
export function readDescriptor(text: string, options: ReadDescriptorOptions = {}): DescriptorReading {
  return descriptorIn(readOneYaml(text, options), options);
}

/** As `readDescriptor`, for a text that has been read. */
export function descriptorIn({ document, findings }: OneYaml, options: ReadDescriptorOptions): DescriptorReading {
  if (!document) return { findings, locate: () => ({}) };
  const reading = descriptorFrom(document, options);
  return { ...reading, findings: [...findings, ...reading.findings] };
}

/** As `readDescriptor`, for a document that is already parsed. */
export function descriptorFrom(document: YamlDocument, options: ReadDescriptorOptions = {}): DescriptorReading {
  const { value } = document;
  const { deployTo, limits = defaultLimits } = options;
  if (!isMapping(value)) {
    const message = `A descriptor must be a mapping, but this is ${describeType(value)}`;
    const fix = 'Start with the fields of the data product: id, name, kind, version, environment and components.';
    const finding: Finding = { severity: 'error', code: 'descriptor.not-a-mapping', message, fix };
    return { findings: placed([finding], document.locate), locate: document.locate };
  }

  const wrapped = isMapping(value.dataProduct) ? value.dataProduct : undefined;
  const root = wrapped ?? withoutEnvelope(value);
  const locate = (path: Path) => document.locate(wrapped ? ['dataProduct', ...path] : path);
  const written = descriptorOf(
    deployTo === undefined || textOf(root.environment) ? root : { ...root, environment: deployTo },
  );

  const flaws = [...checkDescriptor(written, limits.components), ...checkEnvironment(written, deployTo)];
  const request = deployTo === undefined && wrapped ? checkRequest(value, written) : undefined;
  const findings = flaws.map((flaw): Finding => {
    if (flaw.severity === 'blocker') return { ...flaw, severity: deployTo === undefined ? 'warning' : 'error' };
    return { ...flaw, severity: request?.isRefusedFor(flaw) ? 'error' : flaw.severity };
  });
  return {
    descriptor: withoutResults(written),
    findings: [...placed(findings, locate), ...placed(request?.findings ?? [], document.locate)],
    locate,
  };
}

/** A wrapped descriptor that lost its indentation has the envelope's keys beside its own. */
function withoutEnvelope(value: Mapping): Mapping {
  return value.dataProduct === null ? without(value, 'dataProduct', 'componentIdToProvision') : value;
}

function withoutResults(descriptor: Descriptor): Descriptor {
  const root = mapParts(descriptor.root, (fields) => (hasResults(fields) ? without(fields, 'info') : fields));
  return descriptorOf(root ?? descriptor.root);
}

function checkEnvironment({ root }: Descriptor, deployTo: string | undefined): Flaw[] {
  const written = textOf(root.environment);
  if (deployTo === undefined || written === undefined || written === deployTo) return [];
  return [
    {
      severity: 'error',
      code: 'descriptor.wrong-environment',
      message: `This descriptor is for the environment "${written}", not for "${deployTo}"`,
      fix: `Deploy it to "${written}", or set "environment: ${deployTo}" once its other values suit that environment.`,
      path: ['environment'],
    },
  ];
}

/**
 * A wrapped descriptor is a request to an adapter, so it is also checked as one: it must name one of its components,
 * and that component must be one that an adapter can handle. A deployment makes its own requests, and skips this.
 */
function checkRequest(envelope: Mapping, descriptor: Descriptor) {
  const id = textOf(envelope.componentIdToProvision);
  const target = id === undefined ? undefined : findPart(descriptor, id);
  const isRefusedFor = ({ code, path = [] }: Flaw) =>
    ['descriptor.missing-kind', 'descriptor.short-urn'].includes(code) &&
    path.slice(0, -1).join() === target?.path.join();
  return { findings: target ? [] : [missingTarget(id, descriptor)], isRefusedFor };
}

function missingTarget(id: string | undefined, { components }: Descriptor): Finding {
  const where = { severity: 'error' as const, path: ['componentIdToProvision'] };
  if (id === undefined) {
    const message =
      'The descriptor is wrapped in "dataProduct" as a request to an adapter, but has no "componentIdToProvision"';
    const fix = 'Add "componentIdToProvision" with the id of a component, or remove the "dataProduct" wrapper.';
    return { ...where, code: 'descriptor.no-component-to-provision', message, fix };
  }
  const ids = components.map((component) => component.id);
  const near = suggest(id, ids);
  const message = `"componentIdToProvision" is "${id}", which was not found among the components`;
  const fix = near ? `Did you mean "${near}"?` : 'Add that component, or name one that is there.';
  return { ...where, code: 'descriptor.component-not-found', message, fix };
}
