// What each version of Node is good for.
const OLDEST = 20;
/** The code with which spi42 says that it has failed itself. */
const PROGRAM_FAILED = 70;

const [major, minor] = process.versions.node.split('.').map(Number);

/** On any other version, npm leaves out the native part of rolldown, which bundles the command and runs the tests. */
export function hasRolldown() {
  return major > 22 || (major === 22 && minor >= 12) || (major === 20 && minor >= 19);
}

export function fail(message) {
  console.error(`spi42: ${message}`);
  process.exit(PROGRAM_FAILED);
}

export function requireNode({ forTests }) {
  if (major < OLDEST) fail(`Node ${OLDEST} or later is needed, and this is ${process.version}`);
  if (forTests && !hasRolldown())
    fail(
      `the tests need Node 20.19, or 22.12 or later, and this is ${process.version}; npm start works here`,
    );
}
