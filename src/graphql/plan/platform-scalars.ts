// Gives values to the scalars that a platform defines, as if the user had put them in `customScalars`.
import { APPSYNC_SCALARS } from '../platforms/appsync.js';
import { representations, type ScalarDrawer } from '../platforms/representations.js';
import { BUILT_IN_SCALARS } from '../scalars/built-in-scalars.js';
import { drawCustomScalar } from '../scalars/custom-scalar.js';
import type { LoadedSchema } from '../schema/load-schema.js';
import type { Settings } from './options.js';

/** The settings with the platform's scalars, and the scalars that an entity's key has but that have no arbitrary. */
export function withPlatformScalars(
  where: string,
  { schema, onPlatform, subgraph }: LoadedSchema,
  settings: Settings,
): { settings: Settings; missingKeyScalars: readonly string[] } {
  if (!onPlatform) return { settings, missingKeyScalars: [] };
  const customScalars = new Map([...APPSYNC_SCALARS, ...settings.customScalars]);
  const drawerOf: ScalarDrawer = (type) => {
    const custom = customScalars.get(type.name);
    const takes = { type, null: false, variable: true };
    if (custom) return (source) => drawCustomScalar(source, `${where}: customScalars.${type.name}`, custom, takes);
    const builtIn = BUILT_IN_SCALARS.get(type.name);
    return builtIn && ((source) => builtIn(source, settings.alphabet));
  };
  const entities =
    subgraph && !customScalars.has('_Any') ? representations(where, schema, subgraph, drawerOf) : undefined;
  if (entities?.arbitrary) customScalars.set('_Any', entities.arbitrary);
  return { settings: { ...settings, customScalars }, missingKeyScalars: entities?.missingScalars ?? [] };
}
