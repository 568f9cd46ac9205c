// These two take Node as long to load as the rest of the package, and a passing check on the host needs neither.

export const zlib = () => process.getBuiltinModule('node:zlib');

export const childProcess = () => process.getBuiltinModule('node:child_process');
