/**
 * oxigraph, with room made in its memory.
 *
 * Left alone, it grows that by 64 kB at a time, and V8 answers each step with a full collection, which takes most of
 * the time of a load. Room that is made at once costs nothing until it is written to. Only the build for browsers
 * gives us the allocator, so that is the one we load.
 */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type * as Oxigraph from 'oxigraph';
import * as build from 'oxigraph/web.js';

/** Together, enough for some four million triples. */
const BLOCKS = 7;
const BLOCK = 256 * 1024 * 1024;

const wasm = build.initSync({ module: readFileSync(createRequire(import.meta.url).resolve('oxigraph/web_bg.wasm')) });
const blocks = Array.from({ length: BLOCKS }, () => wasm.__wbindgen_malloc(BLOCK, 1));
for (const block of blocks) wasm.__wbindgen_free(block, BLOCK, 1);

/** What lives in that memory must be freed by hand: finalizers do not run while a thread is busy. */
export interface Owned {
  free: () => void;
}

export const { defaultGraph, namedNode, parse, Store } = build as unknown as typeof Oxigraph;
