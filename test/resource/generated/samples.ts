// Each of Drizzle's column builders in each mode, with values for it. `core` is pg-core or sqlite-core, of either version.

export interface Sample {
  name: string;
  // biome-ignore lint/suspicious/noExplicitAny: the builders of two versions and two databases share no type
  build(core: any): any;
  /** As Drizzle takes and gives them, from least to greatest. */
  values: unknown[];
  /** What a client sends and is shown, where that is not the value's own JSON. */
  shown?(value: never): unknown;
  /** What Drizzle gives, where that is spelt in another way. */
  read?(value: never): unknown;
  /** What a client may send and the column may be unable to keep. */
  awkward?: unknown[];
  /** A default that the database works out. */
  sqlDefault?: string;
  /** Its values have no order, or one that is no list of these. */
  isUnordered?: boolean;
  isNoKey?: boolean;
}

const TEXTS = ["A", "B b", "a'?\"\\", "é/%", "😀"];
const UUIDS = ["0", "7", "a", "f"].map((digit) => `${digit.repeat(8)}-0000-4000-8000-${digit.repeat(12)}`);
const TIMES = ["1969-12-31T23:59:59", "2026-03-01T00:00:00", "2026-03-01T23:30:00", "2038-01-19T03:14:08"];
const DAYS = ["1969-12-31", "2024-02-29", "2026-03-01"];
const LONGS = [-(2n ** 63n), -1n, 2n ** 53n + 1n, 2n ** 53n + 2n, 2n ** 63n - 1n];
const SAFE = [-(2 ** 53) + 1, 0, 2 ** 31, 2 ** 53 - 1];
const DOUBLES = [-1e300, -0.5, 1e-7, 0.1, 0.1 + 0.2, 1e21];
const JSONS = [{ b: [1, null, "ü"], a: { 1: 1e21 } }, [], [1.5], 7, true, "text"];

const dates = (fraction: string) => TIMES.map((time) => new Date(`${time}${fraction}Z`));
const isoOf = (text: string) =>
  new Date(
    text
      .replace(" ", "T")
      .replace(/([+-]\d\d)$/, "$1:00")
      .replace(/^(?!.*(Z|[+-]\d\d:\d\d)$).*/, "$&Z"),
  ).toISOString();
const twoPlaces = (text: string) => `${text}${text.includes(".") ? "" : "."}00`.replace(/(\.\d\d+?)0*$/, "$1");
const lists = (one: unknown, other: unknown) => ({
  values: [[], [one], [other, one]],
  isUnordered: true,
  isNoKey: true,
});
const json = { values: JSONS, isUnordered: true, isNoKey: true };
const LATE = "2026-03-01T00:00:00.750Z";

export const POSTGRES: Sample[] = [
  { name: "smallint", build: (c) => c.smallint(), values: [-32_768, 0, 32_767], awkward: [32_768] },
  {
    name: "integer",
    build: (c) => c.integer(),
    values: [-5, 0, 2 ** 31 - 1],
    awkward: [2 ** 31, 1.5],
    sqlDefault: "1 + 1",
  },
  { name: "bigint as number", build: (c) => c.bigint({ mode: "number" }), values: SAFE, awkward: [2 ** 53] },
  { name: "bigint", build: (c) => c.bigint({ mode: "bigint" }), values: LONGS, awkward: ["9223372036854775808"] },
  { name: "boolean", build: (c) => c.boolean(), values: [false, true], isNoKey: true },
  { name: "text", build: (c) => c.text(), values: TEXTS, awkward: ["\0", "\ud800", " x "], sqlDefault: "'made'" },
  { name: "varchar", build: (c) => c.varchar({ length: 5 }), values: TEXTS, awkward: ["abcde ", "abcdef"] },
  {
    name: "char",
    build: (c) => c.char({ length: 3 }),
    values: ["AB", "ABC", "b"],
    read: (text: string) => text.trimEnd(),
    awkward: ["a "],
  },
  { name: "text enum", build: (c) => c.text({ enum: ["b", "a"] }), values: ["a", "b"], awkward: ["c"], isNoKey: true },
  {
    name: "enum",
    build: (c) => c.pgEnum("size", ["small", "medium", "large"])(),
    values: ["large", "medium", "small"],
    isNoKey: true,
  },
  { name: "uuid", build: (c) => c.uuid(), values: UUIDS, sqlDefault: "gen_random_uuid()" },
  {
    name: "real",
    build: (c) => c.real(),
    values: [-1e30, -0.1, 0.1, 0.3, 52.37021],
    awkward: [0.1234567891, 16_777_217, 1e39],
  },
  { name: "double", build: (c) => c.doublePrecision(), values: DOUBLES, sqlDefault: "random()" },
  {
    name: "numeric",
    build: (c) => c.numeric(),
    values: ["-10", "0.12345", "9.5", "123456789012345678901234.5"],
    shown: twoPlaces,
    read: twoPlaces,
    sqlDefault: "1.0 / 3",
  },
  {
    name: "numeric(40)",
    build: (c) => c.numeric({ precision: 40 }),
    values: ["-3", "7", "9".repeat(29)],
    awkward: ["7.50", "9".repeat(40)],
  },
  {
    name: "numeric(6, 3)",
    build: (c) => c.numeric({ precision: 6, scale: 3 }),
    values: ["-1.500", "2.000", "10.001"],
    awkward: ["0.0005", "1000.000"],
  },
  {
    name: "numeric as number",
    build: (c) => c.numeric({ mode: "number" }),
    values: [-2.5, 1e-7, 0.1, 1e21],
    sqlDefault: "1.0 / 3",
  },
  {
    name: "numeric(5, 2) as number",
    build: (c) => c.numeric({ mode: "number", precision: 5, scale: 2 }),
    values: [-2.5, 0.1, 10],
    awkward: [1.005, 1e-7],
  },
  { name: "numeric as bigint", build: (c) => c.numeric({ mode: "bigint" }), values: LONGS },
  { name: "date", build: (c) => c.date(), values: DAYS, sqlDefault: "now()" },
  {
    name: "date as Date",
    build: (c) => c.date({ mode: "date" }),
    values: DAYS.map((day) => new Date(day)),
    shown: (day: Date) => day.toISOString().slice(0, 10),
  },
  ...[false, true].flatMap((withTimezone): Sample[] => [
    {
      name: `timestamp, zone ${withTimezone}`,
      build: (c) => c.timestamp({ withTimezone }),
      values: dates(".123"),
      sqlDefault: "clock_timestamp()",
    },
    {
      name: `timestamp(0), zone ${withTimezone}`,
      build: (c) => c.timestamp({ withTimezone, precision: 0 }),
      values: dates(""),
      awkward: [LATE],
    },
    {
      name: `timestamp as text, zone ${withTimezone}`,
      build: (c) => c.timestamp({ withTimezone, mode: "string" }),
      values: dates(".123").map((date) => date.toISOString()),
      read: isoOf,
      sqlDefault: "clock_timestamp()",
    },
  ]),
  {
    name: "time",
    build: (c) => c.time(),
    values: ["00:00:00", "09:30:00.5", "18:30:00"],
    awkward: ["noon"],
    sqlDefault: "localtime",
  },
  { name: "time with zone", build: (c) => c.time({ withTimezone: true }), values: ["09:30:00+02", "09:00:00+00"] },
  {
    name: "interval",
    build: (c) => c.interval(),
    values: ["00:30:00", "2 days", "10 days 01:00:00", "1 year 2 mons"],
    awkward: ["soon"],
  },
  { name: "inet", build: (c) => c.inet(), values: ["9.0.0.1", "10.0.0.1/8", "2001:db8::1"], awkward: ["host"] },
  { name: "cidr", build: (c) => c.cidr(), values: ["9.0.0.0/8", "10.0.0.1/32"] },
  { name: "macaddr", build: (c) => c.macaddr(), values: ["08:00:2b:01:02:03", "a8:00:2b:01:02:03"] },
  { name: "macaddr8", build: (c) => c.macaddr8(), values: ["08:00:2b:01:02:03:04:05", "a8:00:2b:01:02:03:04:05"] },
  { name: "json", build: (c) => c.json(), ...json },
  { name: "jsonb", build: (c) => c.jsonb(), ...json, awkward: ["\0", 1e300], sqlDefault: `'{"a": 1.0}'` },
  {
    name: "text[]",
    build: (c) => c.text().array(),
    ...lists('a,"b\\', "NULL"),
    awkward: ["{a,b}", [1], [null], [["a"], ["b"]]],
  },
  { name: "integer[]", build: (c) => c.integer().array(), ...lists(1, -2), awkward: [["1"], [1.5]] },
  { name: "bigint[]", build: (c) => c.bigint({ mode: "bigint" }).array(), ...lists(2n ** 53n + 1n, -1n) },
  {
    name: "bigint[] as numbers",
    build: (c) => c.bigint({ mode: "number" }).array(),
    ...lists(2 ** 53 - 1, -1),
    awkward: [[2 ** 53]],
  },
  {
    name: "numeric(5, 2)[]",
    build: (c) => c.numeric({ precision: 5, scale: 2 }).array(),
    ...lists("1.50", "-2.25"),
    awkward: [["1.005"]],
  },
  { name: "real[]", build: (c) => c.real().array(), ...lists(0.1, 2), awkward: [[0.1234567891]] },
  { name: "boolean[]", build: (c) => c.boolean().array(), ...lists(true, false), awkward: [["t"]] },
  { name: "uuid[]", build: (c) => c.uuid().array(), ...lists(UUIDS[0], UUIDS[1]) },
  {
    name: "timestamptz[]",
    build: (c) => c.timestamp({ withTimezone: true }).array(),
    ...lists(dates(".123")[1], dates("")[0]),
    sqlDefault: "ARRAY[clock_timestamp()]",
  },
  { name: "jsonb[]", build: (c) => c.jsonb().array(), ...lists({ a: 1 }, { b: "c" }) },
];

export const SQLITE: Sample[] = [
  { name: "integer", build: (c) => c.integer(), values: SAFE, awkward: [2 ** 53], sqlDefault: "(1 + 1)" },
  { name: "boolean", build: (c) => c.integer({ mode: "boolean" }), values: [false, true], isNoKey: true },
  {
    name: "seconds",
    build: (c) => c.integer({ mode: "timestamp" }),
    values: dates(""),
    awkward: [LATE],
    sqlDefault: "(unixepoch())",
  },
  {
    name: "milliseconds",
    build: (c) => c.integer({ mode: "timestamp_ms" }),
    values: dates(".123"),
    sqlDefault: "(unixepoch() * 1000)",
  },
  { name: "real", build: (c) => c.real(), values: DOUBLES, sqlDefault: "(1.0 / 3)" },
  {
    name: "text",
    build: (c) => c.text(),
    values: TEXTS,
    awkward: ["\0", "\ud800", "007"],
    sqlDefault: "CURRENT_TIMESTAMP",
  },
  { name: "text(5)", build: (c) => c.text({ length: 5 }), values: TEXTS, awkward: ["abcdef"] },
  { name: "text enum", build: (c) => c.text({ enum: ["b", "a"] }), values: ["a", "b"], awkward: ["c"], isNoKey: true },
  { name: "json", build: (c) => c.text({ mode: "json" }), ...json, awkward: ["\0", 1e300], sqlDefault: `'{"a": 1.0}'` },
  {
    name: "numeric",
    build: (c) => c.numeric(),
    values: ["-10", "0.00001", "0.12345", "9.5"],
    shown: twoPlaces,
    read: twoPlaces,
    awkward: ["0.0000001", "0.12345678901234567"],
    sqlDefault: "(1.0 / 3)",
  },
  { name: "numeric as number", build: (c) => c.numeric({ mode: "number" }), values: DOUBLES },
  // Drizzle reads such a column through a number.
  {
    name: "numeric as bigint",
    build: (c) => c.numeric({ mode: "bigint" }),
    values: SAFE.map(BigInt),
    awkward: ["9223372036854775807"],
  },
];

/** The builders whose tables are refused at start-up. */
export const REFUSED: Record<"postgres" | "sqlite", Sample["build"][]> = {
  postgres: [
    (c) => c.point(),
    (c) => c.point({ mode: "xy" }),
    (c) => c.line(),
    (c) => c.geometry(),
    (c) => c.bit({ dimensions: 3 }),
    (c) => c.vector({ dimensions: 3 }),
    (c) => c.halfvec({ dimensions: 3 }),
    (c) => c.sparsevec({ dimensions: 3 }),
    (c) => c.customType({ dataType: () => "bytea" })(),
  ],
  sqlite: [
    (c) => c.blob(),
    ...["buffer", "json", "bigint"].map((mode) => (c) => c.blob({ mode })),
    (c) => c.customType({ dataType: () => "text" })(),
  ],
};
