import { timeLimit } from "../core/contracts/time-limit.ts";

/**
 * Reads a body that is small and ends soon, and gives a response to send in place of the used one.
 * Any other body is left to stream on, with nothing lost, and there are no `bytes`.
 */
export async function bufferBody(
  response: Response,
  maxBytes: number,
  timeoutMs: number,
): Promise<{ response: Response; bytes?: Uint8Array<ArrayBuffer> }> {
  if (response.status === 101 || /^(text\/event-stream|application\/x-ndjson)/i.test(typeOf(response))) {
    return { response };
  }
  if (!response.body) return { response, bytes: new Uint8Array() };
  const reader = response.body.getReader();
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let size = 0;
  let late = false;
  const reading = (async () => {
    while (size <= maxBytes && !late) {
      const { done, value } = await reader.read();
      if (done) return true;
      chunks.push(value);
      size += value.length;
    }
    return false;
  })().catch(() => false);

  if (await timeLimit(reading, timeoutMs, () => false)) {
    const bytes = new Uint8Array(size);
    for (const chunk of chunks.reverse()) {
      size -= chunk.length;
      bytes.set(chunk, size);
    }
    return { response: new Response(bytes, response), bytes };
  }
  late = true;
  let sent = 0;
  const rest = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        // What is at hand goes first. The read that is under way adds its chunk to the list, and a failure comes again.
        if (sent === chunks.length) await reading;
        const chunk = sent < chunks.length ? chunks[sent++] : (await reader.read()).value;
        if (chunk) controller.enqueue(chunk);
        else controller.close();
      },
      cancel: (reason) => reader.cancel(reason),
    },
    { highWaterMark: 0 },
  );
  return { response: new Response(rest, response) };
}

function typeOf(response: Response): string {
  return response.headers.get("content-type") ?? "";
}
