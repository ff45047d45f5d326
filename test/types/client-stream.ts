import { createApi } from "restline";
import { createClient } from "restline/client";
import { sseRenderer } from "restline/renderers";

const ticks = createApi().get("/ticks", { renderers: [sseRenderer()] }, async function* () {
  yield { at: new Date() };
});

for await (const tick of createClient<[typeof ticks]>({ baseUrl: "/" }).stream("GET", "/ticks")) {
  tick.at satisfies string;
  // @ts-expect-error An item has no such field.
  tick.other;
}
