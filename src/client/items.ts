import { ProblemError } from "./problem-error.ts";

/** The items of a response in server-sent events or NDJSON. A problem on the way is thrown. */
export async function* itemsIn(response: Response): AsyncGenerator<unknown, void> {
  const isEvents = /event-stream/.test(response.headers.get("content-type") ?? "");
  let event = "";
  for await (const line of linesIn(response)) {
    if (!line || line.startsWith("event:")) event = line;
    if (isEvents ? !line.startsWith("data:") : !line) continue;
    const item = JSON.parse(isEvents ? line.slice("data:".length) : line);
    const problem = isEvents ? event === "event: problem" && item : line.startsWith('{"problem":') && item.problem;
    if (problem?.status >= 400)
      throw new ProblemError(
        new Response(null, { status: problem.status, headers: { "content-type": "application/problem+json" } }),
        problem,
      );
    yield item;
  }
}

async function* linesIn({ body }: Response): AsyncGenerator<string, void> {
  const reader = body?.getReader();
  const decoder = new TextDecoder();
  let rest = "";
  try {
    for (let chunk = await reader?.read(); chunk?.value; chunk = await reader?.read()) {
      const lines = decoder.decode(chunk.value, { stream: true }).split("\n");
      lines[0] = rest + lines[0];
      rest = lines.pop() as string;
      yield* lines;
    }
    if (rest) yield rest;
  } finally {
    // A loop that is left early ends the request.
    await reader?.cancel().catch(() => {});
  }
}
