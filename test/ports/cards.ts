export const line = (channels, rate, more = {}) => ({ channels, rate, overhead: 20, ...more });
export const kindsOf = ({ failures }) => failures.map(({ kind }) => kind);
