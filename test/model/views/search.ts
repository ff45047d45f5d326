import { playCase } from "./play-case.ts";
import { reduce } from "./reduce.ts";

/** Plays the cases. Gives the number of requests, that of each status in each play, and one reduced case for each kind of breach. */
export async function search(bench, cases) {
  const findings = new Map();
  const statuses = {};
  let requests = 0;
  for (const each of cases) {
    const result = await playCase(bench, each);
    requests += result.exchanges.length;
    for (const { play, answer } of result.exchanges) {
      statuses[play] ??= {};
      statuses[play][answer.status] = (statuses[play][answer.status] ?? 0) + 1;
    }
    const kind = result.breach && `${result.breach.law} ${result.breach.about}`;
    if (kind && !findings.has(kind)) findings.set(kind, await reduce(bench, each, result));
  }
  return { requests, statuses, findings: [...findings.values()] };
}

/** The broken law, the last requests, and the command that plays them again. */
export function report({ breach, exchanges, case: reduced }) {
  const text = (value) => (value ? ` ${JSON.stringify(value)}` : "");
  const lines = exchanges
    .slice(-3)
    .flatMap(({ user, method, url, sent, answer }) => [
      `  ${user}: ${method} ${decodeURIComponent(url.pathname + url.search)}${text(sent)}`,
      `    ${answer.status}${text(answer.body.detail)}`,
    ]);
  const replay = `node test/model/views/run.ts --replay '${JSON.stringify(reduced).replaceAll("'", "\\u0027")}'`;
  return [breach.message, ...lines, `  ${replay}`].join("\n");
}
