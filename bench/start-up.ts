// Runs in a new Node process. Prints the milliseconds from importing an app's JavaScript to its first response.
import { routesFor } from "./routes.ts";
import { type Call, callsFor, check, requestFor } from "./workload.ts";

const [app = "", copies] = process.argv.slice(2);
const routes = routesFor(Number(copies));
const call = callsFor("plain", 100, Number(copies)).at(-1) as Call;
const request = requestFor(call);
// Node loads its fetch classes on first use, which is no framework's cost.
await Response.json({}).text();

const start = performance.now();
const response = await (await import(app)).default(routes)(request);
const elapsed = performance.now() - start;
await check(app, call, response);
console.log(elapsed);
