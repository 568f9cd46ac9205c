/** The messages of the process warnings that some work gives. They are not printed. */
export function warningsOf(build) {
  const warnings = [];
  const { emitWarning } = process;
  process.emitWarning = (message) => warnings.push(message);
  try {
    build();
  } finally {
    process.emitWarning = emitWarning;
  }
  return warnings;
}
