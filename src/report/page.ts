import { alignColumn, type Table } from './table.js';
import { printableLines } from './text.js';

/** One plot. */
export interface Figure {
  /** What its file is named after. */
  readonly name: string;
  readonly caption: string;
  /** A whole SVG document. */
  readonly svg: string;
}

export type Block =
  | { readonly text: string }
  | { readonly code: string }
  | { readonly table: Table }
  | { readonly figures: readonly Figure[] };

export interface Section {
  readonly heading: string;
  readonly blocks: readonly Block[];
}

/** A report. Every string in it is plain text, but for a figure's `svg`. */
export interface Page {
  readonly title: string;
  readonly verdict?: { readonly word: string; readonly detail: string };
  /** Those with no blocks are left out. */
  readonly sections: readonly Section[];
}

export function figuresOf({ sections }: Page): Figure[] {
  return sections.flatMap(({ blocks }) => blocks.flatMap((block) => ('figures' in block ? block.figures : [])));
}

/** One HTML file that runs no script and loads nothing. */
export function printPage({ title, verdict, sections }: Page): string {
  const banner =
    verdict &&
    `<p class="verdict ${escape(verdict.word)}"><b>Verdict: ${escape(verdict.word)}.</b> ${escape(verdict.detail)}</p>`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${escape(title)}</title>
<style>${pageStyle}</style>
</head>
<body>
<h1>${escape(title)}</h1>
${banner ?? ''}
${sections.map(printSection).join('')}</body>
</html>
`;
}

function printSection({ heading, blocks }: Section): string {
  if (blocks.length === 0) return '';
  return `<section>\n<h2>${escape(heading)}</h2>\n${blocks.map(printBlock).join('\n')}\n</section>\n`;
}

function printBlock(block: Block): string {
  if ('text' in block) return `<p>${escape(block.text)}</p>`;
  if ('code' in block) return `<pre>${escape(block.code)}</pre>`;
  if ('table' in block) return printTable(block.table);
  const figures = block.figures.map(
    ({ svg, caption }) => `<figure>${svg}<figcaption>${escape(caption)}</figcaption></figure>`,
  );
  return `<div class="figures">\n${figures.join('\n')}\n</div>`;
}

function printTable(table: Table): string {
  const columns = table.map(alignColumn);
  const [head = '', ...body] = (columns[0] ?? []).map((_, line) => {
    const tag = line === 0 ? 'th' : 'td';
    const cells = table.map(({ kind }, i) => `<${tag} class="${kind}">${escape(columns[i][line])}</${tag}>`);
    return `<tr>${cells.join('')}</tr>`;
  });
  return `<div class="table"><table><thead>${head}</thead><tbody>\n${body.join('\n')}\n</tbody></table></div>`;
}

function escape(text: string): string {
  return printableLines(text).replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

const pageStyle = `
body { max-width: 72rem; margin: 2rem auto; padding: 0 1.25rem; background: white; color: #1c2128;
  font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { font-size: 1.6rem; margin: 0 0 .75rem; }
h2 { font-size: 1.15rem; margin: 2rem 0 .75rem; padding-bottom: .25rem; border-bottom: 1px solid #d8dee4; }
p { margin: .5rem 0; }
.verdict { padding: .6rem .9rem; border-left: 4px solid #bf8700; background: #fff8c5; }
.verdict.agrees { border-color: #1a7f37; background: #dafbe1; }
.verdict.unreliable { border-color: #cf222e; background: #ffebe9; }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(28rem, 100%), 1fr)); gap: 1.5rem 2rem; }
figure { margin: 0; break-inside: avoid; }
figcaption { color: #57606a; font-size: .85rem; }
pre, table { font: 13px/1.45 ui-monospace, monospace; }
pre { padding: .75rem; background: #f6f8fa; white-space: pre-wrap; max-height: 30rem; overflow: auto; }
.table { max-height: 44rem; overflow: auto; margin: .75rem 0; }
table { border-collapse: collapse; }
th, td { padding: .15rem .8rem; text-align: left; vertical-align: top; overflow-wrap: normal; }
th { position: sticky; top: 0; background: white; box-shadow: inset 0 -1px #8c959f; }
.number { text-align: right; white-space: pre; }
tbody tr:nth-child(even) { background: #f6f8fa; }
@media print { pre, .table { max-height: none; } }
`;
