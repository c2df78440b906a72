// The entry point `riccati-gpu/plots`: pure functions that need no DOM.
export { type ChartSpec, lineChart } from './report/chart.js';
export { divergingColour, feedbackStyles, runStyles } from './report/colours.js';
export { formatNumber } from './report/format.js';
export { paintField } from './report/raster.js';
export { renderReport } from './report/report.js';
export { verdictOf } from './report/verdict.js';
