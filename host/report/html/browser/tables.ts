// A table that is too wide would hide its last columns, which hold the outcome, or cut them in the middle of a word.

/** With this much room, columns that can be compared are worth a scroll bar. */
const WIDE_PIXELS = 800;

/** Each row becomes a block of values that wrap, each under the heading of its column. */
function stack(holder: HTMLElement, table: HTMLTableElement): void {
  const headings = [...table.querySelectorAll('th')].map((heading) => heading.textContent);
  for (const cell of table.querySelectorAll('td')) cell.dataset.heading = headings[cell.cellIndex] ?? '';
  holder.classList.add('stacked');
}

export function fitTables(): void {
  for (const holder of document.querySelectorAll<HTMLElement>('.scroll:not(.eyes)')) {
    let width = 0;
    const fit = (): void => {
      if (holder.offsetWidth === width) return;
      width = holder.offsetWidth;
      holder.classList.remove('stacked');
      if (width < WIDE_PIXELS && holder.scrollWidth > holder.clientWidth)
        stack(holder, holder.querySelector('table') as HTMLTableElement);
    };
    fit();
    // Stacking changes the height, which an observer must not do while it is being told.
    new ResizeObserver(() => requestAnimationFrame(fit)).observe(holder);
  }
}
