import { PostgreSQL } from '@codemirror/lang-sql';
import { yamlLanguage } from '@codemirror/lang-yaml';
import { classHighlighter, highlightCode } from '@lezer/highlight';
import { type ReactNode, useMemo } from 'react';
import './code.css';
import type { CodeProps } from './Highlighted.js';
import { cueLanguage } from './languages.js';

const PARSERS = { yaml: yamlLanguage.parser, sql: PostgreSQL.language.parser, cue: cueLanguage.parser };

export default function Tokens({ language, text }: CodeProps): ReactNode {
  return useMemo(() => {
    const tokens: ReactNode[] = [];
    function put(code: string, classes: string): void {
      const coloured = (
        <span key={tokens.length} className={classes}>
          {code}
        </span>
      );
      tokens.push(classes ? coloured : code);
    }
    highlightCode(text, PARSERS[language].parse(text), classHighlighter, put, () => tokens.push('\n'));
    return tokens;
  }, [language, text]);
}
