/** The members of a kernel enum as `[name, value]`, with the first letter in lower case and `Count` left out. */
export function namesOf<Name extends string>(members: Record<string, string | number>): [Name, number][] {
  return Object.entries(members).flatMap(([name, value]): [Name, number][] =>
    typeof value === 'number' && name !== 'Count'
      ? [[(name.charAt(0).toLowerCase() + name.slice(1)) as Name, value]]
      : [],
  );
}
