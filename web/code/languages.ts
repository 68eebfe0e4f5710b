import { PostgreSQL, sql } from '@codemirror/lang-sql';
import { yaml } from '@codemirror/lang-yaml';
import { StreamLanguage } from '@codemirror/language';
import { simpleMode } from '@codemirror/legacy-modes/mode/simple-mode';
import { sparql } from '@codemirror/legacy-modes/mode/sparql';
import type { Extension } from '@codemirror/state';
import type { Language } from './CodeEditor.js';

const CUE_KEYWORDS = ['package', 'import', 'for', 'in', 'if', 'let', 'close', 'len', 'and', 'or'];
const CUE_TYPES = ['string', 'bytes', 'bool', 'int', 'float', 'number', 'uint'];
const SPARQL_WORDS = `SELECT DISTINCT WHERE OPTIONAL FILTER UNION MINUS BIND VALUES GRAPH PREFIX ASK CONSTRUCT DESCRIBE
  GROUP HAVING ORDER LIMIT OFFSET EXISTS COUNT CONTAINS STRSTARTS LCASE LANG BOUND`.split(/\s+/);

/** CodeMirror has no mode for CUE. */
const cue = simpleMode({
  start: [
    { regex: /\/\/.*/, token: 'comment' },
    { regex: /#"(?:(?!"#).)*(?:"#)?|"(?:[^\\"]|\\.)*"?/, token: 'string' },
    { regex: /[#_$\w]+(?=[?!]?:)/, token: 'propertyName' },
    { regex: new RegExp(`(?:${CUE_KEYWORDS.join('|')})\\b`), token: 'keyword' },
    { regex: new RegExp(`(?:${CUE_TYPES.join('|')})\\b|#\\w+`), token: 'typeName' },
    { regex: /(?:true|false|null)\b|_\|_/, token: 'atom' },
    { regex: /\d[\w.]*/, token: 'number' },
    { regex: /[_$\w]+/, token: 'variableName' },
    { regex: /[[{(]/, indent: true },
    { regex: /[\]})]/, dedent: true },
    { regex: /[=!<>~&|*+/-]+|\.{3}/, token: 'operator' },
  ],
});

export const cueLanguage = StreamLanguage.define(cue);

export const LANGUAGES: Record<Language, () => Extension> = {
  yaml,
  sql: () => sql({ dialect: PostgreSQL, upperCaseKeywords: true }),
  sparql: () => withWords(StreamLanguage.define(sparql), SPARQL_WORDS),
  cue: () => withWords(cueLanguage, [...CUE_KEYWORDS, ...CUE_TYPES]),
  text: () => [],
};

function withWords(language: StreamLanguage<unknown>, words: string[]): Extension {
  return [language, language.data.of({ autocomplete: words })];
}
