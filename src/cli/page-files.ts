import { existsSync, mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../index.js';
import { onFile, probe } from '../node/store/disk.js';
import { figuresOf, printPage, type Page } from '../report/page.js';
import { counted } from '../report/text.js';
import { claimFile } from './files.js';
import { tell } from './output.js';

/** Makes sure, before any work, that the files of `--report` and `--plots` can be written. Returns their writer. */
export function claimPageFiles({ report, plots }: { report?: string; plots?: string }): (page: Page) => void {
  const writeReport = report === undefined ? undefined : claimFile(report);
  if (plots !== undefined) claimFolder(plots);
  return (page) => {
    writeReport?.(printPage(page));
    if (writeReport) tell(`Wrote ${report}.`);
    if (plots === undefined) return;
    const figures = figuresOf(page);
    const names = fileNames(figures.map(({ name }) => name));
    figures.forEach(({ svg }, i) => claimFile(join(plots, `${names[i]}.svg`))(`${svg}\n`));
    tell(`Wrote ${counted(figures.length, 'plot')} to ${plots}.`);
  };
}

function claimFolder(folder: string): void {
  onFile(folder, 'write', () => {
    if (!existsSync(folder)) mkdirSync(folder, { recursive: true });
    if (!statSync(folder).isDirectory()) throw new InputError('--plots needs a folder, not a file.', { file: folder });
    probe(join(folder, 'plot.svg'));
  });
}

/** Names that stay inside the folder, and apart even where the file system ignores case. */
export function fileNames(names: readonly string[]): string[] {
  const taken = new Set<string>();
  return names.map((name) => {
    const words = name.match(/[\p{L}\p{N}_]+/gu) ?? ['plot'];
    const stem = [...words.join('-')].slice(0, 60).join('');
    let unique = stem;
    for (let copy = 2; taken.has(unique.toLowerCase()); copy++) unique = `${stem}-${copy}`;
    taken.add(unique.toLowerCase());
    return unique;
  });
}
