import { openBox } from '../../clients/sandbox/openBox.js';
import { readYamlAside } from '../../clients/yaml/readYamlAside.js';
import type { Piece } from '../../core/catalog/buildDescriptor.js';
import { checkEnvelope, entityOf } from '../../core/catalog/entity.js';
import { conform } from '../../core/contracts/conform.js';
import { InputError } from '../../core/errors.js';
import { type Finding, hasErrors, type Place, placed } from '../../core/findings.js';
import type { Limits } from '../../core/limits.js';
import { describeType, isMapping, type Mapping } from '../../core/yaml/data.js';
import { readLazily } from '../../core/yaml/readLazily.js';
import type { YamlDocument } from '../../core/yaml/readYaml.js';
import { withNamedContracts } from '../contracts/inlineContracts.js';
import { fillPlaceholders } from '../placeholders/fillPlaceholders.js';
import { looksLikeTemplate } from '../templates/findTemplates.js';
import { orFault } from '../trees/tree.js';
import { renderSkeleton } from './renderSkeleton.js';
import { SKELETON_SCRIPT } from './skeletonScript.js';
import { isSkeleton, type Source } from './source.js';

export interface Reading {
  pieces: Piece[];
  findings: Finding[];
}

/** Without an environment, it reads the entities as the catalog shows them. */
export type Reader = (source: Source, environment?: string) => Promise<Reading>;

/** A reader for one job. Its skeletons share a box. */
export function createReader(limits: Limits): Reader {
  const box = openBox(SKELETON_SCRIPT, limits);
  const maxSize = limits.documentSize;

  async function readMapping(
    file: Source['configurations'][string] | undefined,
    holder: 'configuration' | 'parameters',
    findings: Finding[],
  ): Promise<YamlDocument | undefined> {
    if (!file) return undefined;
    const reading = await readYamlAside(file.text, { file: file.label, limits });
    const [written, second] = reading.documents;
    findings.push(...reading.findings);
    if (!written) return undefined;
    const filled = fillPlaceholders(written, { includes: file.includes, holder, maxSize });
    findings.push(...filled.findings);
    const document = { ...written, value: filled.value };
    if (isMapping(document.value) && !second) return document;
    const message = `The file must hold one mapping, not ${second ? 'several documents' : describeType(document.value)}`;
    findings.push({
      severity: 'error',
      code: 'entity.wrong-type',
      message,
      fix: 'Write it as "key: value" lines.',
      ...document.locate([]),
    });
    return undefined;
  }

  async function readEntities(
    text: string,
    place: (at: Place) => Place,
    complete = (it: YamlDocument['value']) => it,
  ): Promise<Reading> {
    const reading = await readYamlAside(text, { limits }, readLazily);
    const findings = reading.findings.map((finding) => ({ ...finding, ...place(finding) }));
    const pieces = reading.documents.flatMap((document) => {
      const value = complete(document.value);
      const locate = ((path) => place(document.locate(path))) satisfies Piece['locate'];
      const faults = checkEnvelope(value);
      findings.push(...placed(faults, locate));
      return faults.length === 0 && isMapping(value) ? [{ entity: entityOf(value), locate }] : [];
    });
    return { pieces, findings };
  }

  async function readSkeleton({ file, ...source }: Source, environment: string | undefined): Promise<Reading> {
    const findings: Finding[] = [];
    const parameters = await readMapping(
      source.parameters && { ...source.parameters, includes: source.includes },
      'parameters',
      findings,
    );
    if (hasErrors(findings)) return { pieces: [], findings };

    let rendering = await renderSkeleton(box, { file, parameters, environment });
    if ('severity' in rendering && rendering.code !== 'skeleton.limit' && environment === undefined) {
      // A skeleton that cannot do without `env` is shown as it is in its first environment.
      const blocks = isMapping(parameters?.value) ? parameters.value.environmentParameters : undefined;
      const [first] = isMapping(blocks) ? Object.keys(blocks) : [];
      if (first !== undefined) rendering = await renderSkeleton(box, { file, parameters, environment: first });
    }
    if ('severity' in rendering) return { pieces: [], findings: [rendering] };
    const { text, sourceLine, complete } = rendering;
    const reading = await readEntities(
      text,
      ({ line = 1 }) => ({ file: file.label, line: sourceLine(line), column: undefined, document: undefined }),
      complete,
    );
    return { ...reading, findings: [...findings, ...reading.findings] };
  }

  /** A document that lacks a part is no entity, so the catalog keeps its last good version. */
  function fillPiece(piece: Piece, { file, includes }: Source, findings: Finding[]): Piece[] {
    if (!includes) return [piece];
    const { entity, locate } = piece;
    const holder = looksLikeTemplate(file.text) ? 'template' : 'entity';
    const filled = fillPlaceholders({ value: entity.document, locate }, { includes, holder, maxSize });
    const faults = [...filled.findings, ...placed(checkEnvelope(filled.value), locate)];
    findings.push(...faults);
    return hasErrors(faults) || !isMapping(filled.value) ? [] : [{ ...piece, entity: entityOf(filled.value) }];
  }

  return async (source, environment) => {
    const { file, configurations } = source;
    const written = isSkeleton(file.text)
      ? await readSkeleton(source, environment)
      : await readEntities(file.text, ({ line = 1, column }) => ({
          file: file.label,
          line: line + source.line - 1,
          column,
        }));
    const filled = written.pieces.flatMap((piece) => fillPiece(piece, source, written.findings));
    const { pieces, findings } = await withContractFiles({ ...written, pieces: filled }, source);
    if (environment === undefined) {
      // A broken configuration spoils its own environment only.
      const faults: Finding[] = [];
      for (const configuration of Object.values(configurations))
        await readMapping(configuration, 'configuration', faults);
      return {
        pieces,
        findings: [...findings, ...faults.map((fault): Finding => ({ ...fault, severity: 'warning' }))],
      };
    }
    const configuration = await readMapping(
      Object.hasOwn(configurations, environment) ? configurations[environment] : undefined,
      'configuration',
      findings,
    );
    return { pieces: pieces.map((piece) => ({ ...piece, configuration })), findings };
  };
}

async function withContractFiles({ pieces, findings }: Reading, { file, contracts = {} }: Source): Promise<Reading> {
  if (!file.text.includes('dataContract')) return { pieces, findings };
  const reading: Reading = { pieces: [], findings: [...findings] };
  const open = (name: string) => {
    const found = Object.hasOwn(contracts, name) ? contracts[name] : undefined;
    if (found) return Promise.resolve(found);
    throw new InputError(`Cannot read the contract "${name}"`, {
      fix: "Give a path from this file's folder, inside its repository.",
    });
  };
  const check = (contract: Mapping, label: string) =>
    reading.findings.push(...conform(contract).findings.map((finding) => ({ ...finding, file: label })));
  for (const piece of pieces) {
    try {
      const { entity } = piece;
      reading.pieces.push(
        entity.kind === 'component'
          ? { ...piece, entity: { ...entity, document: await withNamedContracts(entity.document, open, check) } }
          : piece,
      );
    } catch (error) {
      const { message, fix } = orFault(error);
      reading.findings.push({
        severity: 'error',
        code: 'contract.unreadable',
        message,
        fix,
        ...piece.locate(['spec', 'mesh', 'dataContract']),
      });
    }
  }
  return reading;
}
