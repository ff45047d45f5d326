export const RESET = "D1_ERROR: Internal error in D1 DB storage caused object to be reset.";
export const OVERLOADED = "D1_ERROR: D1 DB is overloaded. Requests queued for too long.";
export const UNRESOLVED = "D1_ERROR: Cannot resolve D1 DB due to transient issue on remote node.";

/** A real D1 that notes its statements and rows read, and fails as production does: before it commits, or after. */
export function failingD1(real) {
  const failures = [];
  const run = async (sql, work) => {
    d1.statements.push(sql);
    const at = failures.findIndex(({ pattern }) => pattern.test(sql));
    const [failure] = at < 0 ? [] : failures.splice(at, 1);
    if (failure?.when === "before") throw new Error(failure.message);
    const result = await work();
    if (failure) throw new Error(failure.message);
    for (const { meta } of [result].flat()) d1.rowsRead += meta.rows_read;
    return result;
  };
  const d1 = {
    statements: [],
    rowsRead: 0,
    /** Fails the next statement that matches. */
    failOnce: (when: "before" | "after", pattern, message) => failures.push({ when, pattern, message }),
    prepare: (sql) => ({
      bind(...values) {
        const bound = real.prepare(sql).bind(...values);
        return { sql, bound, all: () => run(sql, () => bound.all()) };
      },
    }),
    batch: (statements) =>
      run(statements.map(({ sql }) => sql).join(";\n"), () => real.batch(statements.map(({ bound }) => bound))),
  };
  return d1;
}
