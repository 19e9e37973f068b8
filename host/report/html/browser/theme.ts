export const FONT = '12px system-ui, sans-serif';

export const darkMode = matchMedia('(prefers-color-scheme: dark)');

/** By its name in page.css. */
export const colour = (name: string): string =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
