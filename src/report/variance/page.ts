import type { StudySeries, VarianceStudy } from '../../studies/variance/study.js';
import type { Block, Figure, Section } from '../page.js';
import { counterFigure, curvesOf, errorFigure, sdFigure } from './plots.js';
import { convergenceTable, sizeTable, sdTable, weightTable, type Captioned } from './tables.js';
import { adviceLines, printPlace } from './words.js';

const mostPoints = 6;

/** The plots and tables of a study, after its advice. */
export function studySections(study: VarianceStudy, timings: boolean): Section[] {
  const sentences = (lines: readonly string[]): Block[] => lines.map((text) => ({ text }));
  const tables = [sdTable(study), ...weightTable(study), convergenceTable(study, timings), sizeTable(study)];
  const sectionOf = ({ heading, table, note }: Captioned): Section => ({
    heading,
    blocks: [{ table }, { text: note }],
  });
  const points = study.advice.slice(0, mostPoints).map(({ at }) => at);
  const figures = points.flatMap((at) => {
    const own = study.series.filter((series) => Object.entries(at).every(([name, value]) => series.at[name] === value));
    const place = printPlace(at);
    return figuresOf(own).map((figure) =>
      place ? { ...figure, caption: `With ${place}. ${figure.caption}` } : figure,
    );
  });
  const omitted = study.advice.length > mostPoints ? [`Plots show the first ${mostPoints} points of the sweep.`] : [];
  return [
    { heading: 'Advice', blocks: sentences(adviceLines(study)) },
    { heading: 'Plots', blocks: figures.length > 0 ? [{ figures }, ...sentences(omitted)] : [] },
    ...(study.series.length > 0 ? tables.map(sectionOf) : []),
    { heading: 'Notes', blocks: sentences(study.notes) },
  ];
}

/** Error against work is shown at the longest horizon, and at the longest where every estimator is usable. */
function figuresOf(series: readonly StudySeries[]): Figure[] {
  if (series.length === 0) return [];
  const curves = curvesOf(series);
  const times = [...new Set(series.map(({ time }) => time))];
  const lastUsable = times.findLast((time) => series.every((each) => each.time !== time || each.usable));
  const shown = new Set([lastUsable ?? [], times.slice(-1)].flat());
  return [
    ...sdFigure(curves),
    ...[...shown].flatMap((time) => errorFigure(curves, time)),
    ...curves.flatMap(counterFigure).slice(0, 1),
  ];
}
