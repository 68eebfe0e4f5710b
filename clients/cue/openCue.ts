import { availableParallelism } from 'node:os';
import pLimit from 'p-limit';
import { type Finding, formatFinding } from '../../core/findings.js';
import { type CueFault, readFaults } from '../../core/governance/cue/readFaults.js';
import { splitScript } from '../../core/governance/cue/splitScript.js';
import type { Limits } from '../../core/limits.js';
import { findProgram, type FindProgramOptions } from '../programs/findProgram.js';
import { batchFiles, faultsByQuestion, type Question } from './batchFiles.js';
import { type CueEnd, runCue } from './runCue.js';

/** No faults is a pass. */
export type CueAnswer = { faults: CueFault[] } | { error: string };

export interface Cue {
  /** Why a script is no policy. It throws if `cue` cannot be had. */
  compile: (script: string) => Promise<Finding[]>;
  /** Answers each question as a run of its own would, in as few runs as it can. */
  vet: (questions: readonly Question[]) => Promise<CueAnswer[]>;
}

type Open = Question & { answer?: CueAnswer };

const QUESTIONS_AT_ONCE = 1_250;
const BYTES_AT_ONCE = 4 * 1024 * 1024;
/** Faults of the policy itself that show only when it is evaluated. */
const BROKEN = /^cannot call non-function|invalid regexp: /;
const FIXES: [RegExp, string][] = [
  [/unknown escape/, 'Double the backslash, or write the text as #"…"#.'],
  [/reference .* not found/, 'Declare the field before you refer to it, as in "name: _", or import the package.'],
  [/invalid regexp/, 'Patterns are in RE2 syntax, which has no look-ahead or back-reference.'],
  [/non-function/, "Check the function's name."],
  [/./, 'Correct the CUE at this line.'],
];

/** `cue` is looked for, and installed if need be, when it is first needed. */
export function openCue(limits: Pick<Limits, 'policyTime' | 'policyMemorySize'>, where: FindProgramOptions = {}): Cue {
  const inTurn = pLimit(Math.max(4, availableParallelism()));
  let found: Promise<string> | undefined;

  async function run(args: string[], files: Record<string, string>, time = limits.policyTime): Promise<CueEnd> {
    found ??= findProgram('cue', where);
    const program = await found.catch((error: unknown) => {
      found = undefined;
      throw error;
    });
    return inTurn(() => runCue(program, { args, files, time, memory: limits.policyMemorySize }));
  }

  async function compile(script: string): Promise<Finding[]> {
    const { findings, body } = splitScript(script);
    if (findings.length > 0) return findings;
    if (body.replaceAll(/\/\/.*/g, '').trim() === '')
      return [
        {
          severity: 'error',
          code: 'policy.broken',
          message: 'The policy is empty',
          fix: 'Write a rule, such as: name!: string',
          line: 1,
        },
      ];
    // It must parse by itself, or a stray brace could reach into the other policies of a batch.
    const parsed = await run(['fmt'], { 'p0.cue': script });
    const end = parsed.kind === 'clean' ? await run(['vet', '-E'], batchFiles([], [script])) : parsed;
    const faults =
      end.kind === 'clean'
        ? await hiddenFaults(script)
        : end.kind === 'stopped'
          ? [{ text: end.reason, lines: [] }]
          : readFaults(end.output, Boolean);
    return faults.map(({ text, lines: [line] }) => {
      const fix = FIXES.find(([pattern]) => pattern.test(text))?.[1];
      return { severity: 'error', code: 'policy.broken', message: `The policy does not compile: ${text}`, fix, line };
    });
  }

  /** CUE looks at a call or a pattern only when it needs the value. So each pattern is put to use, on its own line. */
  async function hiddenFaults(script: string): Promise<CueFault[]> {
    const uses = script.split('\n').map((line, index) => {
      const [pattern] = /(?<=^(?:(?!\/\/).)*[=!]~ *)"(?:[^"\\]|\\[^(])*"/.exec(line) ?? [];
      return pattern === undefined ? '' : `line${index}: "" =~ ${pattern}`;
    });
    const questions = [script, uses.join('\n')].map((it) => ({ script: it, input: '{}' }));
    const end = await run(['vet', '-E'], batchFiles(questions), Math.ceil(limits.policyTime / 10));
    const faults = end.kind === 'faults' ? [...faultsByQuestion(end.output).values()].flat() : [];
    return faults.filter(({ text }) => BROKEN.test(text));
  }

  /** One kind of fault hides another, so a question passes only in a run that has no fault at all. */
  async function answerBatch(batch: Open[]): Promise<void> {
    if (batch.length === 0) return;
    const time = batch.length > 1 ? Math.ceil(limits.policyTime / 4) : limits.policyTime;
    const end = await run(['vet', '-c', '-E'], batchFiles(batch), time);
    if (end.kind === 'clean') return answerAll(batch, { faults: [] });

    const faults = faultsByQuestion(end.kind === 'faults' ? end.output : '');
    for (const [index, question] of batch.entries()) {
      const own = faults.get(index);
      const broken = own?.find(({ text }) => BROKEN.test(text));
      if (own)
        question.answer = broken
          ? { error: `The policy is broken at line ${broken.lines[0] ?? 1}: ${broken.text}` }
          : { faults: own };
    }
    const rest = batch.filter(({ answer }) => !answer);
    if (rest.length < batch.length) return answerBatch(rest);

    const scripts = [...new Set(batch.map(({ script }) => script))];
    if (scripts.length > 1) return answerBatches(scripts.map((it) => batch.filter(({ script }) => script === it)));
    if (end.kind === 'stopped') return narrowDown(batch, `It was stopped, because ${end.reason}`);
    const [broken] = await compile(scripts[0] ?? '');
    if (broken) return answerAll(batch, { error: formatFinding(broken) });
    if (batch.length > 1) return answerBatches(batch.map((question) => [question]));
    const unplaced = faults.get(undefined);
    return answerAll(batch, unplaced ? { faults: unplaced } : { error: 'cue failed, and gave no reason' });
  }

  /** A policy that is stopped on two inputs is not given the time to be stopped on all the others too. */
  async function narrowDown(batch: Open[], error: string): Promise<void> {
    if (batch.length === 1) return answerAll(batch, { error });
    const ends = [...batch.slice(0, 1), ...batch.slice(-1)];
    const between = batch.slice(1, -1);
    await answerBatches(ends.map((question) => [question]));
    const [first, last] = ends.map(({ answer }) => answer);
    if (first && last && 'error' in first && 'error' in last) return answerAll(between, first);
    await answerBatches([between.slice(0, between.length / 2), between.slice(between.length / 2)]);
  }

  async function answerBatches(batches: Open[][]): Promise<void> {
    await Promise.all(batches.map(answerBatch));
  }

  return {
    compile,
    async vet(questions) {
      const open: Open[] = questions.map((question) => ({ ...question }));
      await answerBatches(inBatches(open));
      return open.map(({ answer }) => answer ?? { error: 'cue gave no answer' });
    },
  };
}

function answerAll(batch: Open[], answer: CueAnswer): Promise<void> {
  for (const question of batch) question.answer = answer;
  return Promise.resolve();
}

function inBatches(questions: Open[]): Open[][] {
  const batches: Open[][] = [[]];
  let bytes = 0;
  for (const question of questions) {
    bytes += question.input.length;
    if (bytes > BYTES_AT_ONCE || batches.at(-1)?.length === QUESTIONS_AT_ONCE) {
      batches.push([]);
      bytes = question.input.length;
    }
    batches.at(-1)?.push(question);
  }
  return batches;
}
