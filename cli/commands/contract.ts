import { type Command, Option } from 'commander';
import { landscapeOf } from '../../core/catalog/landscape.js';
import { nextVersion, worstOf } from '../../core/contracts/changes.js';
import { conform } from '../../core/contracts/conform.js';
import { diffComponents, diffPorts, portsOf } from '../../core/contracts/diffPorts.js';
import { fromDcs } from '../../core/contracts/fromDcs.js';
import { componentOfOdcs, odcsOfComponent } from '../../core/contracts/odcs.js';
import { descriptorOfOdps, odpsOf } from '../../core/contracts/odps.js';
import { requireOdcs3, standardOf } from '../../core/contracts/standards.js';
import { type Descriptor, descriptorOf, type Part } from '../../core/descriptors/descriptor.js';
import { InputError } from '../../core/errors.js';
import type { Finding } from '../../core/findings.js';
import { keyOf, productOfComponent, shortNameOf } from '../../core/urn.js';
import { type Mapping, textOf } from '../../core/yaml/data.js';
import { writeYaml } from '../../core/yaml/writeYaml.js';
import { readMapping } from '../../sources/contracts/readContractFile.js';
import { readSubject, type Subject } from '../../sources/contracts/readSubject.js';
import { readTextFile } from '../../sources/readTextFile.js';
import { type Answer, type Answering, EXIT } from '../answer.js';
import { productId } from '../options.js';
import { renderContractChanges } from '../render/contracts.js';
import { renderFindings } from '../render/findings.js';
import { lines } from '../render/text.js';
import { addContractHealthCommands } from './contractHealth.js';

const SUBJECT = "a contract, a component, a descriptor or a product's folder";

export function addContractCommands(program: Command, answer: Answering): void {
  const contract = program.command('contract').description('compare, import, export and watch data contracts');
  contract
    .command('diff')
    .description('grade each change between two contracts; needs no server')
    .argument('<old>', SUBJECT)
    .argument('<new>', 'likewise')
    .addOption(
      new Option('--for <side>', 'whose grade gives the exit code')
        .choices(['consumer', 'producer'])
        .default('consumer'),
    )
    .option('--component <id>', 'only this port')
    .option('--strict', 'count changes that need review as breaking')
    .action(answer.with(diff));
  contract
    .command('import')
    .description('print ODCS or a Data Contract Specification as a component, or ODPS as a descriptor; needs no server')
    .argument('<file>')
    .option('--product <id>', 'the product that the component is to be part of', productId)
    .option('--adapter <id>', 'the infrastructureTemplateId to give it')
    .option('--strict', "refuse a document that does not fit its standard's schema")
    .action(answer.with(importFile));
  contract
    .command('export')
    .description('print a component or a descriptor in an open standard; needs no server')
    .argument('<file>', SUBJECT)
    .addOption(new Option('--format <format>').choices(['odcs', 'odps']).default('odcs'))
    .option('--component <id>', 'only this port; otherwise ODCS has one document for each')
    .option('--env <environment>', 'for a folder')
    .action(answer.with(exportFile));
  addContractHealthCommands(contract, answer);
}

async function diff(
  old: string,
  fresh: string,
  options: { for: 'consumer' | 'producer'; strict?: boolean; component?: string },
): Promise<Answer> {
  const before = await readSubject(old);
  const after = await readSubject(fresh);
  const changes =
    'descriptor' in before && 'descriptor' in after && options.component === undefined
      ? diffPorts(portsIn(before.descriptor), portsIn(after.descriptor))
      : diffComponents(onlyOne(before, options.component), onlyOne(after, options.component));
  const status = worstOf(changes, options.for);
  const suggestedVersion = nextVersion(
    textOf(('descriptor' in before ? before.descriptor.root : before.component).version),
    changes,
  );
  return {
    value: { status, breaking: status === 'breaking', suggestedVersion, changes },
    text: lines(
      renderContractChanges(changes) || 'No change.',
      suggestedVersion && `The next version should be ${suggestedVersion}.`,
    ),
    exit: status === 'breaking' || (status === 'review' && options.strict) ? EXIT.no : EXIT.yes,
  };
}

async function importFile(
  file: string,
  { product, adapter: adapterId, strict }: { product?: string; adapter?: string; strict?: boolean },
): Promise<Answer> {
  const given = await readMapping(await readTextFile(file), file);
  const standard = standardOf(given);
  if (!standard)
    throw new InputError(`${file} is neither ODCS, ODPS nor a Data Contract Specification`, {
      fix: 'It needs "kind: DataContract", "kind: DataProduct" or "dataContractSpecification".',
    });
  const document =
    standard === 'dcs' ? conform(fromDcs(given)).document : standard === 'odcs' ? requireOdcs3(given) : given;
  const findings = conform(document).findings.map((finding) => ({ ...finding, file }));
  if (strict && findings.length > 0) throw new InputError(`${file} does not fit its schema`, { findings });
  return printed(
    [(standard === 'odps' ? descriptorOfOdps : componentOfOdcs)(document, { product, adapterId })],
    findings,
  );
}

async function exportFile(
  file: string,
  { format, component, env }: { format: string; component?: string; env?: string },
): Promise<Answer> {
  const subject = await readSubject(file, env);
  const descriptor = 'descriptor' in subject ? subject.descriptor : around(subject.component);
  const ports = 'descriptor' in subject ? portsIn(descriptor, component) : descriptor.components;
  const withContracts = ports.filter(({ fields }) => fields.dataContract != null);
  if (format === 'odcs' && ports.length === 0)
    throw new InputError(`${file} has no output port`, { fix: 'Name another component with --component.' });
  const documents =
    format === 'odps'
      ? [odpsOf(descriptor, ports)]
      : (withContracts.length > 0 ? withContracts : ports).map(({ fields }) =>
          odcsOfComponent(fields, descriptor.root),
        );
  const results = documents.map(conform);
  return printed(
    results.map(({ document }) => document),
    results.flatMap(({ findings }) => findings),
  );
}

function around(component: Mapping): Descriptor {
  const id = textOf(component.id) ?? '';
  return descriptorOf({ id: productOfComponent(id) ?? id, version: component.version, components: [component] });
}

function portsIn(descriptor: Descriptor, name?: string): Part[] {
  if (name === undefined) return portsOf(descriptor, landscapeOf([], { isComplete: false }));
  const found = descriptor.components.filter((part) =>
    [part.id, shortNameOf(part.id), part.name].map(keyOf).includes(keyOf(name)),
  );
  if (found.length > 0) return found;
  throw new InputError(`There is no component "${name}"`, {
    fix: `Use one of: ${descriptor.components.map(({ id }) => shortNameOf(id)).join(', ')}.`,
  });
}

function onlyOne(subject: Subject, name: string | undefined): Mapping {
  if ('component' in subject) return subject.component;
  const [port, another] = portsIn(subject.descriptor, name);
  if (port && !another) return port.fields;
  throw new InputError('A whole product cannot be compared with one contract', {
    fix: 'Name its port with --component.',
  });
}

function printed(documents: Mapping[], findings: Finding[]): Answer {
  return {
    value: documents.length === 1 ? documents[0] : documents,
    text: documents
      .map((document) => writeYaml(document))
      .join('---\n')
      .trimEnd(),
    complaint: renderFindings(findings) || undefined,
  };
}
