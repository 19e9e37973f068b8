// What the page is told of each chart, as JSON.

/** The name of a colour in page.css. */
export type Colour = string;

export interface Series {
  label: string;
  colour: Colour;
  /** One for each of the chart's `xs`. A line passes over a null. */
  values: readonly (number | null)[];
  /** `stacked` areas lie on one another, the first lowest. `rings` mark points of another series. */
  style?: 'line' | 'dashed' | 'points' | 'rings' | 'bars' | 'stacked';
}

export interface XAxis {
  /** With its unit. */
  label: string;
  /** On a `percentile` axis, 1 is 90% and 2 is 99%. On a `slots` axis, the xs count from 0. */
  scale?: 'linear' | 'log2' | 'log10' | 'percentile' | 'slots';
  /** What the slots are called, if not by their numbers. */
  names?: readonly string[];
}

export interface ChartSpec {
  x: XAxis;
  y: { label: string; isLog?: boolean; max?: number };
  /** For the chart that matters most. */
  isTall?: boolean;
  /** Rising. */
  xs: readonly number[];
  series: readonly Series[];
}
