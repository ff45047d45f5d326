import { countedOnce } from "../../storage/writes.ts";
import type { AnyRow, Repository } from "./repository.ts";

/** Makes each write that is given its request count there, so that `idempotency()` does not let a retry repeat it. */
export function countingWrites<Env>(repository: Repository<AnyRow, Env>): Repository<AnyRow, Env> {
  const { insert, update, delete: remove } = repository;
  const methods: Pick<Repository<AnyRow, Env>, "insert" | "update" | "delete"> = {
    insert: (values, env, request) => countedOnce(request, () => insert(values, env, request), Boolean),
    update: (where, changes, env, request) =>
      countedOnce(
        request,
        () => update(where, changes, env, request),
        (rows) => rows.length > 0,
      ),
    delete: (where, env, request) => countedOnce(request, () => remove(where, env, request), Boolean),
  };
  return Object.assign(repository, methods);
}
