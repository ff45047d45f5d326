// Times breakingChanges on documents whose models all lead to each other, with one property changed.
import { breakingChanges } from "../src/openapi/index.ts";
import { linkedModels } from "./linked-models.ts";
import { interleave, median, printTable, summary } from "./samples.ts";

const SHAPES = [
  { models: 100, links: 10 },
  { models: 1000, links: 10 },
  { models: 10_000, links: 10 },
  { models: 300, links: 300 },
];

const entrants = SHAPES.map((shape) => {
  const [before, after] = [linkedModels(shape), linkedModels(shape, 0)];
  return () => {
    // Processor time, which other work on the machine disturbs less than it does the clock.
    const start = process.threadCpuUsage();
    const { length } = breakingChanges(before, after);
    const { user, system } = process.threadCpuUsage(start);
    if (length !== 2 * shape.models) throw new Error(`Each request and response must break once, but ${length} do.`);
    return (user + system) / 1000;
  };
});
const samples = await interleave(Object.fromEntries(entrants.entries()), 5, 1);
printTable("Processor time of breakingChanges", [
  ["models", "links in each", "ms", "µs for each link"],
  ...SHAPES.map(({ models, links }, at) => {
    const times = samples[at] ?? [];
    return [`${models}`, `${links}`, summary(times), ((median(times) * 1000) / (models * links)).toFixed(0)];
  }),
]);
