// Seeded designs of tables, which either version of Drizzle can build.

import fc from "fast-check";
import type { Sample } from "./samples.ts";

const FIELDS = ["areaM2", "value", "type", "HTTPCode", "order"];
const FILLS = ["required", "nullable", "default", "defaultFn", "sqlDefault", "onUpdate"] as const;
const KEYS = ["numbered", "always", "made up", "own", "not first", "composite"] as const;

export interface Design {
  name: string;
  keyKind: (typeof KEYS)[number];
  /** The type of a key that clients give. */
  keySample: Sample;
  columns: { field: string; sample: Sample; fill: (typeof FILLS)[number] }[];
  casing: "snake_case" | undefined;
  /** Decides which value each row has. */
  picks: number[];
}

/** Each `rounds` has every sample as a column, and every one that can be as a key. */
export function designsOf(samples: readonly Sample[], seed: number, rounds: number): Design[] {
  const keyable = samples.filter(({ isNoKey }) => !isNoKey);
  const choices = fc.record({
    others: fc.array(fc.constantFrom(...samples), { minLength: 1, maxLength: FIELDS.length - 1 }),
    fills: fc.array(fc.constantFrom(...FILLS), { minLength: FIELDS.length, maxLength: FIELDS.length }),
    keyKind: fc.constantFrom(...KEYS),
    casing: fc.constantFrom("snake_case" as const, undefined),
    picks: fc.array(fc.nat(1000), { minLength: 61, maxLength: 61 }),
  });
  const drawn = fc.sample(fc.noBias(choices), { seed, numRuns: samples.length * rounds });
  return drawn.map(({ others, fills, ...rest }, at) => ({
    ...rest,
    name: `table_${at}`,
    keySample: keyable[at % keyable.length] as Sample,
    columns: [samples[at % samples.length] as Sample, ...others].map((sample, place) => ({
      field: FIELDS[place] as string,
      sample,
      fill: fills[place] === "sqlDefault" && !sample.sqlDefault ? "nullable" : fills[place],
    })),
  }));
}

export function titleOf({ keyKind, keySample, columns }: Design): string {
  const key = isKeyGiven({ keyKind }) ? `${keyKind} ${keySample.name}` : keyKind;
  return `${key} key; ${columns.map(({ sample, fill }) => `${sample.name} ${fill}`).join("; ")}`;
}

export function isKeyGiven({ keyKind }: Pick<Design, "keyKind">): boolean {
  return keyKind === "own" || keyKind === "not first" || keyKind === "composite";
}

/** `drizzle` has one version's `sql`, and its `core` for one database. */
export function tableOf(design: Design, { core, sql }) {
  const { name, keyKind, casing } = design;
  const columns = Object.fromEntries(design.columns.map((column) => [column.field, filled(column, core, sql)]));
  const twice = core.integer().generatedAlwaysAs(sql`2 * 21`);
  const code = keyColumn(design, core, sql);
  const all = {
    "not first": { ...columns, code, twice },
    composite: { shelf: core.integer().notNull(), ...columns, code, twice },
  }[keyKind] ?? { code, ...columns, twice };
  const constraints = (own) => {
    const fields = { "not first": ["code"], composite: ["shelf", "code"] }[keyKind];
    return fields ? [core.primaryKey({ columns: fields.map((field) => own[field]) })] : [];
  };
  // In 1.0 a table has its own casing.
  const make = (casing && core.snakeCase?.table) || core.pgTable || core.sqliteTable;
  return make(name, all, constraints);
}

function keyColumn({ keyKind, keySample }: Design, core, sql) {
  const isPostgres = !!core.pgTable;
  if (keyKind === "numbered") return (isPostgres ? core.serial() : core.integer()).primaryKey();
  if (keyKind === "always") {
    return isPostgres
      ? core.bigint({ mode: "bigint" }).primaryKey().generatedAlwaysAsIdentity()
      : core.integer().primaryKey({ autoIncrement: true });
  }
  if (keyKind === "made up") {
    return isPostgres
      ? core.uuid().primaryKey().defaultRandom()
      : core.text().primaryKey().default(sql`(hex(randomblob(8)))`);
  }
  return keyKind === "own" ? keySample.build(core).primaryKey() : keySample.build(core).notNull();
}

function filled({ sample, fill }: Design["columns"][number], core, sql) {
  const column = sample.build(core);
  const usual = sample.values[1];
  if (fill === "required") return column.notNull();
  if (fill === "defaultFn") return column.notNull().$defaultFn(() => usual);
  if (fill === "onUpdate") return column.$onUpdate(() => usual);
  if (fill === "sqlDefault") return column.notNull().default(sql.raw(sample.sqlDefault));
  // drizzle-kit cannot write every value into a statement.
  const isPlain =
    typeof usual === "number" ||
    typeof usual === "boolean" ||
    /^[\w :.-]+$/.test(typeof usual === "string" ? usual : "");
  return fill === "default" && isPlain ? column.notNull().default(usual) : column;
}
