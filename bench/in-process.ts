// Runs under Bun or Deno. Times one scenario for each `framework:copies` given, and prints the samples as JSON.
import { interleave } from "./samples.ts";
import { type Call, callsFor, check, type Handler, loadApp, requestFor, type Scenario } from "./workload.ts";

const [scenario, ...entrants] = process.argv.slice(2) as [Scenario, ...string[]];
const size = scenario === "write" || scenario === "list" ? 1000 : 3000;

const rounds: Record<string, () => Promise<number>> = {};
for (const entrant of entrants) {
  const [name = "", copies = "1"] = entrant.split(":");
  const handler = await loadApp(scenario, name, Number(copies));
  const calls = callsFor(scenario, size, Number(copies));
  // The request that uses the allowance up.
  await handler(requestFor(calls[0] as Call));
  rounds[entrant] = () => nanosecondsPerRequest(entrant, handler, calls);
}
console.log(JSON.stringify(await interleave(rounds, 41, 10)));
// A peer's rate limiter keeps a timer running.
process.exit();

async function nanosecondsPerRequest(name: string, handler: Handler, calls: Call[]): Promise<number> {
  const requests = calls.map((call) => requestFor(call));
  const responses: Response[] = [];
  const start = performance.now();
  for (const request of requests) {
    const response = handler(request);
    responses.push(response instanceof Promise ? await response : response);
  }
  const elapsed = performance.now() - start;
  for (const [at, call] of calls.entries()) await check(name, call, responses[at] as Response);
  return (elapsed * 1e6) / size;
}
