// The page's one script. The build bundles it, and each report inlines it after uPlot.
import { drawCharts } from './charts.js';
import { fitTables } from './tables.js';
import { TimelineView } from './timeline/view.js';

drawCharts();
fitTables();
for (const card of document.querySelectorAll<HTMLElement>('.timeline')) new TimelineView(card).start();
