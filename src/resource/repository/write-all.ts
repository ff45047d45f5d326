import { misuse } from "../../core/contracts/errors.ts";
import type { Engine, WriteStep } from "./engine.ts";
import { engineOf } from "./engine.ts";
import { withoutIdleUpdates } from "./idle-updates.ts";
import type { AnyRow } from "./repository.ts";
import type { RowKey } from "./row-keys.ts";
import { keysUsedBy } from "./row-keys.ts";

/** Has the first step's repository take them all, as `Engine` describes, once further writes are known to fit in. */
export async function writeAll(
  steps: readonly WriteStep[],
  env: unknown,
  request: object,
): Promise<AnyRow[][] | undefined> {
  if (steps.some(({ isFurther }) => isFurther)) {
    checkKeys(steps);
    await checkPlaces(steps, env, request);
  }
  const engine = engineOf((steps[0] as WriteStep).repository) as Engine;
  return engine.write(steps, env, request).catch(async (error) => {
    const groups = engine.family === "sql" && (await withoutIdleUpdates(steps, error, [env, request]));
    if (!groups) throw error;
    const results = await engine.write(groups.flat(), env, request);
    return results && groups.map((group) => results.splice(0, group.length).at(-1) ?? []);
  });
}

function checkKeys(steps: readonly WriteStep[]): void {
  const made = new Set<RowKey>();
  for (const step of steps) {
    if (!keysUsedBy(step).every((key) => made.has(key))) {
      misuse("A key stands for no row that this commit inserts. After a commit, use the key of the row that it gave.");
    }
    if (step.kind === "insert") for (const key of step.rowKeys ?? []) made.add(key);
  }
}

/** Otherwise a write would go to a table of the same name in the first repository's database. */
async function checkPlaces(steps: readonly WriteStep[], env: unknown, request: object): Promise<void> {
  const named = steps.filter(({ isFurther }, at) => isFurther || !at).map(({ repository }) => repository);
  const places = new Set<unknown>();
  for (const repository of new Set(named)) {
    const engine = engineOf(repository) ?? refuseRepository();
    places.add(engine.driverFor ? (await engine.driverFor(env, request)).client : engine.family);
  }
  if (places.size > 1) misuse('Writes go together only in one database. Give their repositories the same "database".');
}

export function refuseRepository(): never {
  misuse("Writes go together only in repositories as sqlRepository() or memoryRepository() gave them.");
}
